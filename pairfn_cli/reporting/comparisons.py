"""The report of `pairfn test`."""

from collections.abc import Sequence
from itertools import groupby

from pairfn_cli.common.notices import listing
from pairfn_cli.reporting import phrases
from pairfn_cli.reporting.document import Cell, Column, Document, Screen
from pairfn_cli.reporting.text import p_text, size_text
from pairfn_cli.results import Comparison


def describe_comparisons(results: Sequence[Comparison], screen: Screen) -> Document:
    def identity(one: Comparison) -> object:
        return one.file, one.outcome, one.group, one.treatment

    analyses = [list(tests) for _, tests in groupby(results, identity)]
    return _single(analyses[0], screen) if len(analyses) == 1 else _batch(analyses, screen)


def _single(tests: list[Comparison], screen: Screen) -> Document:
    first = tests[0]
    facts = [
        phrases.contrast_fact(first),
        ("Question", phrases.question(first)),
        ("Data", phrases.data_used(first)),
        ("Smoothing", phrases.smoothing_used(first.smoothing)),
        ("Effect", f"{phrases.effect_with_interval(first.effect)}, averaged over time"),
        *phrases.sketch_facts(first._sketch, screen),
    ]
    columns = [Column("Test", numeric=False), Column("Statistic"), Column("Null mean"), Column("p")]
    rows = [
        [
            f"{test.method} ({phrases.METHOD_NAMES[test.method]})",
            _statistic(test),
            "-" if test.null_mean is None else f"{test.null_mean:.12g}",
            p_text(test.p_value),
        ]
        for test in tests
    ]
    if first.p_unsmoothed is not None:
        columns.append(Column("Unsmoothed p"))
        for row, test in zip(rows, tests, strict=True):
            row.append(p_text(test.p_unsmoothed))
    return Document(
        phrases.title(first), facts, columns, [rows], [_conclusion(tests), *_small_print(tests)]
    )


def _batch(analyses: list[list[Comparison]], screen: Screen) -> Document:
    firsts = [tests[0] for tests in analyses]
    heading, facts = phrases.batch_heading(firsts)
    facts.append(("Effect", "the typical difference within a pair, averaged over time"))
    name = phrases.namer(firsts)
    columns = [
        Column("Analysis", numeric=False, wraps=True),
        Column("Test", numeric=False),
        Column("Statistic"),
        Column("p"),
        Column("Adj. p"),
        Column(f"Effect, {phrases.level(firsts[0].effect)}"),
    ]
    sections: list[list[list[Cell]]] = []
    for tests in analyses:
        first = tests[0]
        about = [
            name(first),
            f"{first.n_pairs:,} pairs",
            phrases.smoothing_used(first.smoothing, brief=True),
        ]
        if screen.terminal:
            about.append(phrases.sketch_line(first._sketch, screen, width=14))
        effect = [size_text(first.effect.estimate), phrases.interval(first.effect)]
        sections.append(
            [
                [
                    about,
                    test.method,
                    _statistic(test),
                    p_text(test.p_value),
                    p_text(test.p_adjusted),
                    effect,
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


def _statistic(test: Comparison) -> str:
    if test.method == "omnibus":
        return f"m = {p_text(test.statistic)}"
    return f"{'W' if test.method == 'sdrt' else 'U'} = {test.statistic:.12g}"


def _conclusion(tests: list[Comparison]) -> str:
    first = tests[0]
    treatment, control = phrases.in_prose(first)
    rejecting = [test for test in tests if test.p_value <= test.alpha]
    if not rejecting:
        sought = {"two-sided": "differs from", "greater": "is higher than", "less": "is lower than"}
        return (
            f"These data give no clear evidence that {treatment} {sought[first.alternative]} "
            f"{control}; a difference is not ruled out."
        )
    signs = {one.statistic > one.null_mean for one in rejecting if one.null_mean is not None}
    if len(signs) == 1:
        finding = f"tends to be {'higher' if signs.pop() else 'lower'} than {control}"
    else:
        finding = f"differs from {control} at some times"
    source = ""
    if others := [test.method for test in tests if test not in rejecting]:
        source = (
            f", from {', '.join(test.method for test in rejecting)} but not {', '.join(others)},"
        )
    return f"There is evidence{source} that {treatment} {finding}."


def _small_print(tests: list[Comparison]) -> list[str]:
    remarks = []
    if any(test.method == "omnibus" for test in tests):
        remarks.append(
            "The omnibus test is not in the paper; m is the least of its three p-values."
        )
    if any(test.p_method == "approximate" for test in tests):
        remarks.append("With this many pairs, sdrt's p is a normal approximation.")
    if zeros := max(test.n_zero for test in tests):
        remarks.append(f"Pairs that score exactly zero ({zeros} at most) do not count in a test.")
    return [" ".join(remarks)] if remarks else []
