"""The labelled lines under a table: the data, their preparation and the adjustment of p."""

import math
from collections import Counter
from collections.abc import Sequence

from pairfn_cli.common.wording import counted, describe_analysis, in_words
from pairfn_cli.design.case import family_of, words_of
from pairfn_cli.reporting.text import naming, sizes
from pairfn_cli.reporting.text.document import Fact, Screen
from pairfn_cli.reporting.text.preparation import preparation_facts
from pairfn_cli.results.records import Analysis, Comparison, Location, Smoothing
from pairfn_cli.settings.methods import METHODS

ADJUSTMENTS = {"holm": "Holm's method", "bh": "the Benjamini-Hochberg method"}

Result = Comparison | Location


def heading(analyses: Sequence[Analysis]) -> str:
    """Return the title of a report on one analysis or several."""
    first = analyses[0]
    if len(analyses) == 1:
        return naming.title(first)
    files = {analysis.file for analysis in analyses}
    outcome = first.outcome if len({analysis.outcome for analysis in analyses}) == 1 else None
    source = describe_analysis(first.file, outcome)
    if len(files) > 1:
        source = describe_analysis(counted(len(files), "file"), outcome)
    names = {words_of(analysis).name for analysis in analyses}
    shared = f" of {names.pop()}" if len(names) == 1 else ""
    return f"{source}: {len(analyses)} {naming.noun_of(analyses)[1]}{shared}"


def data_facts(analyses: Sequence[Analysis]) -> list[Fact]:
    """Describe the data and the design, as far as all the analyses share them."""
    facts = []
    if all(analysis.summary_span for analysis in analyses):
        spans = in_words(dict.fromkeys(map(summary_span, analyses)), "or")
        names = in_words(dict.fromkeys(about._quantity.the for about in analyses[:4]))
        one_kind = len({(about.outcome, about.summary) for about in analyses}) == 1
        facts.append(("Summary", f"{names}, {spans}" if one_kind else f"of each curve {spans}"))
    each_has_own_subjects = len({tuple(analysis.design.sizes) for analysis in analyses}) > 1
    if len(set(map(data_used, analyses))) == 1 and not each_has_own_subjects:
        facts.append(("Data", data_used(analyses[0])))
    elif len(set(map(subjects_used, analyses))) == 1:
        facts.append(("Data", f"{subjects_used(analyses[0])} in each analysis"))
    first, *others = (words_of(analysis).facts for analysis in analyses)
    facts += [fact for fact in first if all(fact in its_facts for its_facts in others)]
    return facts + preparation_facts(analyses)


def summary_span(about: Analysis) -> str:
    return naming.when(about.summary_span, about._time_unit) if about.summary_span else ""


def subjects_used(about: Analysis) -> str:
    keeps_lone_curves = about._classical and METHODS[about._classical].models_gaps
    return counted(about.n_pairs, "subject" if keeps_lone_curves else words_of(about).noun)


def data_used(about: Analysis) -> str:
    dropped = f" ({len(about.dropped_subjects):,} more left out)" if about.dropped_subjects else ""
    missing = f", {share_text(about.missing_fraction)} missing" if about.missing_fraction else ""
    times = f", {counted(about.n_times, 'time')}" if about._quantity.has_times else ""
    return f"{subjects_used(about)}{dropped}{times}{missing}"


def share_text(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"


def families(results: Sequence[Result]) -> Counter[tuple[str, ...]]:
    """Count the results that were adjusted together."""
    return Counter(map(family_of, results))


def adjusted_over(results: Sequence[Result]) -> str:
    """Say which results were adjusted together, as in 'the 3 pairs of groups'. Empty if none."""
    members: dict[tuple[str, ...], list[Result]] = {}
    for result in results:
        members.setdefault(family_of(result), []).append(result)
    several = [family for family in members.values() if len(family) > 1]
    if not several or results[0].adjust == "none":
        return ""
    named = dict.fromkeys(_family_name(family, results) for family in several)
    return ", and separately over ".join(named)


def _family_name(family: Sequence[Result], results: Sequence[Result]) -> str:
    first = family[0]
    kind = words_of(first).family
    if first._classical and naming.are_terms(results) and not first.design.pairwise:
        return f"the {len(family)} analyses of each term"
    if all(result.design.over_time for result in family) != all(
        result.design.over_time for result in results
    ):
        return f"the {len(family)} terms with time"
    if any(words_of(result).family != kind for result in results):
        levels = "groups" if kind == "pairs" else "conditions"
        is_overall = kind == "overall" or not words_of(first).directed
        return f"the {len(family)} {'overall tests' if is_overall else f'pairs of {levels}'}"
    others = any(result.design.over_time for result in results) and not any(
        result.design.over_time for result in family
    )
    return f"the {len(family)} {naming.noun_of(family)[1]}{' without time' if others else ''}"


def adjustment_facts(results: Sequence[Result]) -> list[Fact]:
    over = adjusted_over(results)
    return [("Adj. p", f"{ADJUSTMENTS[results[0].adjust]}, over {over}")] if over else []


def smoothing_used(*smoothings: Smoothing, brief: bool = False) -> str:
    """Describe the smoothing of one analysis, or its range over several."""
    fitted = [smoothing for smoothing in smoothings if smoothing.n_components is not None]
    if not fitted:
        return "unsmoothed" if brief else "none"
    methods = " or ".join(dict.fromkeys(smoothing.method.upper() for smoothing in fitted))
    text = f"{methods}, {components_kept(fitted)}"
    if len(fitted) < len(smoothings):
        return f"{text} (in some analyses)"
    if brief or len(set(fitted)) > 1 or fitted[0].pve is None:
        return text
    return f"{text}, {fitted[0].pve:.1%} of the variance"


def components_kept(fitted: Sequence[Smoothing]) -> str:
    fewest = min(smoothing.n_components or 0 for smoothing in fitted)
    most = max(smoothing.n_components or 0 for smoothing in fitted)
    return f"{fewest} to {most} components" if fewest < most else counted(most, "component")


def sketch_facts(result: Result, screen: Screen) -> list[Fact]:
    """Draw the mean difference in one line, on a terminal only."""
    if (sketch := result._sketch) is None or not screen.terminal:
        return []
    low, high = map(sizes.of_effect(result, signed=True).text, _extremes(sketch.means))
    return [
        (result._quantity.difference.capitalize(), _bars(sketch.means, screen)),
        ("", f"the mean, from time {sketch.start} to {sketch.end}; lowest {low}, highest {high}"),
    ]


def _bars(means: Sequence[float], screen: Screen) -> str:
    bars = "▁▂▃▄▅▆▇█" if screen.unicode else "_.:-=+*#"
    low, high = _extremes(means)
    return "".join(
        " " if math.isnan(mean) else bars[round((mean - low) / ((high - low) or 1) * 7)]
        for mean in means
    )


def _extremes(means: Sequence[float]) -> tuple[float, float]:
    known = [mean for mean in means if not math.isnan(mean)] or [0.0]
    return min(known), max(known)
