"""How to read a file that cannot be read as called: its layout, subjects, times and outcomes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from pairfn_cli.advice.advice import Advice, Alternative, outcomes_option
from pairfn_cli.advice.columns import could_be_outcome, long_roles, wide_subject
from pairfn_cli.advice.direction import Family, names_subjects, numbered_families, runs_down
from pairfn_cli.advice.matrices import both_directions, is_plain_matrix
from pairfn_cli.advice.patterns import (
    are_conditions,
    find_pattern,
    joining_option,
    numbered_patterns,
)
from pairfn_cli.advice.survey import ColumnProfile, survey
from pairfn_cli.advice.timeless import suggest_no_times
from pairfn_cli.common.errors import DataError, LayoutError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import BLANK
from pairfn_cli.common.wording import counted
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.roles import CONDITION_WORDS, GROUP, SYNONYMS, column_key, name_suggests
from pairfn_cli.reading.sheet import Sheet
from pairfn_cli.settings.pattern import compile_pattern
from pairfn_cli.settings.reading import NO_TIME, ORDER, InputSettings
from pairfn_cli.settings.values import split_commas

_MOST_SURVEYED = 60
_MOST_IN_WIDE = 400  # whose rows are few


class Suggestion(NamedTuple):
    advice: Advice
    columns: Sequence[ColumnProfile] = ()  # those that were looked at


def suggest_reading(dataset: Dataset, settings: InputSettings) -> Suggestion:
    """Suggest the layout and the roles of the columns. Raise if there is no table to look at."""
    dataset.keeps_columns = True
    advice = Advice()
    while True:
        try:
            sheet = dataset.open(settings, Log())
            break
        except DataError as error:
            step = _advice_on_opening(error, dataset)
            if not step.open and step.options.keys() <= settings.changed().keys():
                raise
        advice |= step
        if step.open:
            return Suggestion(advice)
        settings = replace(settings, **step.options)
    if settings.axes and dataset.arrays:
        return Suggestion(advice)
    has_no_header = settings.header_rows == 0 or bool(dataset.arrays)
    if has_no_header and is_plain_matrix(sheet, settings):
        return Suggestion(advice | both_directions(sheet, dataset.arrays, settings))
    sheet_advice, columns = _suggest_for_sheet(sheet, settings)
    return Suggestion(advice | sheet_advice, columns)


def _advice_on_opening(error: DataError, dataset: Dataset) -> Advice:
    """Return the options that get past an error in finding the table, if the file shows any."""
    if isinstance(error, LayoutError):
        joining = joining_option(error)
        if joining or not (dataset.arrays and error.sheets):
            return Advice(joining)
        if patterns := numbered_patterns(error.sheets):
            alone = Alternative("to analyse one array alone", {"sheet_names": None, "sheet": BLANK})
            return Advice(open={"sheet_names": patterns}, alternatives=(alone,))
        return Advice(open={"sheet": error.sheets})
    remedy = error.remedies[0] if error.remedies else {}
    return Advice(open={"axes": []}) if "axes" in remedy else Advice(remedy)


def _suggest_for_sheet(sheet: Sheet, settings: InputSettings) -> Suggestion:
    """Suggest how to read one sheet: by a pattern of names, as wide, or as long."""
    given = _given_roles(sheet, settings)
    free = [
        i
        for i, name in enumerate(sheet.names)
        if name not in given.values() and i not in sheet.fields
    ]
    names = [sheet.names[i] for i in free]
    plain = [name for name in names if not GROUP.fullmatch(column_key(name))]
    lacking = [
        role
        for role, enough in (("subject", 2), ("condition", 2), ("time", 3))
        if role not in given and all(name_suggests(name, role) < enough for name in plain)
    ]
    looks_across = "time" in lacking or settings.wide or settings.time == ORDER
    families = numbered_families(sheet, free, settings) if looks_across else []
    timed = {column for family in families for column in family.columns}
    looked_at = [i for i in range(len(sheet.names)) if i not in timed]
    profiles = survey(sheet, looked_at[: _MOST_IN_WIDE if timed else _MOST_SURVEYED], settings)
    columns = [column for column in profiles.values() if column]
    if families and not settings.wide and all(runs_down(family, columns) for family in families):
        if "subject" in lacking and len(families) == 1 and not settings.names:
            return Suggestion(_suggest_column_curves(families[0], sheet, columns, given), columns)
        profiles |= survey(sheet, sorted(timed)[:_MOST_SURVEYED], settings)
        columns = [column for column in profiles.values() if column]
        timed = set()
    if settings.names:
        return Suggestion(Advice(), columns)
    if not (settings.wide or any(name_suggests(name, "value") for name in names)):
        if "subject" in lacking and (blocks := _suggest_blocks(names)):
            return Suggestion(blocks)
        if pattern := _pattern(sheet, names, lacking, columns):
            return Suggestion(
                Advice({"names": pattern}) | _subject_beside_pattern(pattern, sheet, columns, given)
            )
    if timed or settings.wide:
        advice = Advice({} if settings.wide else {"wide": True})
        if given.get("subject") != ORDER:
            advice |= _without_needless(wide_subject(columns, given), sheet, given)
        return Suggestion(advice, columns)
    measurements = [sheet.names[i] for i, column in profiles.items() if column is None]
    advice = long_roles(columns, measurements, given)
    if "time" in advice.open:
        advice = suggest_no_times(columns, measurements, given) or advice
    return Suggestion(_without_needless(advice, sheet, given), columns)


def _given_roles(sheet: Sheet, settings: InputSettings) -> dict[str, str]:
    """Return the columns that the call names, or that come from the names of sheets or files."""
    given = {sheet.names[i]: sheet.names[i] for i in sheet.fields if sheet.names[i] in SYNONYMS}
    asked = {
        role: settings.column_for(role) or getattr(settings, role)
        for role in ("subject", "condition", "time")
    }
    asked |= {role: clause.column for role, clause in settings.clauses.items()}
    asked |= {"value": next(iter(split_commas(settings.value)), None)}
    for role, wanted in asked.items():
        alike = [name for name in sheet.names if wanted and column_key(name) == column_key(wanted)]
        if wanted in (ORDER, NO_TIME) or (role == "subject" and settings.pair_by_position):
            given[role] = ORDER
        elif alike:
            given[role] = wanted if wanted in alike else alike[0]
    return given


def _suggest_column_curves(
    family: Family, sheet: Sheet, columns: Sequence[ColumnProfile], given: Mapping[str, str]
) -> Advice:
    """Suggest options for a sheet with a column for each curve.

    The curves may be trials or channels, so the pattern stays open unless their names say subjects.
    """
    pattern = "{subject}"
    advice = (
        Advice({"names": pattern}) if names_subjects(family) else Advice(open={"names": [pattern]})
    )
    if "time" in given:
        return advice
    times = [column.name for column in columns if column.times is not None and column.name]
    named = [name for name in times if name_suggests(name, "time")]
    if len(named) == 1:
        return advice | _without_needless(Advice({"time": named[0]}), sheet, given)
    return advice | Advice(open={"time": [*(named or times), ORDER]})


def _suggest_blocks(names: Sequence[str]) -> Advice | None:
    """Suggest options for Prism's layout, where a heading spans a column for each subject."""
    headings = set(filter(None, names))
    if len(names) <= 3 or len(headings) > len(names) // 2:
        return None
    if are_conditions([name for name in headings if not name_suggests(name, "time")]):
        return Advice({"names": "{condition}", "pair_by_position": True})
    return Advice({"pair_by_position": True}, {"names": ["{condition}"]})


