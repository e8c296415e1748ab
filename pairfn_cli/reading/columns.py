"""Decide which column holds the subjects, the conditions, the times and the values."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from pairfn_cli.common.errors import DataError, LayoutError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.units import TRAILING_UNIT
from pairfn_cli.common.wording import quoted, quoted_listing
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.roles import ROW_NAMES, SYNONYMS, column_key, describes_design
from pairfn_cli.reading.sheet import Sheet
from pairfn_cli.settings.formula import BASELINE, ModelColumn, in_formula
from pairfn_cli.settings.reading import NO_COLUMN, NO_TIME, ORDER, InputSettings
from pairfn_cli.settings.values import Filter, split_commas

if TYPE_CHECKING:
    from pairfn_cli.reading.joined_table import JoinedTable

_OUTER_SIGNS = re.compile(r"^[-+!]|[-+!<>~^/]$")


class Layout(NamedTuple):
    """The columns of each role, as positions in `names`.

    `names` lists the sheet's columns, then the fields of a --names pattern, such as {time}, and
    then the further columns of the --join table.
    """

    names: Sequence[str]
    roles: dict[str, int]  # subject, condition, time, outcome, period, between, change: those found
    values: dict[str, int]  # none where columns are unfolded
    unknown_values: dict[str, str]  # outcomes that were asked for in vain, with the message
    by: tuple[int, ...]
    where: dict[int, list[Filter]]  # those that name levels
    limits: list[Filter]  # those that compare numbers, whose columns are among the variables
    variables: dict[ModelColumn, int]
    joined_table: "JoinedTable | None"  # whose further columns come last
    counts_rows: bool  # then the time is a field without a name, until the rows are counted

    def joined(self, index: int) -> int | None:
        """Return this column's position in the --join table, or None if it is not from there."""
        extra = self.joined_table.extra if self.joined_table else ()
        place = index - (len(self.names) - len(extra))
        return extra[place] if place >= 0 else None

    @property
    def labels(self) -> list[int]:
        """The columns that are read as labels: every role but the time, --by and --where."""
        keys = (index for role, index in self.roles.items() if role != "time")
        return list(dict.fromkeys([*keys, *self.by, *self.where]))

    @property
    def keys(self) -> list[int]:
        """Every column that says what a value belongs to."""
        return list(dict.fromkeys([*self.labels, *self.variables.values(), self.roles["time"]]))


