"""Run the checks that the table names, and put what was noticed into words."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from pairfn_cli.common.notices import Concern, Log, Notice
from pairfn_cli.common.wording import in_words
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics.outcomes import FinishedTest
from pairfn_cli.diagnostics.table import WARNINGS
from pairfn_cli.diagnostics.table.entries import Wording
from pairfn_cli.diagnostics.templates import facts_named, fill
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.methods import METHODS
from pairfn_cli.settings.values import Span

Result = TypeVar("Result", Comparison, Location)

# These facts change what a warning says. The others only say how much, when or in whom.
_DEFINING_FACTS = ("column", "factor", "outcome", "method", "wider", "side", "direction", "extreme")
_COUNTING_FACTS = ("n", "rows")  # which a remedy may mention without becoming another remedy


def notices(log: Log, *methods: str) -> tuple[Notice, ...]:
    """Word the log's warnings, each once. Those for certain methods need one of `methods`."""
    found = []
    for concern in log.concerns:
        wording = WARNINGS[concern.code].wordings[concern.variant]
        applies_to = wording.applies_to
        if wording.about_gaps and any(METHODS[name].models_gaps for name in methods):
            continue
        if applies_to is None or any(applies_to(METHODS[name]) for name in methods):
            found.append(_worded(concern, wording))
    return tuple(dict.fromkeys(found))


def _worded(concern: Concern, wording: Wording) -> Notice:
    facts = concern.facts
    has_remedy = all(facts.get(name) is not None for name in facts_named(wording.remedy))
    remedy = wording.remedy if has_remedy else ""
    message = fill(" ".join(filter(None, [wording.sentence, remedy])), facts)
    return Notice(concern.code, message, _gist(concern, remedy))


def _gist(concern: Concern, remedy: str) -> tuple[str, ...]:
    """Return what a warning says and advises, without its numbers."""
    facts = concern.facts
    # A window follows from the numbers of one analysis. --na 999 and --na -1 are two remedies.
    advised = (
        name
        for name in facts_named(remedy)
        if name not in _COUNTING_FACTS and not isinstance(facts[name], Span)
    )
    defining = (name for name in _DEFINING_FACTS if name in facts)
    return concern.variant, remedy, *(str(facts[name]) for name in (*defining, *advised))


def check_cases(cases: Sequence[Case]) -> None:
    """Run the checks that precede a test. The cases share one set of curves and one log."""
    for code, kind in WARNINGS.items():
        if kind.check is None:
            continue
        for case in cases if kind.each_term else cases[:1]:
            for outcome in case.each_outcome:
                kind.check(outcome, partial(case.log.warn, code))


def with_warnings(case: Case, result: Result, settings: InferenceSettings, n_zero: int) -> Result:
    """Return the result with all its warnings. `n_zero` counts the subjects whose score is 0."""
    log = case.log.branch()
    finished = FinishedTest(case, result, settings, n_zero)
    for code, kind in WARNINGS.items():
        if kind.check_result:
            kind.check_result(finished, partial(log.warn, code))
    return replace(result, warnings=notices(log, result.method))


def caveats(results: Iterable[Comparison | Location]) -> str:
    """Return why the results' error rates may not hold, to follow 'because', or else ''."""
    codes = {notice.code for result in results for notice in result.warnings}
    return in_words(filter(None, (WARNINGS[code].caveat for code in sorted(codes))))
