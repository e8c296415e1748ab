"""The table that papers print, for the results of `test`, `locate` or `describe`.

It has a row for each outcome, summary or visit, a column of mean (SD) for each group, and then the
difference with its interval, and p.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from pairfn_cli.common.units import with_space
from pairfn_cli.common.wording import counted, in_words
from pairfn_cli.design.case import identity, words_of
from pairfn_cli.reporting.text import facts, locations, margins, naming, p_values, sizes, verdicts
from pairfn_cli.reporting.text.cells import between_factors, cell_name, shared_cells
from pairfn_cli.reporting.text.comparisons import averaged_times
from pairfn_cli.reporting.text.manuscript import Table
from pairfn_cli.reporting.text.paper_descriptions import group_table, subject_table
from pairfn_cli.reporting.text.paper_rows import (
    OUTCOME,
    Mean,
    Row,
    capitalised,
    fit_as_columns,
    mean_and_sd,
    mean_notes,
    name_of_count,
    outcome_label,
    p_cell,
    quantities_named,
    table_of,
    time_title,
)
from pairfn_cli.results.descriptions import Description
from pairfn_cli.results.records import Analysis, Comparison, Location

_TOO_MANY_GROUPS = "There are too many groups to show their means here."


def paper_table(results: Sequence[Any]) -> Table:
    """Return one table of all the results of a call, with its caption and its note."""
    first = results[0]
    if isinstance(first, Comparison):
        return _test_table(results)
    if isinstance(first, Description):
        return subject_table(results) if first._per == "subject" else group_table(results)
    if first._per == "time" or all(result.n_times == 1 for result in results):
        return _visit_table(results)
    return _region_table(results)


def _labeller(analyses: Sequence[Analysis]) -> Callable[[Analysis], dict[str, str]]:
    """Return a function that gives the labels of an analysis's row."""
    several_files = len({about.file for about in analyses}) > 1
    kind = "Term" if naming.are_terms(analyses) else "Comparison"
    is_shared = len({words_of(about).name for about in analyses}) == 1

    def labels(about: Analysis) -> dict[str, str]:
        outcomes = sorted(part.outcome for part in getattr(about, "outcomes", ()))
        return {
            OUTCOME: f"{in_words(outcomes)}, jointly"
            if outcomes
            else outcome_label(about._quantity),
            "Subset": naming.context_of(about, several_files),
            kind: "" if is_shared else words_of(about).name,
        }

    return labels


def _caption(opening: str, analyses: Sequence[Analysis]) -> str:
    names = {words_of(about).name for about in analyses}
    which = f" ({names.pop()})" if len(names) == 1 else ""
    return f"{opening} {quantities_named(analyses)}{which}"


def _effect_title(analyses: Sequence[Analysis]) -> str:
    kinds = {about._quantity.difference for about in analyses}
    is_difference = not naming.are_terms(analyses) and not words_of(analyses[0]).per
    return capitalised(kinds.pop()) if len(kinds) == 1 and is_difference else "Effect"


def _effect_scales(results: Sequence[Comparison | Location]) -> dict[int, sizes.Scale]:
    """Return each result's scale, by its id. Effects on the same curves share their decimals."""
    scales: dict[int, sizes.Scale] = {}
    for places in naming.by_source(results).values():
        alike = [results[place] for place in places]
        column = sizes.EffectColumn(alike, signed=False)
        scales |= {id(result): column[result] for result in alike}
    return scales


def _size(about: Comparison | Location, number: str, ends: str = "") -> str:
    """Write an effect and its interval, with its unit unless that is the row's."""
    quantity = about._quantity
    if words_of(about).per or quantity.effect_unit != quantity.level_unit:
        number = sizes.with_unit(about, number)
    return f"{number} ({ends})" if ends else number


def _effect_notes(
    analyses: Sequence[Comparison | Location], beside_means: bool = False
) -> Iterator[str]:
    """Say what each effect is, and what the tests allow for."""
    for about in analyses:
        words = words_of(about)
        has_effect = words.directed and not about.design.over_time
        if has_effect and naming.are_terms(analyses):
            yield f"For {words.name}, the effect is the {words.effect_name}."
        elif has_effect and len({words_of(other).name for other in analyses}) == 1:
            yield f"The effect is the {words.effect_name}."
    adjusted: dict[str, dict[str, None]] = {}
    for about in analyses:
        adjusted.setdefault(words_of(about).allowed_for, {})[words_of(about).name] = None
    for allowed, names in adjusted.items():
        whose = f" of {in_words(names)}" if len(adjusted) > 1 else ""
        if not allowed:
            continue
        if beside_means and not whose and (noun := _kind_of_difference(analyses)):
            yield (
                f"The {noun}s and their tests are adjusted for {allowed}, so the {noun}s need not "
                "equal those of the means shown."
            )
        else:
            but = ", but the means shown are not" if beside_means else ""
            yield f"The analysis{whose} is adjusted for {allowed}{but}."
    if side := verdicts.side_asked(analyses[0]):
        yield f"The p-values are one-sided, for {side} values."


