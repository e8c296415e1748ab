"""The result of one analysis in sentences, to paste into a paper."""

from pairfn_cli.common.notices import listing
from pairfn_cli.reporting import locations, phrases, questions
from pairfn_cli.reporting.text import p_text, size_text
from pairfn_cli.results import Comparison, Location, Region
from pairfn_cli.results.picture import Picture


def results_sentence(picture: Picture, adjusted: bool) -> str:
    first = picture.comparisons[0]
    sample = phrases.subjects_used(first) + f": {phrases.sizes(first)}" * bool(first.design.sizes)
    numbers = "; ".join([sample, *(_numbers(test, adjusted) for test in picture.comparisons)])
    verdict, joint, doubt = questions.conclusion(picture.comparisons)[:-1].partition("; a diff")
    sentences = [f"{verdict} ({numbers}){joint}{doubt}."]
    if first.effect.estimate is not None:
        name = questions.contrast_fact(first)[1].removesuffix(" (treatment - control)")
        size = phrases.effect_with_interval(first)
        if first.effect.cohen_d is not None:
            size += f", Cohen's d = {phrases.d_text(first.effect.cohen_d)}"
        sentences.append(f"Averaged over time, the difference ({name}) was {size}.")
    if period := first.period_effect:
        size = f"{size_text(period.estimate)} (p = {p_text(period.p_value)})"
        sentences.append(f"The period effect was {size}.")
    return " ".join([*sentences, _regions(picture.location, adjusted)])


def _numbers(test: Comparison, adjusted: bool) -> str:
    numbers = [f"{test.method} {questions.statistic(test)}", f"p = {p_text(test.p_value)}"]
    numbers += [f"adjusted p = {p_text(test.p_adjusted)}"] * adjusted
    if any(notice.code == "smoothing-sensitive" for notice in test.warnings):
        numbers.append(f"unsmoothed p = {p_text(test.p_unsmoothed)}")
    return ", ".join(numbers)


def _regions(location: Location, adjusted: bool) -> str:
    def described(region: Region) -> str:
        direction = f"{region.direction}, " * bool(region.direction)
        return (
            f"{region.start_label} to {region.end_label} ({direction}p = {p_text(region.p_value)})"
        )

    opening = f"The {locations.METHOD_NAMES[location.method]} found"
    noun = "cluster" if location.method == "cluster" else "region"
    if not location.regions:
        return f"{opening} no {noun} (p = {p_text(location.p_value)})."
    found = f"{noun}s" if len(location.regions) > 1 else f"a {noun}"
    alone = ", not adjusted for the other analyses" * adjusted
    return f"{opening} {found} from {listing(map(described, location.regions), 8)}{alone}."
