"""The report of `pairfn test`: the answer, the table of tests, and then the details."""

from collections.abc import Callable, Sequence
from itertools import groupby

from pairfn_cli.common.wording import counted, in_words, some_in_words
from pairfn_cli.design.case import identity, words_of
from pairfn_cli.design.words import level_phrase
from pairfn_cli.reporting.text import facts, margins, naming, p_values, sizes, verdicts
from pairfn_cli.reporting.text.cells import mean_facts
from pairfn_cli.reporting.text.document import Column, Document, Fact, Screen, tabulate
from pairfn_cli.reporting.text.formatting import NumberFormat, degrees_text, p_equation, p_text
from pairfn_cli.results.records import Comparison
from pairfn_cli.settings.methods import METHODS

Columns = dict[Column, Callable[[Comparison], str]]


class ComparisonReport:
    """The parts of the report, which a terminal and a page arrange differently."""

    def __init__(self, results: Sequence[Comparison]) -> None:
        self.tests = list(results)
        self.analyses = [list(tests) for _, tests in groupby(results, identity)]
        self.firsts = [tests[0] for tests in self.analyses]
        self.name = naming.namer(self.firsts)
        self.is_single = len(self.analyses) == 1
        self.with_margin = [first for first in self.firsts if first.equivalence]

    @property
    def title(self) -> str:
        return facts.heading(self.firsts)

    @property
    def answer(self) -> str:
        doubts = verdicts.doubts(self.analyses, self.name)
        if self.is_single:
            sentences = [verdicts.conclusion(self.tests), doubts, margins.verdict(self.tests)]
        else:
            tally = margins.tally(self.with_margin, self.name) if self.with_margin else ""
            sentences = [verdicts.headline(self.analyses), tally, doubts]
        return " ".join(filter(None, sentences))

    @property
    def table(self) -> tuple[list[Column], list[list[list[str]]]]:
        """The columns, and the rows in sections."""
        columns = self._method_columns() if self.is_single else self._analysis_columns()
        several_methods = any(len(tests) > 1 for tests in self.analyses)
        groups = self.analyses if several_methods else [self.tests]
        return list(columns), [tabulate(tests, columns) for tests in groups]

    def _statistic_column(self) -> Columns:
        if not any(map(p_values.statistic, self.tests)):
            return {}
        decimals = p_values.decimals_by_letter(self.tests)
        columns: Columns = {
            Column("Statistic"): lambda test: p_values.statistic(test, decimals) or "-"
        }
        if any(test.df_error for test in self.tests):
            columns[Column("df")] = lambda test: degrees_text(test.df, test.df_error) or "-"
        return columns

    def _anova_columns(self) -> Columns:
        share = NumberFormat(2).text
        columns: Columns = {}
        if any(test.epsilon is not None for test in self.tests):
            columns[Column("Eps.")] = lambda test: share(test.epsilon)
        if any(test.partial_eta_squared is not None for test in self.tests):
            columns[Column("Eta²")] = lambda test: share(test.partial_eta_squared)
        return columns

    def _method_columns(self) -> Columns:
        """Return the columns of one analysis, which has a row for each method."""
        tests = self.tests
        columns: Columns = {Column("Test", numeric=False, wraps=True): _test_title}
        columns |= self._statistic_column()
        if null_means := [test.null_mean for test in tests if test.null_mean]:
            decimals = p_values.statistic_decimals(null_means)
            columns[Column("Null mean")] = lambda test: (
                "-" if test.null_mean is None else f"{test.null_mean:.{decimals}f}"
            )
        columns[Column("p")] = lambda test: p_text(test.p_value, test.alpha)
        if any(test.p_unsmoothed is not None for test in tests):
            columns[Column("Unsmoothed p")] = lambda test: p_text(test.p_unsmoothed, test.alpha)
        return columns | self._anova_columns()

    def _analysis_columns(self) -> Columns:
        """Return the columns of several analyses. What an analysis's tests share stands once."""
        leading = set(map(id, self.firsts))

        def once(cell: Callable[[Comparison], str]) -> Callable[[Comparison], str]:
            return lambda test: cell(test) if id(test) in leading else ""

        columns: Columns = {naming.name_column(self.firsts): once(self.name)}
        if len({first.n_pairs for first in self.firsts}) > 1:
            columns[Column("n")] = once(lambda test: f"{test.n_pairs:,}")
        if len({test.method for test in self.tests}) > 1 and not self._names_methods:
            columns[Column("Test", numeric=False)] = lambda test: test.method
        if not self.with_margin or self.tests[0]._classical:  # a margin needs the room
            columns |= self._statistic_column()
        columns[Column("p")] = lambda test: p_text(test.p_value, test.alpha)
        if facts.adjusted_over(self.tests):
            columns[Column("Adj. p")] = lambda test: p_text(test.p_adjusted, test.alpha)
        columns |= {column: once(cell) for column, cell in self._effect_columns().items()}
        if self.with_margin:
            columns[Column("Margin p" if _has_open_end(self.with_margin[0]) else "Equiv. p")] = (
                once(margins.p_cell)
            )
            columns[Column("Verdict", numeric=False)] = margins.verdict_cell
            return columns
        return columns | self._anova_columns()

    @property
    def _names_methods(self) -> bool:
        """Whether the analyses' names already give each test's method."""
        return len(self.tests) == len(self.firsts) and any(test._classical for test in self.tests)

    @property
    def _with_effect(self) -> list[Comparison]:
        return [first for first in self.firsts if first.effect.estimate is not None]

    def _effect_columns(self) -> Columns:
        if not self._with_effect:
            return {}
        first = self._with_effect[0]
        scales = sizes.EffectColumn(self.firsts)
        columns: Columns = {Column("Effect"): lambda test: scales[test].text(test.effect.estimate)}
        has_units = len({test._quantity.effect_unit for test in self._with_effect}) > 1
        if has_units:
            columns[Column("Unit", numeric=False, wraps=True)] = lambda test: (
                test._quantity.effect_unit or ""
            )
        if self.with_margin:
            level = margins.narrow_level(first)
            columns[Column(level)] = lambda test: margins.narrow_ends(test, scales[test])
            return columns
        columns[Column(sizes.level(first.effect))] = lambda test: sizes.interval(test, scales[test])
        has_room = not has_units and len(self.tests) == len(self.firsts)
        if has_room and any(test.effect.cohen_d is not None for test in self.firsts):
            columns[Column("d")] = lambda test: sizes.d_text(test.effect.cohen_d)
        return columns

    @property
    def test_facts(self) -> list[Fact]:
        """The lines that explain the tests and the effects."""
        if self.is_single:
            return [*_effect_facts(self.firsts[0]), *margins.facts(self.firsts[0])]
        lines = self._effect_meanings()
        if self.with_margin:
            lines.append(("Margin", margins.shared(self.with_margin)))
        if len(titles := dict.fromkeys(map(_test_title, self.tests))) == 1:
            lines.append(("Test", next(iter(titles))))
        return lines + facts.adjustment_facts(self.tests)

    def _effect_meanings(self) -> list[Fact]:
        if not (tests := self._with_effect):
            return []
        quantity = tests[0]._quantity
        units = {test._quantity.effect_unit for test in tests}
        details = [f"in {quantity.effect_unit}"] if len(units) == 1 and any(units) else []
        details += (
            ["averaged over time"]
            if quantity.is_curve and not any(test.design.over_time for test in tests)
            else []
        )
        if naming.are_terms(self.firsts):
            meanings = dict.fromkeys(f"{test.term}: {_meaning(test)}" for test in tests)
            texts = [", ".join(details), *meanings]
        else:
            kinds = in_words(dict.fromkeys(test._quantity.difference for test in tests), "or")
            is_slope = words_of(tests[0]).per
            texts = [
                ", ".join([words_of(tests[0]).contrast if is_slope else f"the {kinds}", *details])
            ]
        return [("" if at else "Effect", text) for at, text in enumerate(filter(None, texts))]

    @property
    def data_facts(self) -> list[Fact]:
        """The lines on the data, the design and the smoothing."""
        smoothings = [test.smoothing for test in self.tests if METHODS[test.method].smoothed]
        lines = facts.data_facts(self.firsts)
        if any(smoothing.n_components is not None for smoothing in smoothings):
            lines.append(("Smoothing", facts.smoothing_used(*smoothings)))
        return lines

    @property
    def small_print(self) -> str:
        tests = self.tests
        remarks = [p_values.basis(tests), *self._effect_remarks(), margins.caution(tests)]
        remarks += dict.fromkeys(test._quantity.means_remark for test in tests if test.cells)
        if any(len(methods) > 1 for methods in self.analyses):
            remarks.append("The methods are not adjusted for one another.")
        if any(test._weighs_time for test in tests):
            remarks.append("Ranks and signs are weighted by elapsed time.")
        remarks += _uncounted(tests)
        remarks += _abbreviations(self.table[0])
        own_methods = (test for test in tests if not test._classical)
        if any(
            words_of(test).is_extension or METHODS[test.method].described for test in own_methods
        ):
            remarks.append("This analysis extends Meyer's paper.")
        return " ".join(filter(None, remarks))

    def _effect_remarks(self) -> list[str]:
        concerned: dict[str, list[str]] = {}
        for first in self.firsts:
            if remark := words_of(first).effect_remark(first.effect):
                concerned.setdefault(remark, []).append(self.name(first))
        return [
            f"{remark}."
            if len(names) == len(self.firsts)
            else f"{remark} ({some_in_words(names, 4)})."
            for remark, names in concerned.items()
        ]


