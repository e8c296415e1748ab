"""Warn of values that may be codes for missing data, or censored."""

import re
from collections.abc import Collection

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, mark
from pairfn_cli.common.notices import Log
from pairfn_cli.common.units import TimeScale
from pairfn_cli.curves.points import Points
from pairfn_cli.curves.transforms import times_inside
from pairfn_cli.reading.labels import Rows
from pairfn_cli.reading.observations import Observations, Outcome, position_of
from pairfn_cli.reading.variables import Variable
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.values import Filter

_SAMPLE_SIZE = 50_000
_MAX_CODES = 3  # on one side, as 997, 998 and 999
_MIN_RECURRENCES = 3
_MIN_DISTINCT_VALUES = 10  # with fewer, only a usual code such as 999 is suspect
_USUAL_CODE = re.compile(r"-\d+|9+|9+[78]|7{2,}|8{2,}")
_VARIABLE_CODE = re.compile(r"-?(9{2,}[78]?(\.9+)?|9\.9+|7{3,}|8{3,})")

_VISIT_CODE = re.compile(r"-?(9+[789]|7{2,}|8{2,})")
_MAX_VISITS = 40


def warn_of_censoring(table: Observations, rows: Rows, outcome: Outcome, log: Log) -> None:
    """Warn if censored values, such as <0.5, were read as missing."""
    if outcome.censored is not None and len(lost := np.flatnonzero(outcome.censored[rows])):
        log.warn("censored-as-missing", n=len(lost), place=table.place(position_of(rows, lost[0])))


def warn_of_codes(points: Points, meant: Collection[float], log: Log) -> None:
    """Warn of outlying values that recur and look like codes, such as −99.

    `meant` holds the numbers that --replace gave, which are never suspect.
    """
    values = points.value
    ends = [np.fmin.reduce(values), np.fmax.reduce(values)]
    # A stride with no small factor does not keep step with the times.
    sample = values[
        :: 1 if len(values) < 2 * _SAMPLE_SIZE else len(values) // _SAMPLE_SIZE // 30 * 30 + 1
    ]
    distinct = np.unique(np.append(sample[~np.isnan(sample)], ends))
    for ordered in (distinct, distinct[::-1]):
        for code in _far_out(ordered).tolist():
            is_code = values == code
            if (
                code not in meant
                and is_code.sum() >= _MIN_RECURRENCES
                and not _is_anchor(points, is_code)
            ):
                log.warn("suspect-code", code=code, n=int(is_code.sum()))


def warn_of_time_codes(times: Floats, scale: TimeScale, settings: InputSettings, log: Log) -> None:
    """Warn if the last or the first visit looks like a code, such as 99 for the end of study."""
    if scale.kind != "number" or settings.time_labels or not 3 <= len(times) <= _MAX_VISITS:
        return
    is_code = np.array([bool(_VISIT_CODE.fullmatch(f"{time:g}")) for time in times.tolist()])
    visits = times[~is_code]
    if len(visits) < 2:
        return
    distance = np.maximum(times - visits[-1], visits[0] - times)
    # Day 98 is week 14, so only a code made of nines is suspect at a moderate distance.
    all_nines = np.isin(np.abs(times), [99, 999, 9999])
    far = np.where(all_nines, 1.5 * np.diff(visits).max(), 2 * np.ptp(visits))
    suspect = is_code & (distance > far)
    if settings.window and settings.align == "none":
        suspect &= times_inside(times, settings.window, scale, "--window")
    if suspect.any():
        codes = [scale.label(time) for time in times[suspect].tolist()]
        log.warn(
            "suspect-time",
            codes=codes,
            first=scale.label(visits[0]),
            last=scale.label(visits[-1]),
            others=tuple(Filter(scale.name, code, "!=") for code in codes),
        )


def warn_of_variable_codes(variable: Variable, rows: Rows, subject: Ints, log: Log) -> None:
    """Warn of values of a model's variable that look like codes for missing data.

    A single −99 can reverse a slope, so a usual code is reported even if it occurs only once.
    """
    if variable.texts:
        return
    codes = variable.codes[rows]
    distinct = variable.numbers[mark(codes + 1, len(variable.numbers) + 1)[1:]]
    for ordered in (distinct, distinct[::-1]):
        far_out = _far_out(ordered)
        others = ordered[len(far_out) :]
        for code in far_out.tolist():
            n_subjects = len(np.unique(subject[codes == np.searchsorted(variable.numbers, code)]))
            usual = _VARIABLE_CODE.fullmatch(f"{code:g}") or code < 0 <= others.min()
            recurs = n_subjects >= _MIN_RECURRENCES and len(others) >= _MIN_DISTINCT_VALUES
            if (usual and (abs(code) > 1 or len(others) > 2)) or recurs:
                log.warn(
                    "suspect-code",
                    "variable",
                    column=variable.mean_of or variable.name,
                    code=code,
                    n=n_subjects,
                    low=others.min(),
                    high=others.max(),
                )


def _far_out(ordered: Floats) -> Floats:
    """Return the first few of the sorted distinct values, if they look like outlying codes."""
    for count in range(min(_MAX_CODES, len(ordered) - 2), 0, -1):
        codes = ordered[:count]
        rest = ordered[count:]
        spread = abs(rest[0] - rest[max(int(0.9 * (len(rest) - 1)), 1)])
        gap = abs(rest[0] - codes[-1])
        if not gap > max(spread / 2, 2 * abs(rest[1] - rest[0])):
            continue
        usual = all(_USUAL_CODE.fullmatch(f"{code:g}") for code in codes)
        round_enough = len(rest) >= _MIN_DISTINCT_VALUES and (codes % 1 == 0).all()
        nines = all("99" in f"{code:g}".replace(".", "") for code in codes)
        if usual or nines or round_enough:
            return codes
    return ordered[:0]


def _is_anchor(points: Points, has_value: Bools) -> bool:
    """Decide whether a value occurs only when most curves have it, like 0 before a dose."""
    counts = np.bincount(points.slot[has_value], minlength=len(points.times))
    return bool((2 * counts > np.bincount(points.slot, minlength=len(counts)))[counts > 0].all())
