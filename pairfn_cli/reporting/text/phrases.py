"""Descriptions that the tables, the figures and the page share."""

import math
from collections.abc import Callable, Sequence

from pairfn_cli.common.arrays import as_ratio
from pairfn_cli.common.units import with_space
from pairfn_cli.common.wording import counted, describe_analysis, in_words, listing
from pairfn_cli.design.case import words_of
from pairfn_cli.design.words import level_phrase
from pairfn_cli.reporting.text import verdicts
from pairfn_cli.reporting.text.document import Column, Screen
from pairfn_cli.reporting.text.formatting import p_text, ratio_text, size_text
from pairfn_cli.reporting.text.preparation import preparation_facts
from pairfn_cli.results.records import (
    Analysis,
    Comparison,
    Effect,
    Location,
    Region,
    Smoothing,
    TimeSpan,
)
from pairfn_cli.settings.summaries import SUMMARIES

ADJUSTMENTS = {"holm": "Holm", "bh": "Benjamini-Hochberg"}

Fact = tuple[str, str]


def title(about: Analysis) -> str:
    return f"{describe_analysis(about.file, about.outcome, about.group)}: {words_of(about).name}"


def place(analyses: Sequence[Analysis], named: bool = True) -> str:
    """Which analyses of one file, outcome and group a warning is about."""
    first = analyses[0]
    names = dict.fromkeys(analysis.summary for analysis in analyses) | dict.fromkeys(
        words_of(analysis).name for analysis in analyses
    )
    which = listing(filter(None, names), 4) if named else None
    return describe_analysis(first.file, first.outcome, first.group, which)


def are_terms(analyses: Sequence[Analysis]) -> bool:
    return len({analysis.term for analysis in analyses}) > 1


def name_column(analyses: Sequence[Analysis]) -> Column:
    return Column("Term" if _just_terms(analyses) else "Analysis", numeric=False, wraps=True)


def namer(batch: Sequence[Analysis], by_contrast: bool = True) -> Callable[[Analysis], str]:
    """Names an analysis by just what sets it apart from the others."""
    aspects: list[Callable[[Analysis], str]] = [
        lambda analysis: describe_analysis(analysis.file),
        lambda analysis: analysis.outcome,
        lambda analysis: analysis.summary or "",
        lambda analysis: describe_analysis(None, group=analysis.group),
    ]
    if by_contrast:
        names = {words_of(analysis).name for analysis in batch}
        aspects.append(
            lambda analysis: (
                words_of(analysis).name if len(names) > 1 else words_of(analysis).contrast
            )
        )
    telling = [aspect for aspect in aspects if len(set(map(aspect, batch))) > 1]

    def name(about: Analysis) -> str:
        aspects_named = ", ".join(aspect(about) for aspect in telling)
        return aspects_named or (about.outcome if by_contrast else "")

    return name


def opening_facts(result: Comparison | Location) -> list[Fact]:
    words = words_of(result)
    return [
        (words.contrast_title, words.contrast_in_full),
        *_summary_facts(result),
        ("Question", verdicts.question(result)),
        ("Data", data_used(result)),
        *words.facts,
        *preparation_facts([result]),
    ]


def _summary_facts(about: Analysis) -> list[Fact]:
    if about.summary is None:
        return []
    facts = [("Summary", SUMMARIES[about.summary].noun)]
    if about.summary_span:  # results stored by earlier releases have none
        facts.append(("Span", summary_span(about)))
    return facts


def summary_span(about: Analysis) -> str:
    """As in 'from 0 to 120 min'."""
    return when(about.summary_span, about._time_unit) if about.summary_span else ""


def when(times: Region | TimeSpan, unit: str | None) -> str:
    text = span(times) + with_space(unit)
    noun = "" if unit or not text[-1].isdigit() or ":" in text else "time "
    return f"{'at' if times.start == times.end else 'from'} {noun}{text}"


