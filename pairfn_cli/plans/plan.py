"""Read a plan from TOML, and check all of it before any data are read.

Users keep their plans, so a later release must read every `format_version` up to its own.
"""

import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import Field, dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pairfn_cli import __version__
from pairfn_cli.common.errors import DataError, PairfnError, UsageError, require
from pairfn_cli.common.shell import BLANK
from pairfn_cli.common.wording import in_words, quoted
from pairfn_cli.plans.calls import CALLS, Call, PlotCall
from pairfn_cli.reporting.export.destination import figure_format, format_of
from pairfn_cli.reporting.export.formats import ANALYSIS_FORMATS
from pairfn_cli.settings.checking import unused_options
from pairfn_cli.settings.options import without_none
from pairfn_cli.settings.values import texts

FORMAT_VERSION = 1

_OF_THE_PLAN = ("format_version", "title", "step")
_OF_A_STEP = ("heading", "command", "output")
# Without these, a step would misread the values. So a step that cannot take them is refused.
_NEVER_DROPPED = {"circular"}
_DECLARED = {command: kind.declared() for command, kind in CALLS.items()}
_OPTIONS = {keyword: entry for own in _DECLARED.values() for keyword, entry in own.items()}


@dataclass(frozen=True)
class Step:
    number: int  # from 1
    heading: str | None
    data: tuple[str, ...]  # relative to the plan's folder
    call: Call[Any]
    output: Path | None


@dataclass(frozen=True)
class StudyPlan:
    path: Path
    text: str
    title: str | None
    steps: tuple[Step, ...]
    notes: tuple[str, ...]  # on shared options that were not applied

    def place(self, step: Step) -> str:
        return _place(self.path, step.number, step.heading)


def read_plan(path: Path, overrides: Mapping[str, Any]) -> StudyPlan:
    """Return the plan, or refuse its first mistake. `overrides` replace options in every step."""
    text = _read_text(path)
    with naming_errors(str(path)):
        try:
            content = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise UsageError(
                f"this is not valid TOML: {error}. Write each line as key = value, with text in "
                'quotes, such as between = "arm".'
            ) from None
    with naming_errors(f"{path}, key 'format_version'"):
        _check_version(content.get("format_version", FORMAT_VERSION))
    shared = _checked_keys(content, str(path), (*_OF_THE_PLAN, "data", *_OPTIONS))
    tables = shared.pop("step", None)
    title = shared.pop("title", None)
    shared.pop("format_version", None)
    require(
        isinstance(tables, list) and bool(tables) and all(isinstance(one, dict) for one in tables),
        f"{path}: a plan needs at least one step. Begin each with the line [[step]], and give it a "
        'command, such as command = "test".',
    )
    builder = _StepBuilder(path, shared, overrides)
    steps = tuple(builder.build(number, table) for number, table in enumerate(tables, 1))
    return StudyPlan(path, text, title or None, steps, builder.notes())


@contextmanager
def naming_errors(place: str) -> Iterator[None]:
    """Put the place in the plan before the message of any error that a user can fix."""
    try:
        yield
    except PairfnError as error:
        error.args = (f"{place}: {error}",)
        raise


def key_of(keyword: str) -> str:
    """Return an option's key in a plan, which is its long name."""
    return keyword if keyword in _OF_THE_PLAN else keyword.replace("_", "-")


def _place(path: Path, number: int, heading: object) -> str:
    return f"{path}, step {number}" + (f" ({heading})" if heading else "")


def _read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except FileNotFoundError:
        raise DataError(
            f"{path}: no such file. To start a plan, run pairfn inspect DATA -o plan.toml."
        ) from None
    except OSError as error:
        raise DataError(f"{path}: cannot be read ({error.strerror}).") from None
    except UnicodeError:
        raise UsageError(f"{path}: a plan must be text in UTF-8. Save it again as UTF-8.") from None


def _check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise UsageError(f"this takes a whole number from 1, such as {FORMAT_VERSION}.")
    require(
        version <= FORMAT_VERSION,
        f"this plan has format {version}, but pairfn {__version__} reads formats up to "
        f"{FORMAT_VERSION}. Upgrade pairfn to run it.",
    )


def _checked_keys(table: Mapping[str, Any], place: str, valid: Collection[str]) -> dict[str, Any]:
    """Return the entries by their keywords. Refuse an unknown key, or a value of the wrong kind."""
    entries: dict[str, Any] = {}
    for key, value in table.items():
        keyword = key.replace("-", "_")
        with naming_errors(f"{place}, key {quoted(key)}"):
            if keyword not in valid:
                raise UsageError(_unknown(keyword, valid))
            require(keyword not in entries, "this option is given twice. Keep one of the two.")
            if keyword not in ("step", "format_version"):
                _check_value(keyword, value)
        entries[keyword] = value
    return entries


def _unknown(keyword: str, valid: Collection[str]) -> str:
    if keyword in _OF_THE_PLAN:
        return "this key is for the whole plan. Move it above the first [[step]]."
    if keyword in _OF_A_STEP:
        return "this key is for one step. Move it below a [[step]]."
    [nearest] = get_close_matches(keyword.lower().lstrip("_"), valid, n=1, cutoff=0)
    advice = f"The nearest valid key is '{key_of(nearest)}'."
    if takers := [command for command in CALLS if keyword in _DECLARED[command]]:
        return f"this step's command does not take it; it is for {in_words(takers)}. {advice}"
    return f"there is no such key. {advice}"