def resolve_layout(
    sheet: Sheet, settings: InputSettings, log: Log, attached: Sheet | None = None
) -> Layout:
    """Find the column that each option names, and guess from the headings those that none names."""
    pattern = settings.patterns.get("names")
    name_fields = pattern.fields if pattern else ()
    if settings.wide:
        name_fields = ("time",)
    unfolds = bool(name_fields)
    has_nameless_time = settings.counts_rows or not settings.has_times
    if has_nameless_time:
        name_fields = (*name_fields, "")
    data_names = [*sheet.names, *name_fields]
    joined_table = _match_join(sheet, attached, name_fields, settings, log) if attached else None
    joined = (
        [joined_table.sheet.names[column] for column in joined_table.extra] if joined_table else []
    )
    finder = _Finder(sheet, name_fields, joined, settings, log)
    filters = [wanted.read_with(finder.names) for wanted in settings.where]
    limits = [wanted for wanted in filters if wanted.compares_numbers]
    finder.variables = dict(
        finder.variable(model_column)
        for model_column in settings.curve_columns
        if finder.needs_column(model_column)
    )
    wanted: list[str] = ["subject", "time"] if settings.model else ["subject", "condition", "time"]
    if settings.subject == ORDER or settings.pair_by_position:
        wanted = wanted[1:]
    given = {
        "subject": settings.subject_column,
        "condition": settings.column_for("condition"),
        # With these layouts, --time can only name a vector, which the sheet has already taken in.
        "time": None if settings.wide or _has_time_axis(sheet, settings) else settings.time_column,
        **{role: clause.column for role, clause in settings.clauses.items()},
    }
    roles = {role: finder.claim(name, role) for role, name in given.items() if name}
    if has_nameless_time:
        roles["time"] = len(data_names) - 1
    by = [finder.claim(name, "by") for name in dict.fromkeys(finder.split(settings.by))]
    for index in finder.fields:
        role = finder.names[index]
        if role in (*wanted, "outcome") and index not in finder.claimed:
            finder.claimed[roles.setdefault(role, index)] = role
    picks_columns = not unfolds and "outcome" not in roles
    values, unknown = finder.outcomes(settings.value) if picks_columns else ({}, {})
    where: dict[int, list[Filter]] = {}
    for clause in filters:
        if not clause.compares_numbers:
            where.setdefault(finder.find(clause.column, "--where"), []).append(clause)
    limited = dict(finder.variable(limited_column(limit)) for limit in limits)

    for role in wanted:
        if role in roles:
            continue
        needs_no_condition = (
            settings.one_condition_serves or settings.change or not settings.compares
        )
        optional = role == "condition" and needs_no_condition
        if not optional or finder.candidates(role):
            roles[role] = finder.guess(role)
    if not (unfolds or values):
        filtering = [index for index in limited.values() if finder.keys[index] != "value"]
        index = finder.guess("value", ignoring=[*where, *filtering])
        values = {sheet.names[index]: index}
    finder.leave_time_to_the_model(roles["time"])
    finder.refuse_clashes()
    variables = finder.variables | limited
    return Layout(
        finder.names,
        roles,
        values,
        unknown,
        tuple(by),
        where,
        limits,
        variables,
        joined_table,
        settings.counts_rows,
    )


def _has_time_axis(sheet: Sheet, settings: InputSettings) -> bool:
    return "time" in settings.axes and any(sheet.names[i] == "time" for i in sheet.fields)


def _match_join(
    sheet: Sheet, attached: Sheet, name_fields: Sequence[str], settings: InputSettings, log: Log
) -> "JoinedTable":
    """Decide on which columns the --join table is matched to the data."""
    from pairfn_cli.reading.joined_table import JoinedTable

    subject = _Finder(sheet, name_fields, [], settings, Log()).subject()
    data_names = [*sheet.names, *name_fields]
    return JoinedTable.of(
        str(settings.join), attached, data_names, subject, settings.named_columns, log
    )


def limited_column(limit: Filter) -> ModelColumn:
    """Return the variable that a numeric --where, such as age>30, reads."""
    return ModelColumn(limit.column, "slope", use="--where")


def note_guess(column: str, role: str, log: Log) -> None:
    """Say which column was taken for a role, unless it has that role's own name."""
    if column_key(column) != role:
        log.note(f"Using column {quoted(column) if column else 1} as --{role}.")