def batch_heading(analyses: Sequence[Comparison | Location]) -> tuple[str, list[Fact]]:
    """The title and the facts that hold for all of several analyses."""
    first = analyses[0]
    files = {analysis.file for analysis in analyses}
    source = describe_analysis(first.file) if len(files) == 1 else counted(len(files), "file")
    each = [opening_facts(analysis) for analysis in analyses]
    facts = [
        fact
        for fact in each[0]
        if fact[0] != "Prepared" and all(fact in its_facts for its_facts in each)
    ]
    if all(analysis.design.pairwise and analysis.design.sizes for analysis in analyses):
        facts = [fact for fact in facts if fact[0] != "Data"]  # which is of one pair of groups
    shared = dict(facts)
    if not shared.keys() & {words_of(first).contrast_title, "Model"}:
        roles = (
            f"{words_of(first).minus('treatment', 'control')}, "
            if all(analysis.control for analysis in analyses)
            else ""
        )
        facts.insert(0, ("Contrast", f"{roles}as named below"))
    if len({analysis.outcome for analysis in analyses}) == 1 and first.outcome != "value":
        facts.insert(0, ("Outcome", first.outcome))
    if "Span" not in shared and first.summary_span:
        facts.append(("Span", in_words(dict.fromkeys(map(summary_span, analyses)), "or")))
    if "Question" not in shared:
        side = verdicts.side_asked(first)
        tails = f"one-sided ({side})" if side else "two-sided"
        facts.append(("Tests", f"{tails}, alpha = {first.alpha:g}"))
    if "Data" not in shared and len(sizes := set(map(subjects_used, analyses))) == 1:
        facts.append(("Data", f"{sizes.pop()} in each analysis"))
    facts += preparation_facts(analyses)
    if first.adjust != "none":
        facts.append(("Adjusted p", f"{ADJUSTMENTS[first.adjust]}, over {family(analyses)}"))
    return f"{source}: {counted_analyses(analyses)}", facts


def family(analyses: Sequence[Comparison | Location]) -> str:
    scanned = sum(analysis.design.over_time for analysis in analyses)
    if scanned and len({analysis.method for analysis in analyses}) > 1:
        return "the results of each test, so that the terms with time stand apart"
    of_groups = sum(analysis.design.pairwise for analysis in analyses)
    overall = sum(words_of(analysis).family == "overall" for analysis in analyses)
    overall = len(analyses) - of_groups if of_groups else overall
    if 0 < overall < len(analyses):
        levels = "groups" if of_groups else "conditions"
        apart = (
            "the overall test stands apart"
            if overall == 1
            else "the overall tests form another family"
        )
        return f"the {counted(len(analyses) - overall, 'pair')} of {levels}; {apart}"
    return f"the {counted_analyses(analyses)}"


def counted_analyses(analyses: Sequence[Analysis]) -> str:
    return f"{len(analyses)} {'terms' if _just_terms(analyses) else 'analyses'}"


def _just_terms(analyses: Sequence[Analysis]) -> bool:
    return len({analysis.term for analysis in analyses}) == len(analyses)


def subjects_used(about: Analysis) -> str:
    return counted(about.n_pairs, words_of(about).noun)


def data_used(about: Analysis) -> str:
    dropped = f" ({len(about.dropped_subjects):,} more left out)" if about.dropped_subjects else ""
    missing = f", {share_text(about.missing_fraction)} missing" if about.missing_fraction else ""
    return f"{subjects_used(about)}{dropped}, {counted(about.n_times, 'time')}{missing}"