def _kind_of_difference(analyses: Sequence[Comparison | Location]) -> str:
    """Return 'difference' or 'ratio' if every analysis gives one between two means."""
    kinds = {about._quantity.difference for about in analyses}
    are_pairs = all(
        words_of(about).directed
        and not (words_of(about).per or about.design.over_time or len(about.design.tested) > 1)
        for about in analyses
    )
    return kinds.pop() if are_pairs and len(kinds) == 1 else ""


def _adjustment_note(results: Sequence[Comparison | Location]) -> str:
    if not (over := facts.adjusted_over(results)):
        return ""
    return f"P-values are adjusted by {facts.ADJUSTMENTS[results[0].adjust]} over {over}."


def _test_table(tests: Sequence[Comparison]) -> Table:
    labels = _labeller(tests)
    scales = _effect_scales(tests)
    has_means = fit_as_columns(cell for test in tests for cell in test.cells)
    effect_title = f"{_effect_title(tests)} ({sizes.level(tests[0].effect)})"
    several_methods = len({test.method for test in tests}) > 1
    is_adjusted = bool(facts.adjusted_over(tests))
    has_margin = any(test.equivalence for test in tests)
    rows = []
    for test, above in zip(tests, [None, *tests], strict=False):
        is_new = above is None or identity(above) != identity(test)
        same_means = above and (naming.source_of(above), above.cells) == (
            naming.source_of(test),
            test.cells,
        )
        effect, scale = test.effect, scales[id(test)]
        numbers = {"n": "" if has_means and test.cells else f"{test.n_pairs:,}", effect_title: ""}
        if is_new and effect.estimate is not None:
            ends = sizes.interval(test, scale)
            numbers[effect_title] = _size(test, scale.text(effect.estimate), ends)
        numbers["Test"] = test.method if several_methods else ""
        numbers["Statistic"] = "" if has_margin else p_values.statistic_in_sentence(test)
        numbers["p"] = p_cell(test.p_value, test.alpha)
        numbers["Adjusted p"] = p_cell(test.p_adjusted, test.alpha) if is_adjusted else ""
        if test.equivalence and is_new:
            numbers[margins.narrow_level(test)] = margins.narrow_ends(test, scale)
            numbers["Margin p"] = p_cell(test.equivalence.p_adjusted, test.alpha)
        means = _test_means(test, tests) if has_means and not same_means else {}
        rows.append(Row(labels(test), means, numbers))
    return table_of(
        rows,
        _caption("tests of", tests),
        _test_notes(tests, has_means),
        tests[0]._quantity.level_unit,
        name_of_count(test._quantity for test in tests),
    )


def _test_means(test: Comparison, tests: Sequence[Comparison]) -> dict[str, Mean]:
    """All means of the same curves have the same decimals."""
    alike = (other for other in tests if naming.source_of(other) == naming.source_of(test))
    samples = [cell for other in alike for cell in other.cells]
    scale = sizes.of_means(samples, test._quantity, test._magnitude)
    return {cell_name(cell): mean_and_sd(cell, scale) for cell in test.cells}


def _subjects_tested(tests: Sequence[Comparison]) -> str:
    """Write, for example, '69 subjects', or nothing if the tests differ in that."""
    counts = {test.n_pairs for test in tests}
    return counted(counts.pop(), "subject") if len(counts) == 1 else ""


def _short_curves_note(tests: Sequence[Comparison]) -> str:
    """Say that the means are of fewer subjects than the tests, with both numbers if they exist."""
    note = "The means leave out curves that lack the first or last time"
    if not (subjects := _subjects_tested(tests)):
        return f"{note}. The tests do not."
    cells = shared_cells(tests) if len(naming.by_source(tests)) == 1 else []
    factors = {frozenset(cell.cell) for cell in cells}
    # Only the groups of one set of factors hold each subject once.
    if len(factors) == 1 and factors.pop() <= between_factors(tests[0]):
        note += f", and so are of {counted(sum(cell.n for cell in cells), 'subject')}"
    return f"{note}. The tests keep those curves, and use {subjects}."


def _averages_out(test: Comparison) -> bool:
    """Decide whether a test of any difference rejects, while the average effect may be none."""
    of_any_time = test._quantity.is_curve and test.null_mean is None and not test._classical
    return bool(of_any_time and verdicts.rejecting([test]) and verdicts.interval_disagrees([test]))