class _Finder:
    """Looks up columns by name, and remembers which option has claimed each."""

    def __init__(
        self,
        sheet: Sheet,
        name_fields: Sequence[str],
        joined: Sequence[str],
        settings: InputSettings,
        log: Log,
    ) -> None:
        self.sheet = sheet
        self.settings = settings
        self.log = log
        self.names = [*sheet.names, *name_fields]
        self.fields = [*sorted(sheet.fields), *range(len(sheet.names), len(self.names))]
        self.joined = range(len(self.names), len(self.names) + len(joined))
        self.names += joined
        self.variables: dict[ModelColumn, int] = {}
        self.keys = [column_key(name) for name in self.names]
        self.claimed: dict[int, str] = {}  # the role of each column that has one

    def split(self, entries: Sequence[str]) -> list[str]:
        """Split lists at their commas, but not inside the name of a column."""
        return split_commas(entries, is_whole=lambda entry: entry in self.names)

    def find(self, name: str, flag: str) -> int:
        """Return the one column with this name. An exact match comes before a loose one."""
        key = column_key(name)
        matches = [i for i, heading in enumerate(self.names) if heading == name.strip()] or [
            i for i, heading_key in enumerate(self.keys) if key and heading_key == key
        ]
        # Units are ignored only where the user left them out: 'hr (rest)' is not 'hr (run)'.
        if TRAILING_UNIT.search(name):
            wanted = "".join(name.casefold().split())
            matches = [i for i in matches if "".join(self.names[i].casefold().split()) == wanted]
        # So are signs: trial!=1 is not trial=1, and CD4+ is not CD4-.
        if signs := _OUTER_SIGNS.findall(name.strip()):
            matches = [i for i in matches if _OUTER_SIGNS.findall(self.names[i]) == signs]
        matches = [i for i in matches if i in self.fields] or matches
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise self._several(matches, f"{flag} {quoted(name)}", flag)
        cause = f"no column {quoted(name)} for {flag}. {self._available()}"
        if signs and flag == "--where":
            raise DataError(f"{cause} --where takes one of =, !=, <, <=, > and >=.")
        if name == BASELINE and flag in ("--model", "--covariate", "--divide-by"):
            raise DataError(f"{cause} For each curve's own baseline, give --baseline LO:HI.")
        if flag == "--align":
            raise DataError(f"{cause} --align takes start, percent, :clock, a time or a column.")
        raise LayoutError(cause) if flag == "--value" else DataError(cause)

    def variable(self, model_column: ModelColumn) -> tuple[ModelColumn, int]:
        """Return a variable with its column. A column named mean(x) is taken as it stands."""
        flag = "--covariate" if model_column in self.settings.covariate else model_column.use
        if model_column.mean_of and fold(model_column.name) in map(fold, self.names):
            # R's summarise writes such names.
            model_column = ModelColumn(model_column.name)
        return model_column, self.find(model_column.column, flag)

    def needs_column(self, model_column: ModelColumn) -> bool:
        """Whether a variable is read from a column, unlike a curve's baseline or the word time."""
        if self.settings.baseline and model_column.column == BASELINE:
            return False
        is_time = (
            model_column.name == "time" and "time" not in self.keys and self._is_term(model_column)
        )
        if is_time and not self.settings.has_times:
            raise DataError(
                f"--model has the term time, but --time {NO_TIME} says that there are no times. "
                "Take that term out of the model."
            )
        return not is_time

    def _is_term(self, model_column: ModelColumn) -> bool:
        model = self.settings.model
        return model is not None and model_column in model.model_columns

    def leave_time_to_the_model(self, time: int) -> None:
        """Remove the column of times from the variables, which is how a model recognises it."""
        for model_column, index in list(self.variables.items()):
            if index == time and self._is_term(model_column):
                if model_column.kind == "slope":
                    raise DataError(
                        f"{model_column} cannot be a term: the model is fitted at each time. "
                        f"Write {in_formula(model_column.column)} alone or, for a straight line "
                        "over time, take it out and add --summary slope."
                    )
                del self.variables[model_column]

    def refuse_clashes(self) -> None:
        """Refuse a variable that also has a role, and times or values from the --join table."""
        settings = self.settings
        for index in (*self.variables.values(), *self.joined):
            role = self.claimed.get(index)
            if role in ("time", "value") and index in self.joined:
                raise DataError(f"--{role} names a column of {settings.join}, and not of the data.")
            if role not in (None, "by") and index in self.variables.values():
                raise DataError(
                    f"column {quoted(self.names[index])} is the {role} of this call, so it "
                    f"cannot be a variable too. Take it out of {settings.variable_flags}."
                )

    def subject(self) -> int | None:
        """Return the column of subjects, or None if that is not yet clear."""
        if self.settings.subject == ORDER:
            return None
        with suppress(DataError):
            given = self.settings.subject_column
            return self.find(given, "--subject") if given else self.guess("subject")
        return None

    def claim(self, name: str, role: str) -> int:
        """Find a column and reserve it for an option. Two options cannot share one."""
        index = self.find(name, f"--{role}")
        if self.claimed.setdefault(index, role) != role:
            raise DataError(
                f"column {quoted(name)} is given to both --{self.claimed[index]} and --{role}. "
                f"{self._available()}"
            )
        return index

    def outcomes(self, entries: Sequence[str]) -> tuple[dict[str, int], dict[str, str]]:
        """Return the column of each name in --value, and a message for each that is absent."""
        found = {}
        errors = {}
        for name in self.split(entries):
            try:
                index = self.claim(name, "value")
                found[self.names[index]] = index
            except DataError as error:
                errors[name] = error
        if errors and not found:
            raise next(iter(errors.values()))
        return found, {name: str(error) for name, error in errors.items()}

    def candidates(self, role: str, ignoring: Sequence[int] = ()) -> list[int]:
        """Return the unclaimed columns that are named for the role or, failing that, a synonym."""
        free = [i for i in range(self.joined.start) if i not in self.claimed and i not in ignoring]
        alike = [i for i in free if self.keys[i] in SYNONYMS[role]]
        unused = [i for i in alike if i not in self.variables.values()]
        if role == "time" and not unused:  # a model may cross its terms with the time
            unused = alike
        return [i for i in free if self.keys[i] == role] or unused

    def guess(self, role: str, ignoring: Sequence[int] = ()) -> int:
        """Claim the column that is named for the role, or else the only one that could be meant."""
        matches = self.candidates(role, ignoring)
        spare = [i for i in self._spare() if i not in ignoring]
        if role == "value" and self.sheet.is_numbered:  # 1 is no row name here
            spare = [i for i in range(len(self.sheet.names)) if i not in (*self.claimed, *ignoring)]
            spare = [i for i in spare if i not in (*self.fields, *self.variables.values())]
            spare = [i for i in spare if i not in self.sheet.split_columns]
        if not matches and role == "value" and len(spare) == 1:
            matches = [i for i in spare if not describes_design(self.names[i])]
        if not matches and role == "time" and self.settings.names and not self.names[0]:
            matches = [0]  # as above blocks of columns
        if not matches:
            raise self._missing(role)
        if len(matches) > 1:
            raise self._several(matches, f"the {role}", f"--{role}")
        [index] = matches
        # A column that need not hold conditions is announced once its values have been seen.
        if not (role == "condition" and self.settings.one_condition_serves):
            note_guess(self.names[index], role, self.log)
        self.claimed[index] = role
        return index

    def _spare(self) -> list[int]:
        """Return the columns that have a name and no use yet, apart from row numbers."""
        taken = {
            *self.claimed,
            *self.fields,
            *self.sheet.row_names,
            *self.sheet.split_columns,
            *self.joined,
            *self.variables.values(),
        }
        return [
            index
            for index, key in enumerate(self.keys)
            if key and index not in taken and (index or not ROW_NAMES.fullmatch(key))
        ]

    def _missing(self, role: str) -> LayoutError:
        advice = f"Name the column with --{role}."
        if len(self.names) == 1:
            advice = "If the separator was not recognised, give --sep."
        elif role == "subject":
            advice = f"Name it with --subject{' or in --names' if self.settings.names else ''}."
        if role in NO_COLUMN:
            advice += f" {NO_COLUMN[role]}"
        return LayoutError(f"no {role} column. {self._available()}", advice)

    def _several(self, matches: Sequence[int], what: str, flag: str) -> LayoutError:
        places = ", ".join(f"{quoted(self.names[i])} (column {i + 1})" for i in matches[:6])
        alike = len({self.names[i] for i in matches}) == 1
        advice = "Rename all but one of them." if alike else f"Choose with {flag}."
        return LayoutError(f"more than one column could be {what}: {places}.", advice)

    def _available(self) -> str:
        return f"The columns are {quoted_listing(dict.fromkeys(filter(None, self.names)), 20)}."
