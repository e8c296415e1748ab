"""What makes a function public: help that lists its keywords, and messages that name them."""

import inspect
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import Field, fields
from functools import wraps
from typing import Any, Literal, ParamSpec, TypeVar, get_args, get_origin

from pairfn_cli.common.errors import DataError, PairfnError
from pairfn_cli.common.notices import Notice
from pairfn_cli.common.shell import SUGGESTED, keyword_of
from pairfn_cli.common.wording import in_words
from pairfn_cli.results.collection import Results
from pairfn_cli.settings.options import Options, without_none
from pairfn_cli.settings.spelling import in_keywords

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
Result = TypeVar("Result")

_WIDTH = 88
_DATA = """\
data : path, DataFrame, a list of those, or arrays
    A table should have one row for each subject, condition and time. Use the keywords
    to describe any other layout.
times : array, optional
    Give the times if `data` holds arrays. Each condition is then an array of subjects ×
    times, and `data` is a pair (control, treatment) or a dict of them."""


def public(
    keywords: type, *settings: type[Options]
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Decorate a public function: check its keywords, and name keywords in its errors.

    The line `{keywords}` of its docstring is replaced by the help of each option in `keywords`.
    """

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        @wraps(function)
        def wrapper(*arguments: Arguments.args, **given: Arguments.kwargs) -> Returned:
            unknown = given.keys() - signature.parameters.keys()
            if unknown:
                raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
            token = SUGGESTED.set({})
            try:
                return function(*arguments, **given)
            except PairfnError as error:
                error.args = (in_keywords(str(error), SUGGESTED.get()),)
                raise
            finally:
                SUGGESTED.reset(token)

        entries = _fields_by_keyword(keywords, settings)
        signature = _signature(function, entries)
        wrapper.__dict__["__signature__"] = signature
        listed = "\n".join(_help_lines(entries.values()))
        text = inspect.cleandoc(function.__doc__ or "")
        wrapper.__doc__ = text.replace("{data}", _DATA).replace("{keywords}", listed)
        return wrapper

    return decorate


def _fields_by_keyword(
    keywords: type, settings: Iterable[type[Options]]
) -> dict[str, "Field[Any]"]:
    """Return the field behind each keyword. Where settings share a keyword, the first wins."""
    entries: dict[str, Field[Any]] = {}
    for entry in (entry for each in settings for entry in fields(each)):
        if keyword_of(entry.name) in keywords.__annotations__:
            entries.setdefault(keyword_of(entry.name), entry)
    return entries


def _signature(function: Callable[..., Any], entries: dict[str, "Field[Any]"]) -> inspect.Signature:
    """Return the signature with each keyword spelled out, so that a notebook can complete it."""
    named = [
        parameter.replace(annotation=inspect.Parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.kind != inspect.Parameter.VAR_KEYWORD
    ]
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=_default(entry))
        for name, entry in entries.items()
    ]
    return inspect.Signature([*named, *keywords])


def _default(entry: "Field[Any]") -> object:
    if isinstance(entry.default, tuple):
        return next(iter(entry.default), None)
    return entry.default


def _help_lines(entries: Iterable["Field[Any]"]) -> Iterator[str]:
    """Yield the docstring's lines on the keywords, in the sections of the command's help."""
    sections: dict[str, list[Field[Any]]] = {}
    for entry in entries:
        sections.setdefault(entry.metadata["option"].section, []).append(entry)
    for section, members in sections.items():
        title = "Keywords" if section == "Options" else f"Keywords: {section.lower()}"
        yield from (title, "-" * len(title))
        for entry in members:
            yield f"{keyword_of(entry.name)} : {_accepted_values(entry)}"
            text = in_keywords(entry.metadata["option"].help)
            if entry.metadata["option"].repeats:
                text += " Give one item or a list."
            yield textwrap.indent(textwrap.fill(text, _WIDTH - 4), "    ")
        yield ""


def _accepted_values(entry: "Field[Any]") -> str:
    kind = without_none(entry.type)
    form = "True or False" if kind is bool else entry.metadata["option"].metavar
    if get_origin(kind) is Literal:
        form = in_words(map(repr, get_args(kind)), "or")
    default = _default(entry)
    return f"{form}" if default is None or default is False else f"{form}, default {default!r}"


def require_all(batch: Results[Result]) -> Results[Result]:
    """Return the results, or raise a DataError if any analysis failed."""
    if batch.errors:
        raise DataError("\n".join(failure.message for failure in batch.errors))
    return batch


def require_some(batch: Results[Result]) -> Results[Result]:
    """Return the results, with a warning if some analyses failed. Raise if all of them did."""
    if batch.errors and batch.results:
        messages = "\n".join(failure.message for failure in batch.errors)
        _warn_caller(f"Some analyses could not run: {messages}")
    return batch if batch.results else require_all(batch)


def issue_warnings(notices: Iterable[Notice], notes: Iterable[str] = ()) -> None:
    """Issue notices as Python warnings, since a figure or a table has no place for them."""
    for message in (*(f"{n.message} [{n.code}]" for n in dict.fromkeys(notices)), *notes):
        _warn_caller(message)


def _warn_caller(message: str) -> None:
    warnings.warn(in_keywords(message, SUGGESTED.get()), stacklevel=5)