def describe_comparisons(results: Sequence[Comparison], screen: Screen) -> Document:
    report = ComparisonReport(results)
    details = [*report.test_facts, *mean_facts(report.firsts), *report.data_facts]
    if report.is_single:
        details += facts.sketch_facts(results[0], screen)
    columns, sections = report.table
    return Document(
        report.title, [], columns, sections, [report.small_print], [report.answer], details=details
    )


def _has_open_end(test: Comparison) -> bool:
    return test.equivalence is not None and margins.is_one_sided(test.equivalence)


def _meaning(test: Comparison) -> str:
    words = words_of(test)
    return f"the {words.effect_name}" if test.design.over_time else words.contrast


def _abbreviations(columns: Sequence[Column]) -> list[str]:
    meanings = {
        Column("Eps."): "Eps. is Greenhouse and Geisser's epsilon, by which df is corrected.",
        Column("Eta²"): "Eta² is partial eta squared.",
    }
    return [meaning for column, meaning in meanings.items() if column in columns]


def _test_title(test: Comparison) -> str:
    name = p_values.test_name(test)[0]
    return name if name == f"{test.method} test" else f"{test.method} ({name})"


def averaged_times(test: Comparison) -> str:
    """Say which times the effect is averaged over, as in 'averaged from 0 to 5 min'."""
    if test.design.over_time:
        return ""
    if test.effect_span:
        return f"averaged {naming.when(test.effect_span, test._time_unit)}"
    return test._quantity.choose("averaged over time", "")


