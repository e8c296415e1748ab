"""The warnings of a call as lines of text, each with the analyses that it concerns."""

from collections.abc import Iterable, Sequence
from typing import Any

from pairfn_cli.common.notices import Notice
from pairfn_cli.common.wording import describe_analysis
from pairfn_cli.diagnostics.merging import MergedWarning, Name, merge_warnings
from pairfn_cli.results.records import Analysis

Warnings = Iterable[tuple[Analysis | str | None, Iterable[Notice]]]


def warnings_of(results: Iterable[Any]) -> Warnings:
    """Yield what each test, location, description or picture is about, and its warnings."""
    for result in results:
        about = getattr(result, "about", result)
        if not isinstance(about, Analysis):
            about = describe_analysis(about.file, about.outcome, about.group)
        yield about, result.warnings


def warning_lines(warnings: Warnings, in_json: bool) -> list[str]:
    """Return a line for each warning, with those that repeat across analyses merged."""
    given = [(about, tuple(notices)) for about, notices in warnings]
    merged = merged_warnings(
        given,
        "--json gives the others" if in_json else "run another on its own to see its details",
    )
    source = _shared_source([about for about, _ in given]) if merged else ""
    return [
        ": ".join(filter(None, [source, scope, f"{notice.message} [{notice.code}]"]))
        for scope, notice in merged
    ]


def merged_warnings(warnings: Warnings, where_else: str = "") -> list[MergedWarning]:
    """Merge the warnings that repeat. `where_else` says where the others' details are."""
    given = [(about, tuple(notices)) for about, notices in warnings]
    if not any(notices for _, notices in given):
        return []
    named = [(_name(about), notices) for about, notices in given]
    each = ((name, notice) for name, notices in named for notice in notices)
    return merge_warnings(each, [name for name, _ in named], where_else)


def _name(about: Analysis | str | None) -> Name:
    """Return the parts of an analysis's name, from the widest to the narrowest."""
    if not isinstance(about, Analysis):
        return describe_analysis(about)
    from pairfn_cli.design.case import words_of

    words = words_of(about)
    levels = (f"{column}={level}" for column, level in about.group.items())
    file = describe_analysis(about.file)
    return file, about.outcome, *levels, about.summary or "", words.name or words.contrast


def _shared_source(abouts: Sequence[Analysis | str | None]) -> str:
    """Name the file, outcome and group of the call, as far as all its analyses share them."""
    analyses = [about for about in abouts if isinstance(about, Analysis)]
    if not analyses:
        names = {about for about in abouts if isinstance(about, str)}
        return describe_analysis(names.pop()) if len(names) == 1 else ""
    first = analyses[0]
    if any(analysis.file != first.file for analysis in analyses):
        return ""
    one_outcome = all(analysis.outcome == first.outcome for analysis in analyses)
    one_group = all(analysis.group == first.group for analysis in analyses)
    return describe_analysis(
        first.file, first.outcome if one_outcome else None, first.group if one_group else None
    )
