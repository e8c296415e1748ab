"""Which columns hold the subjects, the times and the outcomes, by name and by structure."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from pairfn_cli.advice.advice import Advice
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

_FEWEST_SUBJECTS = 4  # for a column whose name says nothing
_MOST_LEVELS = 8  # of a condition, beside an unnamed subject
_MOST_OUTCOMES = 12
_MOST_PAIRS = 40
_SHARED_TIMES = 0.4  # of the grid of subjects and times, where nothing names the times
_STRAY_REPEATS = 0.02


def long_roles(
    columns: Sequence[ColumnProfile], measurements: Sequence[str], given: Mapping[str, str]
) -> Advice:
    """For a row for each measurement. `measurements` name columns with too many values to code."""
    columns = [
        column for column in columns if column.name and not column.numbers_rows and column.size > 1
    ]
    subjects = _candidates(columns, "subject", given)
    times = _candidates(columns, "time", given)
    pairs = [
        (subject, other) for subject, other in product(subjects, times) if subject is not other
    ]
    fitting = [
        (subject, time)
        for subject, time in pairs[:_MOST_PAIRS]
        if _form_curves(subject, time, columns, measurements, given)
    ]
    fitting = [
        (subject, time)
        for subject, time in fitting
        if not any(_is_attribute(subject, other) for other, _ in fitting)
    ]
    advice = Advice()
    for place, role in enumerate(("subject", "time")):
        names = list(dict.fromkeys(pair[place].name for pair in fitting))
        fallback = [column.name for column in (subjects, times)[place]]
        if len(names) == 1 and len(pairs) <= _MOST_PAIRS:
            advice |= Advice({role: names[0]})
        elif (
            not names
            and len(fallback) == 1
            and name_suggests(fallback[0], role) >= (3 if role == "time" else 1)
        ):
            advice |= Advice({role: fallback[0]})
        else:
            advice |= Advice(open={role: names or _unnamed(columns, role, fallback)})
    if advice.open or not fitting:
        each = (name for pair in fitting for name in _outcomes(*pair, columns, measurements))
        likely = list(dict.fromkeys(each)) if "subject" in advice.options else []
        return advice | Advice(open={} if "value" in given else {"value": likely})
    if "value" in given:
        return advice
    outcomes = _outcomes(*fitting[0], columns, measurements)
    named = [name for name in outcomes if name_suggests(name, "value")]
    outcomes = named if len(named) == 1 else outcomes
    if len(outcomes) > _MOST_OUTCOMES:
        return advice | Advice(open={"value": outcomes})
    return advice | Advice({"value": tuple(outcomes)})


def wide_subject(columns: Sequence[ColumnProfile], given: Mapping[str, str]) -> Advice:
    """For a row for each curve, where the other columns are not times."""
    found = _candidates(
        [column for column in columns if column.name and column.size > 1], "subject", given
    )
    if not any(name_suggests(column.name, "subject") for column in found):
        found = [
            column for column in found if not any(_is_attribute(column, other) for other in found)
        ]
        # Numbers that differ in every row may as well be a row's, or an age.
        if len(found) == 1 and found[0].is_numeric and found[0].size == len(found[0].codes):
            return Advice(open={"subject": [found[0].name]})
    if len(found) == 1:
        return Advice({"subject": found[0].name})
    return Advice(open={"subject": [column.name for column in found]})


def _candidates(
    columns: Sequence[ColumnProfile], role: str, given: Mapping[str, str]
) -> list[ColumnProfile]:
    """Those whose names say most or, if none says anything, all that could be."""
    if role in given:
        return [column for column in columns if column.name == given[role]]
    free = [column for column in columns if column.name not in given.values()]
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
        and column.n_levels >= (_FEWEST_SUBJECTS if role == "subject" else 3)
    ]


def _unnamed(columns: Sequence[ColumnProfile], role: str, tried: Sequence[str]) -> Sequence[str]:
    """Where no choice makes curves, a name has misled, and any column of times is as likely."""
    return (
        [column.name for column in columns if column.times is not None and column.size > 2]
        if role == "time"
        else tried
    )


def _is_attribute(attribute: ColumnProfile, subject: ColumnProfile) -> bool:
    """Subjects share an age by chance, and so unevenly. They would share a curve's label evenly."""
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
    if time.follows(subject.codes) or subject.size > len(subject.codes) / 2:
        return False
    cells = crossed(subject.codes, time.codes)
    named = name_suggests(time.name, "time") or "time" in given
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
    structure = structure_of(subject, time)
    along = [
        column.name
        for column in columns
        if column.is_numeric
        and not column.follows(time.codes)
        and structure.variation(column.codes) == "along a curve"
    ]
    return [name for name in (*along, *measurements) if could_be_outcome(name)]


def could_be_outcome(name: str) -> bool:
    key = column_key(name)
    return not (
        describes_design(name)
        or ROW_NAMES.fullmatch(key)
        or key.startswith(("time", "trial"))
        or any(name_suggests(name, role) > 1 for role in ("subject", "time", "condition"))
    )
