"""Array types and the few grid routines that several folders share."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, SupportsFloat

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]

EPSILON = float(np.finfo(np.float64).eps)
_CACHED_CODES = 1 << 16
_FEW_CODES = 1 << 13  # too few for a search for runs to pay


def blocks(length: int, size: int) -> Iterator[slice]:
    """Yield consecutive slices that cover `length` items, `size` (at least one) at a time."""
    size = max(size, 1)
    for start in range(0, length, size):
        yield slice(start, min(start + size, length))


def mark(codes: Ints, size: int) -> Bools:
    """Return a mask of which of 0, 1, … size − 1 occur among the codes.

    This is quick if the codes come in runs, or if they all occur early.
    """
    seen = np.zeros(size, dtype=bool)
    if len(codes) <= _FEW_CODES:
        seen[codes.astype(np.intp)] = True
        return seen
    for block in blocks(len(codes), _CACHED_CODES):
        part = codes[block]
        starts_run = np.append(True, part[1:] != part[:-1])
        in_runs = np.count_nonzero(starts_run) < len(part) / 8
        seen[part[starts_run] if in_runs else part.astype(np.intp)] = True
        if size <= _CACHED_CODES and seen.all():
            break
    return seen


def look_up(table: Ints, codes: Ints) -> Ints:
    """Return table[codes], without a copy if the table maps each code to itself."""
    return codes if np.array_equal(table, np.arange(len(table))) else table[codes]


def renumber(used: Bools) -> Ints:
    """Return the position of each used item among the used ones."""
    numbers: Ints = used.cumsum(dtype=np.int32) - 1
    return numbers


def crossed(first: Ints, other: Ints) -> Ints:
    """Return one code for each pair of codes. The pairs that occur are numbered in order."""
    width = int(other.max(initial=0)) + 1
    size = (int(first.max(initial=0)) + 1) * width
    keys: Any = first.astype(np.int32 if size < 1 << 31 else np.int64)
    keys *= width
    keys += other
    if size <= max(4 * len(keys), _CACHED_CODES):
        return look_up(renumber(mark(keys, size)), keys)
    run_starts = np.flatnonzero(np.diff(keys, prepend=-1))  # codes come in runs, which sort as one
    return np.repeat(
        np.unique(keys[run_starts], return_inverse=True)[1], np.diff(run_starts, append=len(keys))
    )


def n_codes(codes: Ints) -> int:
    """Return the number of codes, which must run from 0 with none left out."""
    return int(codes.max(initial=-1)) + 1


def of_each(groups: Ints, values: NDArray[Any], size: int | None = None) -> NDArray[Any]:
    """Return one value for each group. Use it where the values are constant within groups."""
    by_group = np.zeros(n_codes(groups) if size is None else size, dtype=values.dtype)
    by_group[groups] = values
    return by_group


def is_constant(values: Ints, groups: Ints) -> bool:
    """Decide whether the values are constant within each group."""
    starts_run = np.append(True, (values[1:] != values[:-1]) | (groups[1:] != groups[:-1]))
    starts_run = starts_run[: len(values)]
    values = values[starts_run]
    groups = groups[starts_run]
    return bool((of_each(groups, values)[groups] == values).all())


def occurrence(codes: Ints) -> Ints:
    """Count, for each entry, the earlier entries that have the same code."""
    order = np.argsort(codes, kind="stable")
    counts = np.empty(len(codes), dtype=np.int64)
    counts[order] = np.arange(len(codes)) - np.searchsorted(codes[order], codes[order])
    return counts


def ratio(numerator: NDArray[Any], denominator: NDArray[Any], otherwise: float = 0.0) -> Floats:
    """Return numerator / denominator, or `otherwise` where the denominator is not positive."""
    result = np.full(np.broadcast(numerator, denominator).shape, otherwise)
    np.divide(numerator, denominator, out=result, where=denominator > 0)
    return result


def observed_mean(values: Floats, axis: int = 0) -> Floats:
    """Return the mean of the values that are not NaN. If all are NaN, return NaN silently."""
    observed = ~np.isnan(values)
    return ratio(np.sum(values, axis=axis, where=observed), observed.sum(axis=axis), np.nan)


def has_even_steps(numbers: Floats) -> bool:
    """Decide whether four or more numbers keep to one step, within 2%."""
    steps = np.diff(numbers)
    return len(steps) > 2 and bool(np.allclose(steps, steps[0], rtol=0.02, atol=0))


def trapezoid_weights(times: Floats) -> Floats:
    """Return weights whose product with a curve is its integral. A single time has weight 1."""
    if len(times) == 1:
        return np.ones(1)
    half_steps = np.diff(times) / 2
    weights: Floats = np.append(half_steps, 0.0) + np.append(0.0, half_steps)
    return weights


def rescaled_times(times: Floats) -> Floats:
    """Scale the times to about 1, so that no slope or area overflows.

    The factor is a power of 2, so no digit is lost.
    """
    return np.ldexp(times, -math.frexp(np.abs(times).max())[1])


def wrapped(angles: Floats, full_turn: float) -> Floats:
    """Wrap angles into the interval (−full_turn/2, full_turn/2]."""
    return angles - full_turn * np.ceil(angles / full_turn - 0.5 - 1e-12)


def bridge_gaps(curves: Floats, times: Floats) -> Floats:
    """Return a copy of curve × time with the gaps interpolated linearly.

    Before its first value and after its last, a curve is held constant.
    """
    bridged = curves.copy()
    missing = np.isnan(curves)
    times = rescaled_times(times)
    for row in np.flatnonzero(missing.any(axis=1)):
        gap = missing[row]
        bridged[row, gap] = np.interp(times[gap], times[~gap], curves[row, ~gap])
    return bridged


def observed_ends(curves: Floats) -> tuple[Ints, Ints]:
    """Return the first and the last observed position along the last axis."""
    observed = ~np.isnan(curves)
    return observed.argmax(axis=-1), curves.shape[-1] - 1 - observed[..., ::-1].argmax(axis=-1)


def known(number: SupportsFloat) -> float | None:
    """Return the number as a float, or None if it is NaN."""
    return None if math.isnan(number) else float(number)


def as_ratio(logarithm: float | None) -> float | None:
    """Return the ratio that has this logarithm, capped so that it cannot overflow."""
    return None if logarithm is None else math.exp(min(logarithm, 700))


def plain_values(column: NDArray[Any]) -> list[Any]:
    """Return the column as a list of Python values, with None for NaN."""
    missing = column != column
    if missing.all():
        return [None] * len(column)
    if missing.any():
        column = np.where(missing, None, column)  # type: ignore[call-overload]
    values: list[Any] = column.tolist()
    return values


def by_row(columns: Mapping[str, NDArray[Any]]) -> Iterator[dict[str, Any]]:
    """Yield a dict for each row of the columns, with Python values."""
    rows = zip(*map(plain_values, columns.values()), strict=True)
    return (dict(zip(columns, row, strict=True)) for row in rows)


def equal_runs(values: Floats | Ints) -> list[slice]:
    """Return a slice for each run of equal values."""
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    edges = [0, *changes.tolist(), len(values)] if len(values) else []
    return [slice(start, stop) for start, stop in pairwise(edges)]


def runs_of(state: Floats | Ints) -> list[slice]:
    """Return a slice for each run over which `state` is constant and not 0."""
    return [run for run in equal_runs(state) if state[run.start]]
