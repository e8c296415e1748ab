"""Which columns of numbers are a curve's times? Their names alone may mislead."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pairfn_cli.advice.names import holds_visits
from pairfn_cli.advice.survey import ColumnProfile, survey
from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.errors import DataError
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.layouts.stems import find_stems
from pairfn_cli.reading.numbers import NumberReader
from pairfn_cli.reading.roles import column_key, name_suggests
from pairfn_cli.reading.sheet import Sheet
from pairfn_cli.reading.times import looks_like_time, time_labels
from pairfn_cli.settings.reading import InputSettings

_FEWEST_TIMES = 3
_MOST_COLUMNS = 40  # that are looked at
_MOST_ROWS = 5_000
_FEWEST_ROWS = 8  # for a column of times, which a column of days or visits does not reach
_MIN_SHARE_OF_STEPS = 0.7
_CORRELATION_MARGIN = 0.3  # of a correlation


class Family(NamedTuple):
    """Columns of numbers whose names are numbers, or a stem and a number."""

    columns: list[int]
    stem: str
    numbers: Floats  # column × row, of the first of each


def numbered_families(sheet: Sheet, free: Sequence[int], settings: InputSettings) -> list[Family]:
    """Return the sets of numeric columns with names such as 0, 5, 10 or hr1, hr2, hr3."""
    names = {column: sheet.names[column] for column in free}
    stems = find_stems(names, time_labels(settings), set(map(fold, settings.value)))
    bare = [i for i, name in names.items() if name[:1] in "-+0123456789" and looks_like_time(name)]
    families = []
    for stem, columns in {"": bare, **{stem: list(stems[stem]) for stem in stems}}.items():
        if sheet.is_numbered:  # so are the columns of labels
            edges = survey(sheet, columns[:8], settings)
            columns = [i for i in columns if i not in edges or _holds_numbers(edges[i])]
        if len(columns) >= _FEWEST_TIMES and all(
            map(_holds_numbers, survey(sheet, columns[:2], settings).values())
        ):
            families.append(Family(columns, stem, _numbers(sheet, columns, settings)))
    has_visits = any(holds_visits(name) for name in names.values() if not name[-1:].isdigit())
    return [family for family in families if not _are_indicators(family, has_visits)]


def _holds_numbers(profile: ColumnProfile | None) -> bool:
    return profile is None or profile.is_numeric or not profile.n_levels


def _numbers(sheet: Sheet, columns: Sequence[int], settings: InputSettings) -> Floats:
    """Return the first columns and rows as numbers, column × row, with NaN for any other cell."""
    reader = NumberReader(settings.decimal, settings.na, sheet.separator, sheet.typed)
    try:
        each = sheet.load((), [[column] for column in columns[:_MOST_COLUMNS]])
    except DataError:
        return np.full((1, 1), np.nan)
    numbers = np.array([reader.read(cells[:_MOST_ROWS]) for cells in each])
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _are_indicators(family: Family, has_visits: bool) -> bool:
    """Whether the columns are codes of 0 and 1, and not a curve.

    They are if another column holds the visits, or if no row has more than one 1.
    """
    numbers = np.nan_to_num(family.numbers)
    is_whole_family = len(numbers) == len(family.columns)
    are_exclusive = is_whole_family and numbers.sum(axis=0).max() == 1
    return bool(np.isin(numbers, (0, 1)).all() and numbers.any() and (has_visits or are_exclusive))


def runs_down(family: Family, others: Sequence[ColumnProfile]) -> bool:
    """Whether each column is a curve, and time is in the rows."""
    if names_subjects(family):
        return True
    across, down = _neighbour_correlations(family.numbers)
    if across > down + _CORRELATION_MARGIN:
        return False
    is_smooth = (
        down > max(across + _CORRELATION_MARGIN, 0.5) and family.numbers.shape[1] > _FEWEST_ROWS
    )
    # Where a column names the subjects, a subject's rows are alike without being its times.
    has_subjects = any(name_suggests(column.name, "subject") for column in others)
    has_labels = any(column.n_levels and not column.is_numeric for column in others)
    is_timed = any(map(_counts_time, others))
    return (is_timed and family.stem != "t") or (is_smooth and not (has_subjects or has_labels))


def names_subjects(family: Family) -> bool:
    """Whether the stem speaks of subjects. S1 does, but P1 may be a point in time."""
    return column_key(family.stem) == "s" or name_suggests(family.stem, "subject") > 0


def _neighbour_correlations(numbers: Floats) -> tuple[float, float]:
    """Return the correlation of neighbours across and down, net of row and column means."""
    seen = ~np.isnan(numbers)
    residuals = np.nan_to_num(numbers / max(np.abs(np.nan_to_num(numbers)).max(), 1e-300))
    for axis in (1, 0):
        counts = np.maximum(seen.sum(axis=axis, keepdims=True), 1)
        residuals = (residuals - residuals.sum(axis=axis, keepdims=True) / counts) * seen
    total = max(float((residuals**2).sum()), 1e-300)
    across = float((residuals[1:] * residuals[:-1]).sum())
    down = float((residuals[:, 1:] * residuals[:, :-1]).sum())
    return across / total, down / total


def _counts_time(column: ColumnProfile) -> bool:
    """Whether a column is named for time, and rises from row to row."""
    if not name_suggests(column.name, "time") or column.times is None:
        return False
    steps = np.diff(column.times[column.codes[:_MOST_ROWS]])
    is_long = column.n_levels > _FEWEST_ROWS
    if name_suggests(column.name, "time") > 1:
        return bool((steps > 0).mean() >= (_MIN_SHARE_OF_STEPS if is_long else 1))
    # A name such as reaction_time says less, so the steps must be even too.
    usual = np.median(steps)
    return bool(
        is_long and usual > 0 and np.isclose(steps, usual, rtol=0.05).mean() >= _MIN_SHARE_OF_STEPS
    )
