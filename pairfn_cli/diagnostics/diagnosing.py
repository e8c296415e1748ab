"""Run the checks that the table names, and word what they and the earlier steps have noticed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from string import Formatter
from typing import Any, TypeVar

from pairfn_cli.common.notices import Log, Notice
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import counted, in_words, listing, quoted, quoted_listing
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics.outcomes import Tested
from pairfn_cli.diagnostics.table import WARNINGS
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.methods import METHODS

Result = TypeVar("Result", Comparison, Location)


class _Template(Formatter):
    """The formats that the table's sentences use, beside Python's own."""

    def format_field(self, value: Any, format_spec: str) -> str:
        style, _, argument = format_spec.partition(" ")
        if style == "quoted":
            return quoted(value)
        if style == "names":
            return quoted_listing(value, int(argument or 12))
        if style == "list":
            return listing(value, int(argument or 12))
        if style == "count":
            return counted(value if isinstance(value, int) else len(value), argument)
        if style == "option":
            return flags(**{argument: value})
        if style == "options":
            return flags(**value)
        return format(value, format_spec)


def _is_known(template: str, facts: Mapping[str, Any]) -> bool:
    names = (name for _, name, _, _ in Formatter().parse(template) if name)
    return all(facts.get(name) is not None for name in names)


def notices(log: Log, *methods: str) -> tuple[Notice, ...]:
    """The warnings that concern any of these methods or, with none named, all. Each comes once."""
    found = []
    for code, variant, facts in log.concerns:
        wording = WARNINGS[code].wordings[variant]
        if wording.concerns and not any(wording.concerns(METHODS[name]) for name in methods):
            continue
        parts = [wording.sentence]
        if wording.remedy and _is_known(wording.remedy, facts):
            parts.append(wording.remedy)
        found.append(Notice(code, _Template().format(" ".join(parts), **facts)))
    return tuple(dict.fromkeys(found))


def check_cases(cases: Sequence[Case]) -> None:
    """The questions about one set of curves, which share their log."""
    for code, kind in WARNINGS.items():
        for case in cases if kind.each_term else cases[:1]:
            for outcome in case.each_outcome if kind.check else ():
                assert kind.check is not None
                kind.check(outcome, partial(case.log.warn, code))


def with_warnings(case: Case, result: Result, settings: InferenceSettings, n_zero: int) -> Result:
    """`n_zero` counts the subjects that carry no sign."""
    log = case.log.branch()
    tested = Tested(case, result, settings, n_zero)
    for code, kind in WARNINGS.items():
        if kind.check_result:
            kind.check_result(tested, partial(log.warn, code))
    return replace(result, warnings=notices(log, result.method))


def caveats(results: Iterable[Comparison | Location]) -> str:
    """Why their error rates may not hold, after 'because'; empty if nothing says so."""
    codes = {notice.code for result in results for notice in result.warnings}
    return in_words(filter(None, (WARNINGS[code].caveat for code in sorted(codes))))
