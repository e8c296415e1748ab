"""Check a call against the table in `combinations.py`, and word the refusal."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from pairfn_cli.common.errors import UsageError
from pairfn_cli.common.shell import flag_of
from pairfn_cli.common.wording import in_words, upper_first
from pairfn_cli.settings import combinations as table
from pairfn_cli.settings.methods import METHODS, TESTS
from pairfn_cli.settings.options import Options


def listed(features: str) -> list[str]:
    """Split one of the table's lists into the names of its features."""
    return features.split(", ") if features else []


_ENTRIES = {
    entry.name: entry
    for entry in (*table.OPTIONS, *table.COMMANDS, *table.METHODS, *table.SPECIAL_CASES)
}
_COMMANDS = [entry.name for entry in table.COMMANDS]
# Those that --locate takes with any test.
_LOCATORS = [name for name, method in METHODS.items() if method.regions and not method.classical]
_NEUTRAL = {
    *(name for names in table.NEUTRAL_OPTIONS.values() for name in listed(names)),
    *(entry.name for entry in table.SPECIAL_CASES),
}
_ALLOWED = {
    frozenset((entry.name, other))
    for entry in _ENTRIES.values()
    for other in listed(entry.goes_with) + listed(entry.ignores)
}
_REASONS = {
    frozenset((entry.name, other)): reason
    for entry in _ENTRIES.values()
    for others, reason in entry.refuses.items()
    for other in listed(others)
}


def go_together(first: str, second: str) -> bool:
    """Return whether one call may have both features."""
    pair = frozenset((first, second))
    if pair in _REASONS:
        return False
    return pair in _ALLOWED or pair <= METHODS.keys() or not pair.isdisjoint(_NEUTRAL)


def check_call(command: str, *settings: Options) -> None:
    """Raise a UsageError unless the command and all its settings go together. No file is read."""
    call = _Call(settings)
    shown = call.options()
    _check_pairs({**shown, command: command})
    for method, rivals in call.chosen_methods():
        _check_method(method, rivals, {command: f"pairfn {command}", **shown})
    if call.margin:  # whether its ends are valid depends on --log
        call.margin.ends(ratios=call.has_ratios)


def check_options(settings: Options) -> None:
    """Raise a UsageError unless these options go together, whatever the command and method."""
    _check_pairs(_Call([settings]).options())


def first_obstacle(method: str, settings: Options) -> str | None:
    """Return the first of these options that rules the method out, or None."""
    return _first_refused(method, _Call([settings]).options())


def unused_options(command: str) -> tuple[str, ...]:
    """Return the keywords of the options that a command refuses or ignores."""
    whole = (entry.name for entry in table.OPTIONS if not entry.when)
    refused = (name for name in whole if not go_together(command, name))
    return (*map(_keyword, refused), *ignored_options(command))


def ignored_options(command: str) -> tuple[str, ...]:
    """Return the keywords of the options that a command accepts but does not use."""
    return tuple(map(_keyword, listed(_ENTRIES[command].ignores)))


class _Call:
    """Several settings read as one. An attribute that none of them has is None."""

    def __init__(self, settings: Collection[Options]) -> None:
        self._settings = settings

    def __getattr__(self, name: str) -> Any:
        return next((getattr(part, name) for part in self._settings if hasattr(part, name)), None)

    def options(self) -> dict[str, str]:
        """Map each option and special case of the call to its name in a message."""
        flags = [flag_of(name) for part in self._settings for name in part.changed()]
        shown = {flag: flag for flag in flags}
        for entry in _ENTRIES.values():
            if entry.when and (found := entry.when(self)):
                shown[entry.name] = found if isinstance(found, str) else entry.name
        return shown

    def chosen_methods(self) -> Iterator[tuple[str, Collection[str]]]:
        """Yield each method that will run, with the methods that could take its place."""
        if self.method:  # a command with a --method of its own does not run the tests
            yield self.method, METHODS
        else:
            yield from ((name, TESTS) for name in self.methods or ())
        if self.locate:
            yield self.locate, _LOCATORS


def _check_pairs(shown: Mapping[str, str]) -> None:
    """Refuse the first pair that does not go together, in the order of the table."""
    names = [name for name in shown if name not in _ENTRIES]
    names += [name for name in _ENTRIES if name in shown]
    for place, later in enumerate(names):
        if earlier := _first_refused(later, names[:place]):
            raise UsageError(_refusal(later, earlier, shown))


def _refusal(first: str, second: str, shown: Mapping[str, str]) -> str:
    reason = _REASONS.get(frozenset((first, second)))
    if first in _COMMANDS:
        opening = f"pairfn {first} does not take {shown[second]}."
        takers = in_words(name for name in _COMMANDS if go_together(name, second))
        return _sentences(opening, reason, takers and f"The commands that take it are {takers}.")
    opening = f"{upper_first(shown[first])} does not go with {shown[second]}."
    others = (entry.name for entry in table.OPTIONS if entry.name != first)
    partners = in_words(name for name in others if go_together(first, name))
    return _sentences(opening, reason or f"It goes with {partners or 'no other analysis option'}.")


def _check_method(method: str, rivals: Iterable[str], shown: Mapping[str, str]) -> None:
    obstacle = _first_refused(method, shown)
    if obstacle is None:
        return
    usable = in_words((name for name in rivals if not _first_refused(name, shown)), "or")
    raise UsageError(
        _sentences(
            f"The method {method} does not go with {shown[obstacle]}.",
            _REASONS.get(frozenset((method, obstacle))),
            usable and f"Choose {usable} instead.",
        )
    )


def _first_refused(feature: str, others: Iterable[str]) -> str | None:
    return next((other for other in others if not go_together(feature, other)), None)


def _sentences(*sentences: str | None) -> str:
    return " ".join(filter(None, sentences))


def _keyword(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")
