"""The report of `pairfn test`."""

from collections.abc import Callable, Sequence
from itertools import groupby

from pairfn_cli.common.wording import some_in_words
from pairfn_cli.design.case import identity, words_of
from pairfn_cli.reporting.text import margins, phrases, verdicts
from pairfn_cli.reporting.text.cells import mean_facts
from pairfn_cli.reporting.text.document import Column, Document, Screen, tabulate
from pairfn_cli.reporting.text.formatting import p_text
from pairfn_cli.reporting.text.phrases import sketch_facts
from pairfn_cli.results.records import Analysis, Comparison
from pairfn_cli.settings.methods import METHODS

MEANING = Column("Meaning", numeric=False, aside=True)
Columns = dict[Column, Callable[[Comparison], str]]


def describe_comparisons(results: Sequence[Comparison], screen: Screen) -> Document:
    analyses = [list(tests) for _, tests in groupby(results, identity)]
    return _single(analyses[0], screen) if len(analyses) == 1 else _batch(analyses)


def answer(tests: Sequence[Comparison]) -> str:
    """To the question of one analysis."""
    sentences = (
        verdicts.conclusion(tests),
        verdicts.disagreement(tests),
        verdicts.smoothing_remark(tests),
        margins.verdict(tests),
    )
    return " ".join(filter(None, sentences))


def _single(tests: list[Comparison], screen: Screen) -> Document:
    first = tests[0]
    facts = [
        *phrases.opening_facts(first),
        *_smoothing_facts(tests),
        *mean_facts([first]),
        *phrases.effect_facts(first),
        *margins.facts(first),
        *sketch_facts(first, screen),
    ]
    columns: Columns = {Column("Test", numeric=False, wraps=True): _test_title}
    if any(map(verdicts.shows_statistic, tests)):
        columns[Column("Statistic")] = verdicts.statistic
    if any(test.null_mean is not None for test in tests):
        columns[Column("Null mean")] = lambda test: (
            "-" if test.null_mean is None else f"{test.null_mean:.12g}"
        )
    columns[Column("p")] = lambda test: p_text(test.p_value)
    if any(test.p_unsmoothed is not None for test in tests):
        columns[Column("Unsmoothed p")] = lambda test: p_text(test.p_unsmoothed)
    paragraphs = [answer(tests), _small_print(tests)]
    return Document(
        phrases.title(first), facts, list(columns), [tabulate(tests, columns)], paragraphs
    )


def _batch(analyses: list[list[Comparison]]) -> Document:
    """A line for each result. What they all share is said once, above."""
    firsts = [tests[0] for tests in analyses]
    everything = [test for tests in analyses for test in tests]
    heading, facts = phrases.batch_heading(firsts)
    facts += [*_smoothing_facts(everything), *mean_facts(firsts)]
    name = phrases.namer(firsts)
    several_methods = any(len(tests) > 1 for tests in analyses)
    leading = set(map(id, firsts))

    def once(cell: Callable[[Comparison], str]) -> Callable[[Comparison], str]:
        """What an analysis's tests share stands beside the first."""
        return lambda test: cell(test) if id(test) in leading else ""

    columns: Columns = {phrases.name_column(firsts): once(name)}
    if len({first_test.n_pairs for first_test in firsts}) > 1:
        columns[Column("n")] = once(lambda test: f"{test.n_pairs:,}")
    if len({test.method for test in everything}) > 1:
        columns[Column("Test", numeric=False)] = lambda test: test.method
    margined = [first_test for first_test in firsts if first_test.equivalence]
    # The columns of a margin take the room of the statistic.
    if margined or not any(map(verdicts.shows_statistic, everything)):
        facts += [] if several_methods else [("Test", _tests_used(firsts, with_letters=False))]
    elif len(titles := set(map(_test_title, everything))) == 1:
        facts.append(("Test", titles.pop()))
        columns[Column(verdicts.test_name(firsts[0])[1])] = verdicts.statistic_number
    else:
        facts += [] if several_methods else [("Test", _tests_used(firsts, with_letters=True))]
        columns[Column("Statistic")] = verdicts.statistic
    columns[Column("p")] = lambda test: p_text(test.p_value)
    if firsts[0].adjust != "none":
        columns[Column("Adj. p")] = lambda test: p_text(test.p_adjusted)
    if any(first_test.effect.estimate is not None for first_test in firsts):
        effects, fact = _effect_columns(firsts, with_d=not (several_methods or margined))
        columns |= {column: once(cell) for column, cell in effects.items()}
        facts.append(("Effect", fact))
        facts += _effect_remarks(firsts, name)

    headline = verdicts.headline(analyses, phrases.namer(firsts, by_contrast=False), name)
    if margined:
        columns[Column("Equiv. p")] = once(margins.p_cell)
        columns[Column("Verdict", numeric=False)] = margins.verdict_cell
        facts.append(("Margin", margins.shared(margined)))
        headline += f" {margins.tally(margined, name)}"
    headline = f"{headline} {verdicts.doubts(analyses, name)}".strip()
    if phrases.are_terms(firsts):
        columns[MEANING] = once(lambda test: words_of(test).contrast_in_full)
    sections = [
        tabulate(tests, columns) for tests in (analyses if several_methods else [everything])
    ]
    return Document(heading, facts, list(columns), sections, [headline, _small_print(everything)])


