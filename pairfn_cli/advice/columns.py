"""Which columns hold the subjects, the times and the outcomes, by name and by structure."""

import re
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from pairfn_cli.advice.advice import Advice
from pairfn_cli.advice.names import CDISC, NO_SUBJECT, VISIT
from pairfn_cli.advice.survey import ColumnProfile
from pairfn_cli.common.arrays import crossed, n_codes, of_each
from pairfn_cli.reading.roles import (
    COUNTER,
    ROW_NAMES,
    SYNONYMS,
    column_key,
    describes_design,
    name_suggests,
)
from pairfn_cli.reading.structure import Structure
from pairfn_cli.settings.reading import ORDER

_FEWEST_SUBJECTS = 4  # for a column whose name says nothing
_MOST_LEVELS = 8  # of a condition, beside an unnamed subject
_MOST_OUTCOMES = 12
_MOST_PAIRS = 40
_COUNTS_DAYS = re.compile("(rel|study|visit|a)(day|dy)s?")
_SHARED_TIMES = 0.4  # of the grid of subjects and times, where nothing names the times
_STRAY_REPEATS = 0.02
_RISING = 0.7  # of the steps from row to row


def long_roles(
    columns: Sequence[ColumnProfile], measurements: Sequence[str], given: Mapping[str, str]
) -> Advice:
    """Suggest the subject, the time and the outcomes of a table with a row for each measurement.

    `measurements` name the columns that have too many values to be profiled. `given` holds the
    column of each role that the call names.
    """
    columns = [
        column for column in columns if column.name and not column.numbers_rows and column.size > 1
    ]
    if ORDER in given.values():
        return _roles_by_name(columns, measurements, given)
    subjects = _candidates(columns, "subject", given)
    times = _candidates(columns, "time", given)
    fitting = _fitting_pairs(subjects, times, columns, measurements, given)
    if not fitting and "time" not in given:  # with no other times, a trial's visits are those
        visits = _visits(columns)
        fitting = _fitting_pairs(subjects, visits, columns, measurements, given)
        times = visits if fitting else times
    advice = Advice()
    for place, role in enumerate(("subject", "time")):
        names = list(dict.fromkeys(pair[place].name for pair in fitting))
        fallback = [column.name for column in (subjects, times)[place]]
        if len(names) == 1 and len(subjects) * len(times) <= _MOST_PAIRS:
            advice |= Advice({role: names[0]})
        elif (
            not names
            and len(fallback) == 1
            and name_suggests(fallback[0], role) >= (3 if role == "time" else 1)
        ):
            advice |= Advice({role: fallback[0]})
        else:
            unnamed = (
                fallback if role == "subject" else _could_be_times(columns, measurements, given)
            )
            advice |= Advice(open={role: names or [*unnamed, ORDER]})
    if advice.open or not fitting:
        each = (name for pair in fitting for name in _outcomes(*pair, columns, measurements))
        likely = list(dict.fromkeys(each)) if "subject" in advice.options else []
        is_clear = "value" in given or len(measured_names(columns, measurements, given)) == 1
        return advice | Advice(open={} if is_clear and advice.open else {"value": likely})
    if "value" in given:
        return advice
    outcomes = _outcomes(*fitting[0], columns, measurements)
    named = [name for name in outcomes if column_key(name) in CDISC["value"]]
    named = named or [name for name in outcomes if name_suggests(name, "value")]
    outcomes = named if len(named) == 1 else outcomes
    if len(outcomes) > _MOST_OUTCOMES:
        return advice | Advice(open={"value": outcomes})
    return advice | Advice({"value": tuple(outcomes)})


def _fitting_pairs(
    subjects: Sequence[ColumnProfile],
    times: Sequence[ColumnProfile],
    columns: Sequence[ColumnProfile],
    measurements: Sequence[str],
    given: Mapping[str, str],
) -> list[tuple[ColumnProfile, ColumnProfile]]:
    """Return the pairs of a subject column and a time column that make curves."""
    pairs = [(subject, time) for subject, time in product(subjects, times) if subject is not time]
    fitting = [
        (subject, time)
        for subject, time in pairs[:_MOST_PAIRS]
        if _form_curves(subject, time, columns, measurements, given)
    ]
    return [
        (subject, time)
        for subject, time in fitting
        if not any(_is_attribute(subject, other) for other, _ in fitting)
    ]