def periods_subtracted(test: Comparison) -> str:
    design = test.design
    names = [level_phrase(name, design.column or "period") for name in design.periods[::-1]]
    return test._quantity.minus_in_words(*(names or ["later", "earlier"]))


def _effect_facts(test: Comparison) -> list[Fact]:
    lines = []
    scale = sizes.of_effect(test, signed=True)
    if test.effect.estimate is not None:
        lines.append(("Effect", sizes.effect_with_interval(test, scale)))
        meaning = [f"the {words_of(test).effect_name}", averaged_times(test)]
        lines.append(("", ", ".join(filter(None, meaning))))
    if test.effect.cohen_d is not None:
        lines.append(("Cohen's d", sizes.d_text(test.effect.cohen_d)))
    if period := test.period_effect:
        size = f"{scale.text(period.estimate)}, {periods_subtracted(test)}"
        lines.append(("Period", f"{size} (two-sided {p_equation(period.p_value, test.alpha)})"))
    if test.outcomes:
        parts = (
            f"{part.outcome} {sizes.of_number(test, part.mean_difference)} "
            f"(d = {sizes.d_text(part.cohen_d)})"
            for part in test.outcomes
        )
        lines.append(("Outcomes", f"{', '.join(parts)}; these describe, and test nothing"))
    return lines


def _uncounted(tests: Sequence[Comparison]) -> list[str]:
    """Say how many subjects a sign or rank test had to leave out."""
    noun = words_of(tests[0]).noun
    exact = [test for test in tests if test.resampling != "wild-bootstrap"]
    counts = {
        "nothing to compare": max(test.n_uninformative for test in tests),
        "a score of exactly zero": max(
            (one.n_zero - one.n_uninformative for one in exact), default=0
        ),
    }
    return [
        f"{'A test leaves out up to' if len(tests) > 1 else 'The test leaves out'} "
        f"{counted(count, noun)} with {reason}."
        for reason, count in counts.items()
        if count
    ]
