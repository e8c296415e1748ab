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
    A row for each subject, condition and time, unless the keywords give another layout.
times : array, optional
    With it, `data` is an array of subject × time for each condition: (a, b), or a dict."""


def public(
    keywords: type, *settings: type[Options]
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """The docstring's line `{keywords}` becomes the settings' own text for each of `keywords`."""

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        @wraps(function)
        def called(*arguments: Arguments.args, **given: Arguments.kwargs) -> Returned:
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

        entries: dict[str, Field[Any]] = {}
        for entry in (entry for each in settings for entry in fields(each)):
            if keyword_of(entry.name) in keywords.__annotations__:
                entries.setdefault(keyword_of(entry.name), entry)
        signature = _signature(function, entries)
        called.__dict__["__signature__"] = signature
        listed = "\n".join(_help_lines(entries.values()))
        text = inspect.cleandoc(function.__doc__ or "")
        called.__doc__ = text.replace("{data}", _DATA).replace("{keywords}", listed)
        return called

    return decorate


def _signature(function: Callable[..., Any], entries: dict[str, "Field[Any]"]) -> inspect.Signature:
    """With each keyword in place of **options, so that a notebook can complete them."""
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
    sections: dict[str, list[Field[Any]]] = {}
    for entry in entries:
        sections.setdefault(entry.metadata["option"].section, []).append(entry)
    for section, members in sections.items():
        title = "Keywords" if section == "Options" else f"Keywords: {section.lower()}"
        yield from (title, "-" * len(title))
        for entry in members:
            yield f"{keyword_of(entry.name)} : {_form(entry)}"
            text = in_keywords(entry.metadata["option"].help).replace("Repeats.", "One, or a list.")
            yield textwrap.indent(textwrap.fill(text, _WIDTH - 4), "    ")
        yield ""


def _form(entry: "Field[Any]") -> str:
    kind = without_none(entry.type)
    form = "True or False" if kind is bool else entry.metadata["option"].metavar
    if get_origin(kind) is Literal:
        form = in_words(map(repr, get_args(kind)), "or")
    default = _default(entry)
    return f"{form}" if default is None or default is False else f"{form}, default {default!r}"


def whole(batch: Results[Result]) -> Results[Result]:
    if batch.errors:
        raise DataError("\n".join(failure.message for failure in batch.errors))
    return batch


def usable(batch: Results[Result]) -> Results[Result]:
    """With nothing to return, raise. A partial batch is returned, but never quietly."""
    if batch.errors and batch.results:
        messages = "\n".join(failure.message for failure in batch.errors)
        _warn_caller(f"Some analyses could not run: {messages}")
    return batch if batch.results else whole(batch)


def pass_on(notices: Iterable[Notice], notes: Iterable[str] = ()) -> None:
    """A figure or a table has no place for warnings."""
    for message in (*(f"{n.message} [{n.code}]" for n in dict.fromkeys(notices)), *notes):
        _warn_caller(message)


def _warn_caller(message: str) -> None:
    warnings.warn(in_keywords(message, SUGGESTED.get()), stacklevel=5)