def _visits(columns: Sequence[ColumnProfile]) -> list[ColumnProfile]:
    """Return the columns of visits, preferring their numbers to their names."""
    visits = [column for column in columns if VISIT.fullmatch(column_key(column.name))]
    return [column for column in visits if column.is_numeric] or visits


def _roles_by_name(
    columns: Sequence[ColumnProfile], measurements: Sequence[str], given: Mapping[str, str]
) -> Advice:
    """Suggest roles by name alone, since counted subjects or times give no structure to check."""
    advice = Advice()
    for role in ("subject", "time"):
        if role not in given:
            names = [column.name for column in _candidates(columns, role, given)]
            is_named = len(names) == 1 and name_suggests(names[0], role)
            if role == "time" and not is_named:
                names = _could_be_times(columns, measurements, given)
            advice |= Advice({role: names[0]}) if is_named else Advice(open={role: [*names, ORDER]})
    outcomes = measured_names(columns, measurements, given)
    if "value" in given:
        return advice
    if len(outcomes) == 1:
        return advice | Advice({"value": tuple(outcomes)})
    return advice | Advice(open={"value": outcomes})


def measured_names(
    columns: Sequence[ColumnProfile], measurements: Sequence[str], given: Mapping[str, str]
) -> list[str]:
    """Return the names of the numeric columns that could be outcomes."""
    numeric = (column.name for column in columns if column.is_numeric)
    return [
        name
        for name in (*numeric, *measurements)
        if name not in given.values() and (name == "1" or could_be_outcome(name))
    ]


def wide_subject(columns: Sequence[ColumnProfile], given: Mapping[str, str]) -> Advice:
    """Suggest the column of subjects in a table with a row for each curve."""
    columns = [column for column in columns if column.name and column.size > 1]
    found = _candidates(columns, "subject", given)
    if "subject" in given or any(name_suggests(column.name, "subject") for column in found):
        names = [column.name for column in found]
        return Advice({"subject": names[0]}) if len(names) == 1 else Advice(open={"subject": names})
    found = [column for column in found if not any(_is_attribute(column, other) for other in found)]
    found.sort(key=lambda column: (-column.size, column.is_numeric, not column.numbers_rows))
    if len(found) == 1 and _tells_rows_apart(found[0], columns):
        return Advice({"subject": found[0].name})
    return Advice(open={"subject": [*(column.name for column in found), ORDER]})


def _tells_rows_apart(subject: ColumnProfile, columns: Sequence[ColumnProfile]) -> bool:
    """Whether a column, with the other labels, identifies each row, as a subject's would."""
    # Numbers that differ in most rows may as well be a row's, or an age.
    if subject.is_numeric and np.median(np.bincount(subject.codes)) == 1:
        return False
    row = subject.codes
    for column in columns:
        if column.is_whole and column.size < len(row) / 2:
            row = crossed(row, column.codes)
    return len(np.unique(row)) >= (1 - _STRAY_REPEATS) * len(row)


def _candidates(
    columns: Sequence[ColumnProfile], role: str, given: Mapping[str, str]
) -> list[ColumnProfile]:
    """Return the columns whose names best suggest a role or, if none does, all that could fit."""
    if role in given:
        return [column for column in columns if column.name == given[role]]
    free = [column for column in columns if column.name not in given.values()]
    if standard := by_cdisc(free, role):
        return [standard]
    possible = [
        column
        for column in free
        if (column.times is not None if role == "time" else column.is_whole)
    ]
    if role == "time":  # times may have names, which only the user can turn into numbers
        possible += [
            column
            for column in free
            if column.times is None and name_suggests(column.name, role) == 3
        ]
    if best := max((name_suggests(column.name, role) for column in possible), default=0):
        return [column for column in possible if name_suggests(column.name, role) == best]
    others = [other for other in SYNONYMS if other != role]
    return [
        column
        for column in possible
        if not any(name_suggests(column.name, other) for other in others)
        and not (describes_design(column.name) or COUNTER.fullmatch(column_key(column.name)))
        and not (role == "subject" and NO_SUBJECT.fullmatch(column_key(column.name)))
        and column.n_levels >= (_FEWEST_SUBJECTS if role == "subject" else 3)
    ]