def share_text(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"


def smoothing_used(*smoothings: Smoothing, brief: bool = False) -> str:
    """Of one analysis, or the range over several."""
    fitted = [smoothing for smoothing in smoothings if smoothing.n_components is not None]
    if not fitted:
        return "unsmoothed" if brief else "none"
    methods = " or ".join(dict.fromkeys(smoothing.method.upper() for smoothing in fitted))
    text = f"{methods}, {components_kept(fitted)}"
    if len(fitted) < len(smoothings):
        return f"{text} (in some)"
    if brief or len(set(fitted)) > 1 or fitted[0].pve is None:
        return text
    return f"{text}, {fitted[0].pve:.1%} of the variance"


def components_kept(fitted: Sequence[Smoothing]) -> str:
    fewest = min(smoothing.n_components or 0 for smoothing in fitted)
    most = max(smoothing.n_components or 0 for smoothing in fitted)
    return f"{fewest} to {most} components" if fewest < most else counted(most, "component")


def size_of(about: Analysis, size: float | None) -> str:
    """A difference, or under --log the ratio that it stands for."""
    ratio = as_ratio(size) if about._in_ratios else None
    return size_text(size) if ratio is None else ratio_text(ratio)


def over_time(about: Analysis) -> str:
    return ", averaged over time" if about._of_curves else ""


def effect_times(result: Comparison) -> str:
    """Say which times the effect is averaged over, as in 'over time' or 'from 0 to 5 min'."""
    return when(result.effect_span, result._time_unit) if result.effect_span else "over time"


def unit_suffix(about: Analysis) -> str:
    if about._in_ratios:
        return " times"
    return f" {about.unit}" if about.unit else ""


def effect_with_unit(result: Comparison) -> str:
    estimate = result.effect.estimate
    return (
        "-"
        if estimate is None
        else size_of(result, estimate) + unit_suffix(result) + words_of(result).per
    )


def interval(result: Comparison) -> str:
    effect = result.effect
    if effect.ci_low is None:
        return "-" if effect.estimate is None else "too few subjects"
    return f"{size_of(result, effect.ci_low)} to {size_of(result, effect.ci_high)}"


def level(effect: Effect) -> str:
    return f"{effect.level * 100:g}% CI"


def effect_with_interval(result: Comparison) -> str:
    if result.effect.ci_low is None:
        return f"{effect_with_unit(result)} (too few subjects for a {level(result.effect)})"
    return f"{effect_with_unit(result)} ({level(result.effect)}: {interval(result)})"


def effect_facts(result: Comparison) -> list[Fact]:
    facts = []
    if result.effect.estimate is not None:
        averaged = f", averaged {effect_times(result)}" if result._of_curves else ""
        facts.append(("Effect", effect_with_interval(result) + averaged))
    if remark := words_of(result).effect_remark(result.effect):
        facts.append(("", remark))
    if result.effect.cohen_d is not None:
        facts.append(("Cohen's d", d_text(result.effect.cohen_d)))
    if period := result.period_effect:
        size = f"{size_of(result, period.estimate)}, {periods_subtracted(result)}"
        facts.append(("Period", f"{size} (two-sided p = {p_text(period.p_value)})"))
    if result.outcomes:
        parts = (
            f"{outcome.outcome} {size_of(result, outcome.mean_difference)} "
            f"(d = {d_text(outcome.cohen_d)})"
            for outcome in result.outcomes
        )
        facts.append(
            (
                "Outcomes",
                f"{', '.join(parts)}; {'' if result.summary else 'time averages, '}as description "
                "only",
            )
        )
    return facts


def periods_subtracted(result: Comparison) -> str:
    design = result.design
    names = [level_phrase(name, design.column or "period") for name in design.periods[::-1]]
    return words_of(result).minus(*(names or ["later", "earlier"]))


def d_text(cohen_d: float | None) -> str:
    return (
        "-" if cohen_d is None else f"{cohen_d:+.2f}" if abs(cohen_d) < 100 else f"{cohen_d:+.0e}"
    )


def span(region: Region | TimeSpan) -> str:
    start = region.start_label
    end = region.end_label
    return start if start == end else f"{start} to {end}"


def _bars(means: Sequence[float], screen: Screen) -> str:
    bars = "▁▂▃▄▅▆▇█" if screen.unicode else "_.:-=+*#"
    low, high = _extremes(means)
    return "".join(
        " " if math.isnan(mean) else bars[round((mean - low) / ((high - low) or 1) * 7)]
        for mean in means
    )


def sketch_facts(result: Comparison | Location, screen: Screen) -> list[tuple[str, str]]:
    if (sketch := result._sketch) is None or not screen.terminal:
        return []
    low, high = (size_of(result, mean) for mean in _extremes(sketch.means))
    return [
        ("Ratio" if result._in_ratios else "Difference", _bars(sketch.means, screen)),
        ("", f"the mean, from time {sketch.start} to {sketch.end}; lowest {low}, highest {high}"),
    ]


def _extremes(means: Sequence[float]) -> tuple[float, float]:
    known = [mean for mean in means if not math.isnan(mean)] or [0.0]
    return min(known), max(known)
