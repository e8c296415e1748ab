"""Values that may not be what they seem: codes for missing data, and censored ones."""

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

_SAMPLED = 50_000
_MOST_CODES = 3  # on one side, as 997, 998 and 999
_FEWEST_RECURRENCES = 3
_FEWEST_FOR_A_SCALE = 10  # distinct values. Beside fewer, only a usual code is suspect
_USUAL_CODE = re.compile(r"-\d+|9+|9+[78]|7{2,}|8{2,}")
_VARIABLE_CODE = re.compile(r"-?(9{2,}[78]?(\.9+)?|9\.9+|7{3,}|8{3,})")

_VISIT_CODE = re.compile(r"-?(9+[789]|7{2,}|8{2,})")
_MOST_VISITS = 40


def warn_of_censoring(table: Observations, rows: Rows, outcome: Outcome, log: Log) -> None:
    if outcome.censored is not None and len(lost := np.flatnonzero(outcome.censored[rows])):
        log.warn("censored-as-missing", n=len(lost), place=table.place(position_of(rows, lost[0])))


def warn_of_codes(points: Points, meant: Collection[float], log: Log) -> None:
    """Numbers that --replace gave are `meant`, however far out they lie."""
    values = points.value
    ends = [np.fmin.reduce(values), np.fmax.reduce(values)]
    # A stride with no small factor does not keep step with the times.
    sample = values[:: 1 if len(values) < 2 * _SAMPLED else len(values) // _SAMPLED // 30 * 30 + 1]
    distinct = np.unique(np.append(sample[~np.isnan(sample)], ends))
    for ordered in (distinct, distinct[::-1]):
        for code in _far_out(ordered).tolist():
            at = values == code
            if code not in meant and at.sum() >= _FEWEST_RECURRENCES and not _is_anchor(points, at):
                log.warn("suspect-code", code=code, n=int(at.sum()))


def warn_of_time_codes(times: Floats, scale: TimeScale, settings: InputSettings, log: Log) -> None:
    """Warn if the last or the first visit looks like a code, such as 99 for the end of study."""
    if scale.kind != "number" or settings.time_labels or not 3 <= len(times) <= _MOST_VISITS:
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
    """One subject's −99 is enough to turn a slope, so a usual code need not recur."""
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
            recurs = n_subjects >= _FEWEST_RECURRENCES and len(others) >= _FEWEST_FOR_A_SCALE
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
    """Those of the first few distinct values that a wide gap parts from the rest."""
    for count in range(min(_MOST_CODES, len(ordered) - 2), 0, -1):
        codes = ordered[:count]
        rest = ordered[count:]
        spread = abs(rest[0] - rest[max(int(0.9 * (len(rest) - 1)), 1)])
        usual = all(_USUAL_CODE.fullmatch(f"{code:g}") for code in codes)
        round_enough = len(rest) >= _FEWEST_FOR_A_SCALE and (codes % 1 == 0).all()
        nines = all("99" in f"{code:g}".replace(".", "") for code in codes)
        gap = abs(rest[0] - codes[-1])
        if (usual or nines or round_enough) and gap > max(spread / 2, 2 * abs(rest[1] - rest[0])):
            return codes
    return ordered[:0]


def _is_anchor(points: Points, at: Bools) -> bool:
    """Whether it comes only at times where most curves have it, as 0 before a dose."""
    counts = np.bincount(points.slot[at], minlength=len(points.times))
    return bool((2 * counts > np.bincount(points.slot, minlength=len(counts)))[counts > 0].all())