def by_cdisc(columns: Sequence[ColumnProfile], role: str) -> ColumnProfile | None:
    """Return the column that has CDISC's standard name for a role, if there is one."""
    named = {column_key(column.name): column for column in columns if column.n_levels > 1}
    return next((named[key] for key in CDISC[role] if key in named), None)


def _could_be_times(
    columns: Sequence[ColumnProfile], measurements: Sequence[str], given: Mapping[str, str]
) -> list[str]:
    """Return the columns whose values recur or rise from row to row, whatever their names."""
    outcomes = measured_names(columns, measurements, given)
    return [
        column.name
        for column in columns
        if column.times is not None
        and (column.size > 2 or VISIT.fullmatch(column_key(column.name)))
        and column.name not in given.values()
        and not name_suggests(column.name, "subject")
        and (outcomes != [column.name] or "value" in given)
        and (
            column.size <= len(column.codes) / 3
            or (np.diff(column.times[column.codes]) > 0).mean() > _RISING
        )
    ]


def _is_attribute(attribute: ColumnProfile, subject: ColumnProfile) -> bool:
    """Whether a column is a property of the subjects, such as an age.

    Subjects share an age by chance, and so unevenly. They would share a curve's label evenly.
    """
    if attribute.size >= subject.size or not attribute.follows(subject.codes):
        return False
    shares = np.bincount(of_each(subject.codes, attribute.codes))
    return bool(shares.min() < shares.max())


def structure_of(subject: ColumnProfile, time: ColumnProfile) -> Structure:
    times = np.arange(time.size, dtype=np.float64) if time.times is None else time.times
    return Structure.of(subject.codes, time.codes, times)


def _form_curves(
    subject: ColumnProfile,
    time: ColumnProfile,
    columns: Sequence[ColumnProfile],
    measurements: Sequence[str],
    given: Mapping[str, str],
) -> bool:
    """Whether the data make curves with these columns as the subject and the time."""
    if time.follows(subject.codes) or subject.size > len(subject.codes) / 2:
        return False
    cells = crossed(subject.codes, time.codes)
    named = name_suggests(time.name, "time") or "time" in given or by_cdisc([time], "time")
    if not named and (
        n_codes(cells) < _SHARED_TIMES * subject.size * time.size or time.size > len(cells) / 3
    ):
        return False
    structure = structure_of(subject, time)
    curve = cells
    between = [
        column
        for column in columns
        if column is not subject
        and column is not time
        and structure.variation(column.codes) == "between curves"
    ]
    # A column with far more labels than a condition has would be the likelier subject.
    rivals = (column for column in between if column.size > _MOST_LEVELS and column.is_whole)
    unnamed = not name_suggests(subject.name, "subject") and "subject" not in given
    if (
        unnamed
        and subject.size <= _MOST_LEVELS
        and any(not COUNTER.fullmatch(column_key(column.name)) for column in rivals)
    ):
        return False
    for column in between:
        curve = crossed(curve, column.codes)
    counts = np.bincount(curve)
    repeated_alike = named and np.bincount(counts).max() >= 0.8 * len(counts)
    if len(counts) < (1 - _STRAY_REPEATS) * len(cells) and not repeated_alike:
        return False
    return "value" in given or bool(_outcomes(subject, time, columns, measurements))


def _outcomes(
    subject: ColumnProfile,
    time: ColumnProfile,
    columns: Sequence[ColumnProfile],
    measurements: Sequence[str],
) -> list[str]:
    """Return the names of the numeric columns that vary along the curves."""
    structure = structure_of(subject, time)
    along = [
        column
        for column in columns
        if column.is_numeric
        and not column.follows(time.codes)
        and structure.variation(column.codes) == "along a curve"
    ]
    names = [name for name in (*(c.name for c in along), *measurements) if could_be_outcome(name)]
    # Beside a measurement, columns of 0 and 1 are more often checkboxes than outcomes.
    ticks = {column.name for column in along if set(column.levels) <= {"0", "1"}}
    return [name for name in names if name not in ticks] or names


def could_be_outcome(name: str) -> bool:
    """Whether a column's name suggests no other role."""
    key = column_key(name)
    return not (
        describes_design(name)
        or ROW_NAMES.fullmatch(key)
        or key.startswith(("time", "trial"))
        or _COUNTS_DAYS.fullmatch(key)
        or any(name_suggests(name, role) > 1 for role in ("subject", "time", "condition"))
    )
