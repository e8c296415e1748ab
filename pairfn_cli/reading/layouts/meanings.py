"""What each column of values means: the one small table from which every layout is unfolded."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from pairfn_cli.common.errors import LayoutError
from pairfn_cli.common.wording import quoted, quoted_listing
from pairfn_cli.reading.cells import TYPED
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.roles import ROW_NAMES, SYNONYMS, column_key
from pairfn_cli.reading.sheet import Sheet
from pairfn_cli.reading.times import looks_like_time
from pairfn_cli.settings.pattern import Pattern
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.values import split_commas

Meanings = dict[int, dict[str, str]]  # column, field, text; every column has an outcome


_TIME_WORDS = re.compile("base(line)?|bl|basal|pre|post|before|after|rest|fast(ed|ing)?|start|end")


@dataclass(frozen=True, eq=False)
class Slots:
    """The combinations of fields that the names of the value columns hold.

    With {outcome}_{condition}_{time}, hr_pre_0 and bp_pre_0 are two outcomes in the one slot (pre,
    0). Every row has an entry in each slot. A long table has a single slot.
    """

    fields: dict[str, list[str]]  # each field's text in each slot
    outcomes: dict[str, dict[int, int]]  # outcome, slot, column
    count: int

    @classmethod
    def of(cls, meanings: Meanings) -> "Slots":
        names = [name for name in next(iter(meanings.values())) if name != "outcome"]
        outcome_names = {meaning["outcome"] for meaning in meanings.values()}
        if len(outcome_names) == 1:  # then each column is a slot
            fields = {name: [meaning[name] for meaning in meanings.values()] for name in names}
            return cls(fields, {outcome_names.pop(): dict(enumerate(meanings))}, len(meanings))
        slots: dict[tuple[tuple[str, ...], int], int] = {}
        outcomes: dict[str, dict[int, int]] = {}
        seen = Counter[tuple[str, tuple[str, ...]]]()
        for column, meaning in meanings.items():
            outcome = meaning["outcome"]
            texts = tuple(meaning[name] for name in names)
            # A name that comes again, as in a block of columns, opens another slot.
            slot = slots.setdefault((texts, seen[outcome, texts]), len(slots))
            seen[outcome, texts] += 1
            outcomes.setdefault(outcome, {})[slot] = column
        fields = {name: [texts[place] for texts, _ in slots] for place, name in enumerate(names)}
        return cls(fields, outcomes, len(slots))


def parse_names(
    sheet: Sheet, free: Sequence[int], pattern: Pattern, settings: InputSettings
) -> Meanings:
    """Return the fields of each column that fits --names. A blank name repeats the one before."""
    meanings: Meanings = {}
    for column in free:
        name = sheet.names[column]
        if not name and column - 1 in meanings:
            meanings[column] = meanings[column - 1]
        elif not _has_role(sheet, column, pattern) and (fields := pattern.parse(name)):
            if fields.get("time") == name:
                fields["time"] = sheet.headings[column]
            meanings[column] = fields
    if not meanings:
        raise LayoutError(
            f"no column fits --names {quoted(settings.names or '')}. The columns are "
            f"{quoted_listing(filter(None, sheet.names), 20)}.",
            "A pattern must match a whole name.",
        )
    return meanings


def _has_role(sheet: Sheet, column: int, pattern: Pattern) -> bool:
    """Whether a column is plainly one of labels, although its name may fit the pattern."""
    key = column_key(sheet.names[column])
    numbers_rows = column == 0 and key != "1" and ROW_NAMES.fullmatch(key)
    return bool(
        column in sheet.row_names
        or (numbers_rows and "outcome" not in pattern.fields)
        or key in ("subject", "condition", "time")
        or (key in SYNONYMS["subject"] and "subject" not in pattern.fields)
        or key in ("period", "sequence", "order")
    )


def without_chance_matches(
    meanings: Meanings, pattern: Pattern, labels: Mapping[str, str]
) -> Meanings:
    """Drop the columns that fit the pattern only by accident.

    'body_mass' fits {condition}_{time}, but no 'body' column has a time, as the others do.
    'cort.rec' fits Cort{time}, but where a time follows a letter, any word that starts so would.
    """

    def others(meaning: Mapping[str, str]) -> tuple[str, ...]:
        return tuple(text for name, text in meaning.items() if name != "time")

    times = {
        column: meaning.get("time", "").removeprefix(TYPED) for column, meaning in meanings.items()
    }
    timed = [
        column
        for column, time in times.items()
        if time and (fold(time) in labels or looks_like_time(time))
    ]
    if not timed:
        return meanings
    curves = {others(meanings[column]) for column in timed}
    kept = {column: meaning for column, meaning in meanings.items() if others(meaning) in curves}
    if not pattern.time_follows_letter:
        return kept
    return {
        column: meaning
        for column, meaning in kept.items()
        if timed[0] <= column <= timed[-1] or _may_be_time(times[column])
    }


def _may_be_time(text: str) -> bool:
    """Whether a text is a mistyped number, or a word such as baseline that needs --time-labels."""
    return bool(re.match(r"-?\d", text) or _TIME_WORDS.fullmatch(column_key(text)))


def outcome_key(meanings: Meanings) -> Callable[[str], str]:
    """Return a key that tells outcomes apart. Case counts only if nothing else does."""
    spellings: dict[tuple[str, ...], set[str]] = {}
    for meaning in meanings.values():
        others = (fold(text) for field, text in meaning.items() if field != "outcome")
        spellings.setdefault((fold(meaning["outcome"]), *others), set()).add(meaning["outcome"])
    apart = {key[0] for key, names in spellings.items() if len(names) > 1}
    return lambda name: name if fold(name) in apart else fold(name)


def pick_outcomes(
    held: Sequence[str], settings: InputSettings, place: str, key: Callable[[str], str] = fold
) -> tuple[dict[str, str], dict[str, str]]:
    """Return the outcomes that --value asks for, by `key`, and a message for each absent one."""
    known: dict[str, str] = {}
    for name in held:
        known.setdefault(key(name), name)
    listed = (
        f"{place} hold the outcome{'s' * (len(known) > 1)} {quoted_listing(known.values(), 20)}."
    )
    if not settings.value and len(known) > 1:
        raise LayoutError(listed, "Choose one or more with --value.").with_remedies(
            {"value": tuple(known.values())}
        )
    wanted = split_commas(settings.value, is_whole=lambda entry: key(entry) in known) or held[:1]
    unknown = {
        name: f"no outcome {quoted(name)} for --value: {listed}"
        for name in wanted
        if key(name) not in known
    }
    found = {key(name): known[key(name)] for name in wanted if name not in unknown}
    if not found:
        raise LayoutError(next(iter(unknown.values())))
    return found, unknown


def keep_outcomes(meanings: Meanings, found: Mapping[str, str]) -> Meanings:
    """Keep the columns of the outcomes `found`, in that order and under one spelling each."""
    key_of = outcome_key(meanings)
    return {
        column: meaning | {"outcome": name}
        for key, name in found.items()
        for column, meaning in meanings.items()
        if key_of(meaning["outcome"]) == key
    }
