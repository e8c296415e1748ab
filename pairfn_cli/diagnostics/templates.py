"""Fill the facts of a warning into its sentences.

Beside Python's own formats, a sentence can use these:

    {column:quoted}        'site'
    {subjects:names 2}     'a', 'b' and 3 more
    {times:list 2}         1, 2 and 3 more
    {n:count curve}        1 curve, or 2 curves; a list is counted by its length
    {n:agree it|them}      the first form for one, and the second for any other number
    {span:option window}   --window with that value, ready to paste
    {options:options}      several options, from a dict
"""

from collections.abc import Mapping, Sized
from string import Formatter
from typing import Any

from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import counted, listing, quoted, quoted_listing

_MAX_LISTED = 12


class _FactFormatter(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        style, _, argument = format_spec.partition(" ")
        if style == "quoted":
            return quoted(value)
        if style == "names":
            return quoted_listing(value, int(argument or _MAX_LISTED))
        if style == "list":
            return listing(value, int(argument or _MAX_LISTED))
        if style == "count":
            return counted(_count(value), argument)
        if style == "agree":
            singular, plural = argument.split("|")
            return singular if _count(value) == 1 else plural
        if style == "option":
            return flags(**{argument: value})
        if style == "options":
            return flags(**value)
        return format(value, format_spec)


def _count(value: int | Sized) -> int:
    return len(value) if isinstance(value, Sized) else value


def fill(template: str, facts: Mapping[str, Any]) -> str:
    """Return the template with its facts filled in."""
    return _FactFormatter().format(template, **facts)


def facts_named(template: str) -> list[str]:
    """Return the names of the facts that a template uses."""
    return [name for _, name, _, _ in Formatter().parse(template) if name]
