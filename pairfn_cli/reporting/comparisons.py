"""The report of `pairfn test`."""

from collections.abc import Sequence
from itertools import groupby

from pairfn_cli.common.notices import listing
from pairfn_cli.reporting import phrases, questions
from pairfn_cli.reporting.document import Cell, Column, Document, Screen
from pairfn_cli.reporting.sketch import sketch_facts, sketch_lines
from pairfn_cli.reporting.text import p_text, size_text
from pairfn_cli.results import Comparison, contrast


def describe_comparisons(results: Sequence[Comparison], screen: Screen) -> Document:
    def identity(one: Comparison) -> object:
        return one.file, one.outcome, one.group, contrast(one)

    analyses = [list(tests) for _, tests in groupby(results, identity)]
    return _single(analyses[0], screen) if len(analyses) == 1 else _batch(analyses, screen)


def _single(tests: list[Comparison], screen: Screen) -> Document:
    first = tests[0]
    facts = [
        *phrases.opening_facts(first),
        (
            "Smoothing",
            phrases.smoothing_used(
                next((one for one in tests if one.p_unsmoothed), first).smoothing
            ),
        ),
        *phrases.effect_facts(first),
        *sketch_facts(first._sketch, screen),
    ]
    columns = [
        Column("Test", numeric=False, wraps=True),
        Column("Statistic"),
        Column("Null mean"),
        Column("p"),
    ]
    rows = [
        [
            f"{test.method} ({questions.test_name(test)[0]})",
            questions.statistic(test),
            "-" if test.null_mean is None else f"{test.null_mean:.12g}",
            p_text(test.p_value),
        ]
        for test in tests
    ]
    if all(test.null_mean is None for test in tests):
        del columns[2]
        rows = [[*row[:2], *row[3:]] for row in rows]
    if any(test.p_unsmoothed is not None for test in tests):
        columns.append(Column("Unsmoothed p"))
        for row, test in zip(rows, tests, strict=True):
            row.append(p_text(test.p_unsmoothed))
    return Document(
        phrases.title(first),
        facts,
        columns,
        [rows],
        [questions.conclusion(tests), *_small_print(tests)],
    )


def _batch(analyses: list[list[Comparison]], screen: Screen) -> Document:
    firsts = [tests[0] for tests in analyses]
    heading, facts = phrases.batch_heading(firsts)
    has_effect = any(one.effect.estimate is not None for one in firsts)
    facts += [("Effect", "the typical difference, averaged over time")] * has_effect
    name = phrases.namer(firsts)
    columns = [
        Column("Analysis", numeric=False, wraps=True),
        Column("Test", numeric=False),
        Column("Statistic"),
        Column("p"),
        Column("Adj. p"),
        *[Column(f"Effect, {phrases.level(firsts[0].effect)}")] * has_effect,
    ]
    sections: list[list[list[Cell]]] = []
    for tests in analyses:
        first = tests[0]
        about = [
            name(first),
            phrases.subjects_used(first),
            *[phrases.sizes(first)] * bool(first.design.sizes),
            phrases.smoothing_used(first.smoothing, brief=True),
        ]
        about += sketch_lines(first._sketch, screen)
        effect = [size_text(first.effect.estimate)]
        if first.effect.estimate is not None:
            effect[0] += f" {first.unit}" * bool(first.unit)
            effect += [
                phrases.interval(first.effect),
                f"d = {phrases.d_text(first.effect.cohen_d)}",
            ]
        sections.append(
            [
                [
                    about,
                    test.method,
                    questions.statistic(test),
                    p_text(test.p_value),
                    p_text(test.p_adjusted),
                    *[effect] * has_effect,
                ]
                for test in tests
            ]
        )
    everything = [test for tests in analyses for test in tests]
    found = [
        f"{name(tests[0])} ({', '.join(test.method for test in rejecting)})"
        for tests in analyses
        if (rejecting := [test for test in tests if test.p_adjusted <= test.alpha])
    ]
    opening = "With no adjustment" if firsts[0].adjust == "none" else "After adjustment"
    if not found:
        conclusion = f"{opening}, no analysis gives evidence of a difference, {phrases.NOT_PROOF}."
    else:
        rest = "; for the others a difference is neither shown nor ruled out"
        conclusion = (
            f"{opening}, there is evidence of a difference in {listing(found)}"
            f"{rest if len(found) < len(analyses) else ''}."
        )
    return Document(heading, facts, columns, sections, [conclusion, *_small_print(everything)])


def _small_print(tests: list[Comparison]) -> list[str]:
    remarks = []
    if any(test.method == "omnibus" for test in tests):
        remarks.append(
            "The omnibus test is not in Meyer's paper; m is the least of its three p-values."
        )
    if any(test.method == "scan" for test in tests):
        remarks.append(
            "The scan is not in Meyer's paper, and uses the observed values; m is the least "
            "p-value of any one width of window."
        )
    if any(test.design.kind not in ("paired", "one-sample") or test.outcomes for test in tests):
        remarks.append("This design is pairfn's extension of Meyer's tests.")
    if any(test.weight == "time" for test in tests):
        remarks.append("Ranks and signs are weighted by elapsed time.")
    if any(test.p_method == "approximate" for test in tests):
        remarks.append("With this many subjects, a rank test's p is a normal approximation.")
    if zeros := max(test.n_zero for test in tests):
        remarks.append(f"Pairs that score exactly zero ({zeros} at most) do not count in a test.")
    return [" ".join(remarks)] if remarks else []