def _effect_columns(results: Sequence[Comparison], with_d: bool) -> tuple[Columns, str]:
    """And what the effects are."""
    first = results[0]
    fact = words_of(first).effect_kind(first.effect) + phrases.over_time(first)
    columns: Columns = {Column("Effect"): lambda test: phrases.size_of(test, test.effect.estimate)}
    units = set() if first._in_ratios else {result.unit for result in results}
    if len(units) > 1:
        columns[Column("Unit", numeric=False, wraps=True)] = lambda test: test.unit or ""
        with_d = False
    elif any(units):
        fact += f", in {first.unit}"
    if any(result.equivalence for result in results):
        columns[Column(margins.narrow_level(first))] = margins.narrow_ends
    else:
        columns[Column(phrases.level(first.effect))] = phrases.interval
    if with_d and any(result.effect.cohen_d is not None for result in results):
        columns[Column("d")] = lambda test: phrases.d_text(test.effect.cohen_d)
    return columns, fact


def _effect_remarks(
    results: Sequence[Comparison], name: Callable[[Analysis], str]
) -> list[phrases.Fact]:
    concerned: dict[str, list[str]] = {}
    for result in results:
        if remark := words_of(result).effect_remark(result.effect):
            concerned.setdefault(remark, []).append(name(result))
    return [
        ("", remark if len(names) == len(results) else f"{some_in_words(names, 4)}: {remark}")
        for remark, names in concerned.items()
    ]


def _test_title(test: Comparison) -> str:
    return f"{test.method} ({verdicts.test_name(test)[0]})"


def _tests_used(tests: Sequence[Comparison], with_letters: bool) -> str:
    """A term with time has the scan, whatever the others have."""
    titles = []
    for method in dict.fromkeys(test.method for test in tests):
        alike = [test for test in tests if test.method == method]
        names = dict.fromkeys(map(verdicts.test_name, alike))
        if with_letters and verdicts.shows_statistic(alike[0]):
            titles.append(f"{method} ({'; '.join(f'{letter}: {name}' for name, letter in names)})")
        else:
            titles.append(_test_title(alike[0]))
    return "; ".join(titles)


def _smoothing_facts(tests: Sequence[Comparison]) -> list[phrases.Fact]:
    smoothings = (test.smoothing for test in tests if METHODS[test.method].smoothed)
    return [] if tests[0].summary else [("Smoothing", phrases.smoothing_used(*smoothings))]


def _small_print(tests: list[Comparison]) -> str:
    methods = {test.method for test in tests}
    remarks = [verdicts.p_value_basis(tests)]
    if len(methods) > 1:
        remarks.append("The methods are not adjusted for one another.")
    if phrases.are_terms(tests):
        remarks.append("Each term is tested allowing for the others.")
    if caution := margins.caution(tests):
        remarks.append(caution)
    remarks += [
        method.remark.format(words_of(tests[0]).values)
        for name, method in METHODS.items()
        if name in methods and method.remark
    ]
    if any(words_of(test).is_extension for test in tests):
        remarks.append("This design is pairfn's extension of Meyer's tests.")
    if any(test._weighs_time for test in tests):
        remarks.append("Ranks and signs are weighted by elapsed time.")
    scorers = f"{words_of(tests[0]).noun.capitalize()}s"
    if lacking := max(test.n_uninformative for test in tests):
        remarks.append(
            f"{scorers} that lack the values to compare ({lacking} at most) do not count in a test."
        )
    if zeros := max(test.n_zero - test.n_uninformative for test in tests):
        remarks.append(
            f"{scorers} that score exactly zero ({zeros} at most) do not count in a test."
        )
    return " ".join(remarks).strip()