def _test_notes(tests: Sequence[Comparison], has_means: bool) -> Iterator[str]:
    with_cells = [test for test in tests if test.cells] if has_means else []
    if with_cells:
        yield from mean_notes([test._quantity for test in with_cells])
    yield "" if has_means else _TOO_MANY_GROUPS
    has_effects = any(test.effect.estimate is not None for test in tests)
    for test in with_cells:
        if test._quantity.is_curve:
            yield f"Means{' and effects' * has_effects} are averaged over time."
        if test._has_short_curves and test._quantity.is_curve:
            yield _short_curves_note(tests)
        if test._quantity.is_imputed and (subjects := _subjects_tested(tests)):
            yield f"The tests use all {subjects}."
    yield from _effect_notes(tests, beside_means=bool(with_cells))
    if any(map(_averages_out, tests)):
        yield (
            "A p-value tests for a difference at any time, while an interval is of the average "
            "over time, so the two can disagree."
        )
    for test in tests:
        if test.effect_span:
            yield f"For {naming.namer(tests)(test)}, the effect is {averaged_times(test)}."
    if estimators := [test.effect.estimator for test in with_cells if test.effect.estimator]:
        which = "The effect is" if len(set(estimators)) == 1 else "Some effects are"
        if "least-squares" in estimators:
            yield f"{which} estimated by the model, and not from the observed means."
        if "hodges-lehmann" in estimators:
            yield f"{which} estimated by the Hodges-Lehmann method, and not from the means."
    adjusted = ", and is adjusted" if facts.adjusted_over(tests) else ""
    for test in tests:
        if test.equivalence:
            margin = margins.margin_text(test, test.equivalence)
            yield f"The margin p tests whether the effect lies {margin}{adjusted}."
    yield _adjustment_note(tests)


def _visit_table(results: Sequence[Location]) -> Table:
    labels = _labeller(results)
    scales = _effect_scales(results)
    cells = [cell for result in results for visit in result._visit_cells for cell in visit]
    has_means = bool(cells) and fit_as_columns(cells)
    first = results[0]
    effect_title = f"{_effect_title(results)} ({(1 - first.alpha) * 100:g}% CI)"
    rows = []
    for result in results:
        alike = (one for one in results if naming.source_of(one) == naming.source_of(result))
        samples = [cell for one in alike for visit in one._visit_cells for cell in visit]
        of_means = sizes.of_means(samples, result._quantity, result._magnitude)
        scale = scales[id(result)]
        for place, point in enumerate(result.points):
            visit = result._visit_cells[place] if has_means and result._visit_cells else ()
            size = ""
            if point.mean_difference is not None:
                ends = "" if point.ci_low is None else scale.ends(point.ci_low, point.ci_high)
                size = _size(result, scale.text(point.mean_difference), ends)
            numbers = {
                "n": "" if visit else f"{point.n or result.n_pairs:,}",
                effect_title: size,
                "p": p_cell(point.p_value, result.alpha),
                "FDR p": p_cell(point.p_fdr, result.alpha),
                "Family-wise p": p_cell(point.p_adjusted, result.alpha),
            }
            time = result._scale.label(point.time) if result._scale else f"{point.time:g}"
            means = {cell_name(cell): mean_and_sd(cell, of_means) for cell in visit}
            rows.append(Row(labels(result) | {time_title(first._time_unit): time}, means, numbers))
    notes = list(mean_notes([result._quantity for result in results])) if has_means else []
    notes += [_TOO_MANY_GROUPS] if cells and not has_means else []
    notes += _effect_notes(results, beside_means=has_means)
    if any(result.n_times > 1 for result in results):
        others = ", but not for the other analyses" if len(results) > 1 else ""
        notes.append(
            "Intervals and p treat each time on its own. The family-wise p is adjusted for all "
            f"the times{others}."
        )
    if not has_means and any(result._quantity.is_imputed for result in results):
        notes.append("The number of subjects, n, includes those whose value was imputed.")
    return table_of(
        rows,
        _caption("comparisons of", results) + ", at each time",
        notes,
        results[0]._quantity.level_unit,
        name_of_count(result._quantity for result in results),
    )


def _region_table(results: Sequence[Location]) -> Table:
    labels = _labeller(results)
    scales = _effect_scales(results)
    first = results[0]
    noun = locations.region_noun(first)
    is_adjusted = bool(facts.adjusted_over(results))
    effect_title = (
        "Ratio" if first._quantity.in_ratios else f"Mean {_effect_title(results).lower()}"
    )
    rows = []
    for result in results:
        about = labels(result) | {"n": f"{result.n_pairs:,}"}
        if not result.regions:
            rows.append(Row(about | {noun.capitalize(): "none found"}, {}, {}))
        for region in result.regions:
            times = naming.span(region) + with_space(result._time_unit)
            size = region.mean_difference
            numbers = {
                effect_title: "" if size is None else _size(result, scales[id(result)].text(size)),
                "p": p_cell(region.p_value, result.alpha),
                "Adjusted p": p_cell(region.p_adjusted, result.alpha) if is_adjusted else "",
            }
            times = times if region in result._claimed else f"({times})"
            rows.append(Row(about | {noun.capitalize(): times}, {}, numbers))
    notes = ["The column n gives the number of subjects.", *_effect_notes(results)]
    if any(result.regions for result in results):
        notes.append(f"Each p-value is that of one {noun}, and may differ from the whole curve's.")
        notes.append(locations.claim_of(results))
    opening = f"{noun}s that the {locations.locator_name(first)} found in"
    return table_of(rows, _caption(opening, results), notes, first._quantity.effect_unit)