def _subject_beside_pattern(
    pattern: str, sheet: Sheet, columns: Sequence[ColumnProfile], given: Mapping[str, str]
) -> Advice:
    """Suggest the column of subjects, if the pattern does not hold them."""
    fitting = compile_pattern(pattern, "--names")
    if "subject" in fitting.fields or "time" not in fitting.fields:
        return Advice()
    return _without_needless(
        wide_subject(
            [
                column
                for column in columns
                if not fitting.parse(column.name) or name_suggests(column.name, "subject")
            ],
            given,
        ),
        sheet,
        given,
    )


def _pattern(
    sheet: Sheet, names: Sequence[str], lacking: Sequence[str], columns: Sequence[ColumnProfile]
) -> str | None:
    """Return a pattern for --names, if the columns' names hold conditions or subjects."""
    text_columns = {column.name for column in columns if column.n_levels and not column.is_numeric}
    measured = [name for name in names if name not in text_columns and could_be_outcome(name)]
    roles = [role for role in lacking if role != "time" or sheet.names[0]]
    for tried_roles in (roles, [role for role in roles if role != "subject"]):
        if "condition" in tried_roles or tried_roles == ["subject"]:
            pattern = find_pattern(measured, tried_roles, outcomes=tried_roles != ["subject"])
            # A bare {condition} would take in an age or a weight too.
            bare = pattern == "{condition}" and not CONDITION_WORDS.issuperset(map(fold, measured))
            if pattern and not (bare and len(measured) > 2):
                return pattern
    return None


def _without_needless(advice: Advice, sheet: Sheet, given: Mapping[str, str]) -> Advice:
    """Remove the options that the reader would find by itself."""
    options: dict[str, Any] = {}
    for role, chosen in advice.options.items():
        if role not in SYNONYMS:
            options[role] = chosen
            continue
        names = chosen if isinstance(chosen, tuple) else (chosen,)
        scores = sorted((name_suggests(name, role) for name in sheet.names), reverse=True)
        # The reader finds a column that has the role's name or a synonym, and no rival.
        to_beat = max([1, *scores[1:2]])
        found = len(names) == 1 and name_suggests(names[0], role) == scores[0] > to_beat
        if not found and role not in given:
            options |= outcomes_option(names) if role == "value" else {role: chosen}
    return replace(advice, options=options)


def as_one_table(inputs: Sequence[Dataset], settings: InputSettings) -> Dataset | None:
    """Return the files as one dataset, if their names show how they join."""
    members = [member for dataset in inputs for member in dataset.members]
    if not all(isinstance(member, str) and Path(member).is_file() for member in members):
        return None
    together = Dataset(members, counted(len(members), "file"))
    try:
        together.open(settings, Log())
    except DataError as error:
        return together if isinstance(error, LayoutError) and joining_option(error) else None
    return None
