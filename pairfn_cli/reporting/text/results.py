"""The result of one analysis in sentences, to paste into a paper."""

from collections.abc import Sequence

from pairfn_cli.common.units import unit_of, without_unit
from pairfn_cli.common.wording import describe_analysis, in_words, some_in_words
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.text import locations, margins, phrases, verdicts
from pairfn_cli.reporting.text.cells import means_sentence, source_of
from pairfn_cli.reporting.text.formatting import journal_p
from pairfn_cli.results.picture import Picture
from pairfn_cli.results.records import Analysis, Comparison, Location, Region
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.figures import MOST_ROWS, FigureSettings
from pairfn_cli.settings.methods import METHODS

_MOST_REGIONS = 8


def results_paragraphs(
    pictures: Sequence[Picture], settings: InferenceSettings, titles: FigureSettings
) -> list[str]:
    """One for each analysis. Of many, those that found nothing share a sentence."""
    adjusted = len(pictures) > 1 and settings.adjust != "none"
    several_files = len({picture.about.file for picture in pictures}) > 1
    told = list(filter(_finds_something, pictures)) if len(pictures) > MOST_ROWS else pictures
    said = set()
    paragraphs = []
    for picture in told:
        first = picture.about
        means = (source_of(first), means_sentence(first))
        measured = _measured(first, titles, several_files)
        paragraphs.append(
            _paragraph(picture, adjusted, titles, measured, "" if means in said else means[1])
        )
        said.add(means)
    if rest := len(pictures) - len(told):
        which = f"the other {rest}" if told else f"the {rest}"
        which = f"None of {which} analyses gave" if rest > 1 else "The other analysis gave no"
        after = " after adjustment" if adjusted else ""
        paragraphs.append(
            f"{which} clear evidence of an effect{after}; this does not rule one out."
        )
    return paragraphs


def _finds_something(picture: Picture) -> bool:
    located = picture.location is not None and picture.location._claimed
    tests = picture.comparisons
    return bool(located or verdicts.rejecting(tests) or verdicts.is_equivalent(tests[0]))


def _paragraph(
    picture: Picture, adjusted: bool, titles: FigureSettings, measured: str, means: str
) -> str:
    tests = picture.comparisons
    drawing = picture.drawings[0]
    first = tests[0]
    words = words_of(tests[0])
    sample = ", ".join(filter(None, [phrases.subjects_used(first), words.sizes]))
    numbers = "; ".join([sample, *(_numbers(test, adjusted) for test in tests)])
    sentences = [verdicts.conclusion(tests, f" ({numbers})", measured)]
    sentences += [verdicts.smoothing_remark(tests), means]
    if first.effect.estimate is not None:
        size = phrases.effect_with_interval(first)
        if first.effect.cohen_d is not None:
            size += f", Cohen's d = {phrases.d_text(first.effect.cohen_d)}"
        noun = "ratio" if first._in_ratios else "effect" if first.term else "difference"
        is_said = not first._of_curves or (means and not first._has_short_curves)
        averaged = f"Averaged {phrases.effect_times(first)}, the"
        opening = "The" if is_said and not first.effect_span else averaged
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


def _measured(about: Analysis, titles: FigureSettings, with_file: bool) -> str:
    """The outcome's name, without a unit, and with any level of --by."""
    name = without_unit(about.outcome)
    if name == "value" and titles.ylabel:
        name = without_unit(titles.ylabel)
    levels = in_words(f"{column} {level}" for column, level in about.group.items())
    file = describe_analysis(about.file) if with_file else ""
    return " in ".join(filter(None, ["" if name == "value" else name, levels, file]))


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
