"""Find what each --label names, among the columns and levels that a call's results show."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import NamedTuple, TypeVar

from pairfn_cli.common.errors import UsageError, require
from pairfn_cli.common.shell import flags
from pairfn_cli.common.units import without_unit
from pairfn_cli.common.wording import in_words, quoted, quoted_listing
from pairfn_cli.reading.labels import fold
from pairfn_cli.reporting.labels.copies import column_title, relabel
from pairfn_cli.results.collection import Results
from pairfn_cli.results.labels import Labels
from pairfn_cli.settings.labels import Label, LabelSettings

Result = TypeVar("Result")


class _Target(NamedTuple):
    """A column, or one of its levels."""

    column: str
    level: str | None = None

    @property
    def name(self) -> str:
        return self.column if self.level is None else self.level

    @property
    def in_full(self) -> str:
        """The name that --label cannot mistake for another."""
        return f"{self.column}:{self.level or ''}"

    def __str__(self) -> str:
        column = f"the column {quoted(self.column)}"
        return column if self.level is None else f"the level {quoted(self.level)} of {column}"


@dataclass(frozen=True)
class _Names(Labels):
    """Labels that change nothing, and note every name that they are asked for."""

    columns: dict[str, str] = field(default_factory=dict)
    levels: dict[str, dict[str, str]] = field(default_factory=dict)
    times: dict[str, None] = field(default_factory=dict)

    def column(self, name: str) -> str:
        return name and self.columns.setdefault(name, name)

    def time(self, name: str) -> str:
        self.times[name] = None
        return self.column(name)

    def level(self, column: str, name: str) -> str:
        return name and self.levels.setdefault(self.column(column), {}).setdefault(name, name)

    @property
    def targets(self) -> list[_Target]:
        levels = (_Target(column, name) for column, held in self.levels.items() for name in held)
        return [*map(_Target, self.columns), *levels]

    def named(self, wanted: str) -> list[_Target]:
        """Return what has this name. Case and spaces are ignored only if nothing matches."""
        spellings: tuple[Callable[[str], str], ...] = (str, fold)
        for plain in spellings:
            for with_unit in (True, False):
                found = [
                    target
                    for target in self.targets
                    if plain(wanted) in map(plain, _ways_to_write(target, with_unit))
                ]
                if found:
                    return found
        return [_Target(name) for name in self.times] if fold(wanted) == "time" else []


def _ways_to_write(target: _Target, with_unit: bool) -> tuple[str, str]:
    if not with_unit:
        target = target._replace(column=without_unit(target.column))
    return target.name, target.in_full


def with_labels(batch: Results[Result], settings: LabelSettings) -> Results[Result]:
    """Return the results with their labels stored, and a note on each label that names nothing."""
    labels, notes = match_labels(batch.results, settings)
    if labels is None:
        return batch
    results = tuple(replace(result, _labels=labels) for result in batch)  # type: ignore[type-var]
    return replace(batch, results=results, notes=(*batch.notes, *notes))


def match_labels(
    results: Sequence[object], settings: LabelSettings
) -> tuple[Labels | None, list[str]]:
    """Return the labels, if any were given, and the notes on those that name nothing."""
    if not (settings.label and results):
        return None, []
    names = _Names()
    for result in results:
        relabel(result, names)
    texts: dict[_Target, str] = {}
    notes = []
    for label in settings.label:
        if not (found := names.named(label.name)):
            notes.append(_unmatched(label, names))
            continue
        _require_one(label, found)
        earlier = texts.setdefault(found[0], label.text)
        require(
            earlier == label.text,
            f"--label gives {found[0]} two texts, {quoted(earlier)} and {quoted(label.text)}. "
            "Keep one.",
        )
    by_column = {
        column: _in_order((_Target(column, name) for name in held), texts)
        for column, held in names.levels.items()
    }
    labels = Labels(_in_order(map(_Target, names.columns), texts), by_column)
    _require_distinct({name: column_title(name, labels) for name in labels.columns})
    for of_column in by_column.values():
        _require_distinct(of_column)
    return labels, notes


def _require_one(label: Label, found: Sequence[_Target]) -> None:
    if len(found) > 1:
        choices = (flags(label=Label(target.in_full, label.text)) for target in found)
        raise UsageError(
            f"The name {quoted(label.name)} in --label could be {in_words(map(str, found), 'or')}. "
            f"Say which, with {in_words(choices, 'or')}"
        )


def _unmatched(label: Label, names: _Names) -> str:
    known = {way: None for target in names.targets for way in _ways_to_write(target, False)}
    folded = {fold(name): name for name in known if (":" in name) <= (":" in label.name)}
    nearest = get_close_matches(fold(label.name), folded, n=1, cutoff=0.5)
    shown = dict.fromkeys(target.name for target in names.targets)
    advice = (
        f"The nearest name is {quoted(folded[nearest[0]])}."
        if nearest
        else f"Their names are {quoted_listing(shown)}."
    )
    return (
        f"The label for {quoted(label.name)} has no effect, because these results show no level "
        f"or column of that name. {advice}"
    )


def _in_order(targets: Iterable[_Target], texts: Mapping[_Target, str]) -> dict[str, str]:
    """Map each name to its text. Those with a label swap places, and the others keep theirs."""
    usual = list(targets)
    as_given = (target for target in texts if target in usual)
    ordered = (next(as_given) if target in texts else target for target in usual)
    return {target.name: texts.get(target, target.name) for target in ordered}


def _require_distinct(texts: Mapping[str, str]) -> None:
    first_with: dict[str, str] = {}
    for name, text in texts.items():
        other = first_with.setdefault(text, name)
        require(
            other == name,
            f"--label would show both {quoted(other)} and {quoted(name)} as {quoted(text)}. A "
            "label does not merge them, so give each its own text.",
        )
