"""Which column plays which part."""

import re
import shlex
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log, quoted, quoted_listing
from pairfn_cli.common.settings import InputSettings, split_commas
from pairfn_cli.reading.times import looks_like_time

_SYNONYMS = {
    "subject": "subjects subjectid subj subjid usubjid id participant participantid patient "
    "patientid person animal animalid",
    "condition": "conditions cond treatment trt arm intervention group",
    "time": "times t timepoint timepoints timestamp datetime elapsed elapsedtime timems "
    "timesec timemin timeh ms second seconds minute minutes hour hours day days week weeks frame",
    "value": "values val measurement response result",
}
_TRAILING_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\s*$")
_ROW_NAMES = re.compile(r"|x|1|index|row|rownames?|unnamed0|indexlevel0")


@dataclass(frozen=True)
class Layout:
    """Positions of columns. A wide file has no time or value column."""

    subject: int
    condition: int
    time: int | None
    values: dict[str, int]
    unknown_values: dict[str, str]  # outcomes that were asked for in vain, with the message
    by: tuple[int, ...]
    where: dict[int, list[str]]

    @property
    def labels(self) -> list[int]:
        return list(dict.fromkeys([self.subject, self.condition, *self.by, *self.where]))


def column_key(name: str) -> str:
    """A name without its case, spacing, punctuation and trailing unit."""
    bare = _TRAILING_UNIT.sub("", unicodedata.normalize("NFKC", name)) or name
    return re.sub(r"[\W_]", "", bare.casefold())


def count_roles(row: Sequence[str], settings: InputSettings) -> int:
    """How many of the four parts a row names: the more, the likelier it is the header."""
    keys = set(map(column_key, row)) - {""}
    asked = {
        "subject": [settings.subject or ""],
        "condition": [settings.condition or ""],
        "time": [settings.time or ""],
        "value": split_commas(settings.value),
    }
    return sum(
        not keys.isdisjoint([role, *_SYNONYMS[role].split(), *map(column_key, names)])
        for role, names in asked.items()
    )


def resolve_layout(names: Sequence[str], settings: InputSettings, log: Log) -> Layout:
    finder = _Finder(names, settings.wide, log)
    given = {"subject": settings.subject, "condition": settings.condition, "time": settings.time}
    roles = {role: finder.claim(name, f"--{role}") for role, name in given.items() if name}
    values, unknown = ({}, {}) if settings.wide else finder.outcomes(settings.value)
    by = [finder.claim(name, "--by") for name in dict.fromkeys(finder.split(settings.by))]
    where: dict[int, list[str]] = {}
    for clause in settings.where:
        name, _, level = clause.partition("=")
        where.setdefault(finder.find(name, "--where"), []).append(level)

    for role in ("subject", "condition") if settings.wide else given:
        if role not in roles:
            roles[role] = finder.guess(role)
    if not (settings.wide or settings.value):
        index = finder.guess("value", ignoring=list(where))
        values = {names[index]: index}
    subject, condition, time = roles["subject"], roles["condition"], roles.get("time")
    return Layout(subject, condition, time, values, unknown, tuple(by), where)


class _Finder:
    def __init__(self, names: Sequence[str], wide: bool, log: Log) -> None:
        self.names, self.wide, self.log = names, wide, log
        self.keys = [column_key(name) for name in names]
        self.claimed: dict[int, str] = {}

    def split(self, entries: Sequence[str]) -> list[str]:
        return split_commas(entries, is_whole=lambda entry: entry in self.names)

    def find(self, name: str, flag: str) -> int:
        key = column_key(name)
        matches = [i for i, own in enumerate(self.names) if own == name.strip()] or [
            i for i, own in enumerate(self.keys) if key and own == key
        ]
        # Units are ignored only where the user left them out: 'hr (rest)' is not 'hr (run)'.
        if _TRAILING_UNIT.search(name):
            wanted = "".join(name.casefold().split())
            matches = [i for i in matches if "".join(self.names[i].casefold().split()) == wanted]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise self._several(matches, f"{flag} {quoted(name)}", flag)
        raise DataError(f"no column {quoted(name)} for {flag}. {self._available()}")

    def claim(self, name: str, flag: str) -> int:
        index = self.find(name, flag)
        if self.claimed.setdefault(index, flag) != flag:
            raise DataError(
                f"column {quoted(name)} is given to both {self.claimed[index]} and {flag}. "
                f"{self._available()}"
            )
        return index

    def outcomes(self, entries: Sequence[str]) -> tuple[dict[str, int], dict[str, str]]:
        found, unknown = {}, {}
        for name in self.split(entries):
            try:
                index = self.claim(name, "--value")
                found[self.names[index]] = index
            except DataError as error:
                unknown[name] = str(error)
        if unknown and not found:
            raise DataError(next(iter(unknown.values())))
        return found, unknown

    def guess(self, role: str, ignoring: Sequence[int] = ()) -> int:
        """The column of that name, or else the only one that could be meant."""
        free = [i for i in range(len(self.names)) if i not in self.claimed and i not in ignoring]
        matches = [i for i in free if self.keys[i] == role]
        if not matches:
            matches = [i for i in free if self.keys[i] in _SYNONYMS[role].split()]
            spare = [
                i for i in free if self.keys[i] and (i or not _ROW_NAMES.fullmatch(self.keys[i]))
            ]
            if not matches and role == "value" and len(spare) == 1:
                matches = spare
            if not matches:
                raise self._missing(role, spare)
            if len(matches) == 1:
                self.log.note(f"Using column {quoted(self.names[matches[0]])} as --{role}.")
        if len(matches) > 1:
            raise self._several(matches, f"the {role}", f"--{role}")
        self.claimed[matches[0]] = f"--{role}"
        return matches[0]

    def _missing(self, role: str, spare: Sequence[int]) -> DataError:
        advice = f"Name the column with --{role}."
        if role == "value" and 1 < len(spare) <= 8:
            outcomes = shlex.quote(",".join(self.names[i] for i in spare))
            advice = f"Name one or more outcomes, as in --value {outcomes}"
        elif len(self.names) == 1:
            advice = "If the separator was not recognised, give --sep."
        return DataError(f"no {role} column. {self._available()} {advice}")

    def _several(self, matches: Sequence[int], what: str, flag: str) -> DataError:
        names = [self.names[i] for i in matches]
        advice = f"Choose with {flag}." if len(set(names)) > 1 else "Rename all but one of them."
        places = ", ".join(f"{quoted(self.names[i])} (column {i + 1})" for i in matches[:6])
        return DataError(f"more than one column could be {what}: {places}. {advice}")

    def _available(self) -> str:
        columns = f"The columns are {quoted_listing(filter(None, self.names), 20)}."
        if not self.wide and sum(map(looks_like_time, self.names[:200])) >= 2:
            return f"{columns} If some of these are times, add --wide."
        return columns
