"""The result of one analysis in sentences, to paste into a paper."""

from collections.abc import Sequence

from pairfn_cli.common.units import unit_of, without_unit
from pairfn_cli.common.wording import in_words, some_in_words
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.text import locations, margins, phrases, verdicts
from pairfn_cli.reporting.text.formatting import journal_p
from pairfn_cli.results.picture import Picture
from pairfn_cli.results.records import Analysis, Comparison, Location, Region
from pairfn_cli.settings.analysis import FigureSettings
from pairfn_cli.settings.methods import METHODS

_MOST_REGIONS = 8


def results_sentence(picture: Picture, adjusted: bool, titles: FigureSettings) -> str:
    tests = picture.comparisons
    drawing = picture.drawings[0]
    first = tests[0]
    words = words_of(tests[0])
    sample = ", ".join(filter(None, [phrases.subjects_used(first), words.sizes]))
    numbers = "; ".join([sample, *(_numbers(test, adjusted) for test in tests)])
    sentences = [verdicts.conclusion(tests, f" ({numbers})", _measured(first, titles))]
    sentences.append(verdicts.smoothing_remark(tests))
    if first.effect.estimate is not None:
        size = phrases.effect_with_interval(first)
        if first.effect.cohen_d is not None:
            size += f", Cohen's d = {phrases.d_text(first.effect.cohen_d)}"
        noun = "ratio" if first._in_ratios else "effect" if first.term else "difference"
        opening = "The" if first.summary else "Averaged over time, the"
        named = f", {words.contrast}," if "(" in words.contrast else f" ({words.contrast})"
        named = "" if words.contrast == words.per.strip() else named
        size = size.replace(" times", "", 1) if first._in_ratios else size
        sentences.append(f"{opening} {noun}{named} was {size}.")
        sentences.append(verdicts.disagreement(tests))
        sentences.append(margins.verdict(tests, numbers=True))
    if period := first.period_effect:
        p_value = journal_p(period.p_value, first.alpha, "two-sided p")
        size = f"{phrases.size_of(first, period.estimate)}{phrases.unit_suffix(first)} ({p_value})"
        sentences.append(f"The period effect ({phrases.periods_subtracted(first)}) was {size}.")
    if picture.location:
        unit = drawing.scale.spoken_unit or (titles.xlabel and unit_of(titles.xlabel))
        sentences.append(_regions(picture.location, tests, adjusted, unit))
        sentences.append(margins.equivalent_times(picture.location))
    return " ".join(filter(None, sentences))


def _measured(about: Analysis, titles: FigureSettings) -> str:
    """The outcome's name, without a unit, and with any level of --by."""
    name = without_unit(about.outcome)
    if name == "value" and titles.ylabel:
        name = without_unit(titles.ylabel)
    levels = in_words(f"{column} {level}" for column, level in about.group.items())
    return " in ".join(filter(None, ["" if name == "value" else name, levels]))


def _numbers(test: Comparison, adjusted: bool) -> str:
    numbers = [test.method, journal_p(test.p_value, test.alpha)]
    if verdicts.shows_statistic(test):
        numbers[0] += f" {verdicts.statistic(test)}"
    if adjusted:
        numbers.append(journal_p(test.p_adjusted, test.alpha, "adjusted p"))
    plain = test.p_unsmoothed
    if plain is not None and (
        verdicts.smoothing_decides(test) or (plain <= test.alpha) != (test.p_value <= test.alpha)
    ):
        numbers.append(journal_p(plain, test.alpha, "unsmoothed p"))
    return ", ".join(numbers)


def _regions(
    location: Location, tests: Sequence[Comparison], adjusted: bool, unit: str | None
) -> str:
    def described(region: Region) -> str:
        name = "adjusted p" if adjusted else "p"
        p_value = journal_p(region.p_adjusted or region.p_value, location.alpha, name)
        facts = filter(None, [region.direction, p_value])
        return f"{phrases.when(region, unit)} ({', '.join(facts)})"

    method = METHODS[location.method].title
    noun = locations.region_noun(location)
    if not location.regions:
        return f"The {method} found no {noun} ({journal_p(location.p_value, location.alpha)})."
    if not location._claimed:
        return f"The {method} found no {noun} that passed the adjustment for the other analyses."
    opening = "The" if verdicts.rejecting(tests) else "In an exploratory analysis, the"
    each = list(map(described, location._claimed))
    found = f"{len(each)} {noun}s," if len(each) > 1 else f"a {noun}"
    listed = some_in_words(each, _MOST_REGIONS)
    return f"{opening} {method} found {found} {listed}."