def _check_value(keyword: str, value: object) -> None:
    """Refuse what an option would otherwise take for something else, as "no" for true."""
    items = list(_items(value))
    require(BLANK not in items, f"this is still a blank ({BLANK}). Fill it in, or delete the line.")
    if keyword not in _OPTIONS:
        is_list = keyword == "data" and isinstance(value, list) and bool(value)
        is_text = all(isinstance(item, str) and "\0" not in item for item in items)
        is_removed = value is False and keyword != "command"
        require(
            is_removed or (is_text and (is_list or isinstance(value, str))),
            f"this takes text in quotes{', or a list of such' if keyword == 'data' else ''}.",
        )
        return
    entry = _OPTIONS[keyword]
    if entry.type is bool:
        require(isinstance(value, bool), "this takes true or false, without quotes.")
        return
    require(value is not True, "this takes a value, and not true.")
    if isinstance(value, list):
        require(
            not any(isinstance(item, list | dict | bool) for item in value),
            "a list may hold only text and numbers.",
        )
    if isinstance(value, list | dict):
        require(
            entry.metadata["option"].parse is not None and entry.type is not str,
            "this takes one value, and not a list or a table.",
        )


def _items(value: object) -> Iterator[object]:
    if isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _items(item)
    else:
        yield value


class _StepBuilder:
    """Builds each step from the shared options and its own, and remembers what it left out."""

    def __init__(self, path: Path, shared: Mapping[str, Any], overrides: Mapping[str, Any]) -> None:
        self._path = path
        self._shared = {name: value for name, value in shared.items() if value is not False}
        self._overrides = overrides
        self._unused = [name for name in self._shared if name != "data"]
        self._notes: list[str] = []

    def notes(self) -> tuple[str, ...]:
        idle = (
            f"{self._path}: the shared key '{key_of(name)}' has no effect, because no step uses it."
            for name in self._unused
        )
        return (*self._notes, *idle)

    def build(self, number: int, table: Mapping[str, Any]) -> Step:
        place = _place(self._path, number, table.get("heading"))
        kind = _chosen_call(table, place)
        own = _checked_keys(table, place, (*_OF_A_STEP, "data", *_DECLARED[kind.command]))
        given = self._inherited(kind, own, place) | own | dict(self._overrides)
        options = {
            name: _as_option(value, _DECLARED[kind.command][name])
            for name, value in given.items()
            if name in _OPTIONS and value is not False
        }
        try:
            call = kind.of(options)
        except UsageError as error:
            culprit = _culprit(kind, options, str(error))
            shared = "" if culprit in own else "shared "
            key = f", {shared}key '{key_of(culprit)}'" if culprit else ""
            raise UsageError(f"{place}{key}: {error}") from None
        data = given.get("data", self._shared.get("data"))
        require(
            bool(data), f"{place}: the key 'data' is missing. Add one like data = \"trial.csv\"."
        )
        output = self._path.parent / own["output"] if own.get("output") else None
        with naming_errors(f"{place}, key 'output'"):
            if output and kind is PlotCall:
                figure_format(output)
            elif output:
                format_of(output, ANALYSIS_FORMATS)
        return Step(number, own.get("heading") or None, texts(data), call, output)

    def _inherited(
        self, kind: type[Call[Any]], own: Mapping[str, Any], place: str
    ) -> dict[str, Any]:
        """Return the shared options that the step takes and does not replace."""
        declared = _DECLARED[kind.command]
        taken = declared.keys() - (set(unused_options(kind.command)) - _NEVER_DROPPED) - own.keys()
        inherited = {}
        for name, value in self._shared.items():
            if name in taken and _is_for_another_command(name, value, declared[name]):
                self._notes.append(
                    f"{place}: {kind.command} has no {key_of(name)} {quoted(str(value))}, so this "
                    "step uses its default."
                )
            elif name in taken:
                inherited[name] = value
        self._unused = [name for name in self._unused if name not in inherited]
        return inherited


def _chosen_call(table: Mapping[str, Any], place: str) -> type[Call[Any]]:
    if "command" not in table:  # perhaps misspelt, which is then the mistake to name
        _checked_keys(table, place, (*_OF_A_STEP, "data", *_OPTIONS))
    command = table.get("command")
    choices = in_words(CALLS, "or")
    require(command is not None, f"{place}: the key 'command' is missing. It takes {choices}.")
    require(
        isinstance(command, str) and command in CALLS,
        f"{place}, key 'command': this takes {choices}; not {quoted(str(command))}.",
    )
    return CALLS[str(command)]


def _is_for_another_command(keyword: str, value: object, entry: "Field[Any]") -> bool:
    """Whether a value is not among this option's choices, but is valid in another command."""
    kind = without_none(entry.type)
    if get_origin(kind) is not Literal or value in get_args(kind):
        return False
    takers = (call for command, call in CALLS.items() if keyword in _DECLARED[command])
    return any(_refusal(call, {keyword: value}) is None for call in takers)


def _as_option(value: object, entry: "Field[Any]") -> object:
    """A table stands for repeats of NAME=TEXT, even if the option itself only takes text."""
    option = entry.metadata["option"]
    if isinstance(value, dict) and option.parse is texts and "=" in (option.metavar or ""):
        return [f"{name}={text}" for name, text in value.items()]
    return value


def _refusal(kind: type[Call[Any]], options: Mapping[str, Any]) -> str | None:
    try:
        kind.of(options)
    except UsageError as error:
        return str(error)
    return None


def _culprit(kind: type[Call[Any]], options: Mapping[str, Any], refusal: str) -> str | None:
    """Return the option that is refused on its own, or else the last one that the refusal needs."""
    for name, value in options.items():
        if _refusal(kind, {name: value}) == refusal:
            return name
    for name in reversed(list(options)):
        others = {other: value for other, value in options.items() if other != name}
        if _refusal(kind, others) != refusal:
            return name
    return None
