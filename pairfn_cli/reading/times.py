"""Times as numbers, clock times, durations, date-times, or names that --time-labels explains."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import groupby

import numpy as np

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.errors import DataError, UsageError
from pairfn_cli.common.shell import BLANK, flags
from pairfn_cli.common.time_text import (
    NUMBER,
    UNIT_SECONDS,
    decimal_number,
    parse_clock,
    parse_duration,
    parse_moment,
)
from pairfn_cli.common.units import DAY, TimeScale
from pairfn_cli.common.wording import quoted
from pairfn_cli.reading.cells import Cells, as_text, text_cells, to_texts
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.numbers import (
    NumberReader,
    explain_bad_number,
    is_bad,
    looks_numeric,
    narrow,
)
from pairfn_cli.settings.reading import CLOCK, InputSettings

# REDCap ends the name of every event in its arm's number, which is no time.
_AFFIXED = re.compile(rf"([^\W\d]*[ _]?)(?<!_arm_)(-?{NUMBER})\s*([^\W\d_]*|%)")
_INTERVAL_END = r"(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)"
_INTERVAL = re.compile(rf"[(\[]{_INTERVAL_END}, ?{_INTERVAL_END}[)\]]")
_LOCAL_DATE = re.compile(r"(\d{1,4})([./])(\d\d?)\2(\d{1,4})(?:,? (.+))?")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_NAMED_MONTH = re.compile(
    rf"(?:(\d\d?)[ -]?)?({_MONTHS.replace(' ', '|')})[a-z]*[ -]?(?:(\d\d?), )?(\d{{4}})"
    r"(?:(?::|,? )(.+))?"
)

_REMEDIES = {"--time": "this is the wrong column", "--time-labels": "the times have names"}

Reading = tuple[Floats, TimeScale]

_MOST_LISTED = 30


class NamedTimesError(DataError):
    """Some times are names, such as 'rest', to which --time-labels must give numbers."""

    names: Sequence[str] = ()  # none if they are too many to list


def read_times(name: str, cells: Cells, numbers: NumberReader) -> Reading:
    """Read distinct cells as times, in the form that fits most of them. The others become NaN."""
    plain = numbers.read(cells)
    plain[is_bad(plain)] = np.inf
    readings = [(plain, TimeScale(name=name))]
    if np.isinf(plain).any():
        texts = [narrow(text.strip()) for text in to_texts(cells)]
        for reader in (
            _read_clocks,
            _read_moments,
            _read_affixed,
            _read_durations,
            _read_intervals,
        ):
            if max(np.isfinite(times).sum() for times, _ in readings) <= len(plain) / 2:
                readings.append(reader(name, texts))
    times, scale = max(readings, key=lambda reading: np.isfinite(reading[0]).sum())
    return np.where(np.isfinite(times), times, np.nan), scale


def on_axis(times: Floats, own: TimeScale, axis: TimeScale) -> Floats | None:
    """Convert another column's times to the scale of the axis, or return None if that fails."""
    if own.origin and axis.origin and (own.origin.tzinfo is None) == (axis.origin.tzinfo is None):
        return times + (own.origin - axis.origin).total_seconds()
    if own.origin or axis.origin:
        return None
    if own.kind != "number" and axis.kind != "number":
        return times
    if "clock" in (own.kind, axis.kind):
        return None
    own_unit, axis_unit = (
        (scale.spoken_unit or "").lower() if scale.kind == "number" else "s"
        for scale in (own, axis)
    )
    if own_unit in UNIT_SECONDS and axis_unit in UNIT_SECONDS:
        return times * (UNIT_SECONDS[own_unit] / UNIT_SECONDS[axis_unit])
    # A bare number is in the unit of the axis.
    same = own_unit in ("", axis_unit) or (own.kind == "number" and not axis_unit)
    return times if same else None


def on_own_clock(times: Floats, cells: Cells, scale: TimeScale) -> Floats:
    """Return the times in seconds since a midnight, each on the clock of its own time zone."""
    if scale.kind not in ("clock", "datetime"):
        raise DataError(
            f"--align {CLOCK} needs the time of day, but the times in {quoted(scale.name)} are "
            f"{'plain numbers' if scale.kind == 'number' else 'durations'}. Write them as "
            "date-times, such as 2024-03-01T08:30, or give --align start."
        )
    if scale.offsets:
        moments = (parse_moment(narrow(text.strip())) for text in to_texts(cells))
        offsets = (moment.utcoffset() if moment else None for moment in moments)
        times = times + [offset.total_seconds() if offset else 0.0 for offset in offsets]
    if scale.kind == "datetime" and not np.nan_to_num(times % DAY).any():
        raise DataError(
            f"--align {CLOCK} needs the time of day, but {quoted(scale.name)} holds only dates. "
            "To count the days from each curve's first, give --align start."
        )
    return times


def looks_like_time(text: str) -> bool:
    forms = (parse_clock(text), parse_duration(text), parse_moment(text), _AFFIXED.fullmatch(text))
    return looks_numeric(text) or any(form is not None for form in forms)


def is_date_or_duration(text: str) -> bool:
    """Whether a text is a time although it opens with a letter, as PT30M and March 1, 2024 do."""
    return parse_duration(text) is not None or _NAMED_MONTH.fullmatch(text.lower()) is not None


def explain_bad_time(cell: str, scale: TimeScale, flag: str) -> str:
    """Return a message that says why a cell is not a time, and what to do."""
    if scale.kind == "number" and (looks_numeric(cell) or "inf" in cell.lower()):
        return explain_bad_number(cell, may_be_missing=False)
    if not cell:
        return "the time is empty. Fill it in or remove the row."
    cause = "is not written like the other times" if looks_like_time(cell) else "is not a time"
    return (
        f"{quoted(cell)} {cause}. Use one form throughout: numbers, 08:30, 1h30m or "
        f"2024-03-01T08:30. If {_REMEDIES[flag]}, give {flag}."
    )


def _parse_each(parse: Callable[[str], float | None], texts: Sequence[str]) -> Floats:
    return np.array(list(map(parse, texts)), dtype=np.float64)


def _read_clocks(name: str, texts: Sequence[str]) -> Reading:
    """Read times such as 08:30. They are durations if any has a sign or exceeds a day."""
    seconds = _parse_each(parse_clock, texts)
    timed = (text for text, value in zip(texts, seconds, strict=True) if not np.isnan(value))
    elapsed = (seconds > DAY).any() or any(text[0] in "+-" or "day" in text for text in timed)
    return seconds, TimeScale("duration" if elapsed else "clock", name)


def _read_durations(name: str, texts: Sequence[str]) -> Reading:
    seconds = _parse_each(lambda text: 0.0 if text == "0" else parse_duration(text), texts)
    return seconds, TimeScale("duration", name)


def _read_intervals(name: str, texts: Sequence[str]) -> Reading:
    """Read bins such as (0, 5] as their midpoints."""
    matches = map(_INTERVAL.fullmatch, texts)
    middles = [(float(match[1]) + float(match[2])) / 2 if match else np.nan for match in matches]
    return np.array(middles), TimeScale(name=name)


def _read_affixed(name: str, texts: Sequence[str]) -> Reading:
    """Read numbers that share a prefix or a unit, such as t0, week 3, 15 min or 50%."""
    matches = [_AFFIXED.fullmatch(text.lower()) for text in texts]
    affixes = Counter((match[1], match[3]) for match in matches if match and (match[1] or match[3]))
    times = np.full(len(texts), np.nan)
    if not affixes:
        return times, TimeScale(name=name)
    prefix, unit = affixes.most_common(1)[0][0]
    for position, match in enumerate(matches):
        if match and (match[1], match[3]) == (prefix, unit):
            times[position] = decimal_number(match[2])
    seconds, durations = _read_durations(name, texts)
    if (np.isnan(times) & ~np.isnan(seconds)).any():
        return seconds, durations  # the units are mixed
    if prefix and np.signbit(times[~np.isnan(times)]).all():
        times = -times  # in t-1, t-2, … the dash is a hyphen
    return times, TimeScale(name=name, unit=unit or None)


def _read_moments(name: str, texts: Sequence[str]) -> Reading:
    """Read dates and date-times as seconds since midnight of the first day."""
    moments = [parse_moment(text) for text in texts]
    if not any(moments):
        moments = _read_local_dates(name, texts)
    known = {text: moment for text, moment in zip(texts, moments, strict=True) if moment}
    if not known:
        return np.full(len(texts), np.nan), TimeScale(name=name)
    examples = {moment.tzinfo is None: text for text, moment in known.items()}
    if len(examples) > 1:
        raise DataError(
            f"in column {quoted(name)}, {quoted(examples[False])} has a time zone and "
            f"{quoted(examples[True])} has none. Give every time a zone, or none."
        )
    first = min(known.values())
    origin = first.astimezone(UTC) if first.tzinfo else first
    origin = origin.replace(hour=0, minute=0, second=0, microsecond=0)
    seconds = [(moment - origin).total_seconds() if moment else np.nan for moment in moments]
    zoned = sorted(
        ((moment - origin).total_seconds(), offset.total_seconds())
        for moment in known.values()
        if (offset := moment.utcoffset()) is not None
    )
    offsets = tuple(next(run) for _, run in groupby(zoned, key=lambda change: change[1]))
    return np.array(seconds), TimeScale("datetime", name, origin=origin, offsets=offsets)


def _read_local_dates(name: str, texts: Sequence[str]) -> list[datetime | None]:
    """Read dates such as 13/03/2024. Refuse them if day and month could be either way round."""
    day_first = [_parse_local_date(text, day_first=True) for text in texts]
    month_first = [_parse_local_date(text, day_first=False) for text in texts]
    days = {moment.date() for moment in day_first if moment}
    if day_first.count(None) != month_first.count(None):
        return min(day_first, month_first, key=lambda moments: moments.count(None))
    for text, by_day, other in zip(texts, day_first, month_first, strict=True):
        if by_day != other and len(days) > 1:
            raise DataError(
                f"in column {quoted(name)}, {quoted(text)} could be day first or month first. "
                "Write the dates as 2024-03-01."
            )
    return day_first


def parse_date(text: str, day_first: bool) -> datetime | None:
    """Parse a date, a month such as 2024-03 or Mar 2024, or a date with a year of two digits."""
    text = re.sub(r"^(\d\d?([./-])\d\d?\2)(\d\d)$", r"\g<1>20\3", text)
    text = re.sub(r"^(\d\d?)-(\d\d?)-(\d{4})", r"\1/\2/\3", text)
    forms = (text, f"{text}-01", f"1 {text}")
    return next(
        filter(None, (parse_moment(form) or _parse_local_date(form, day_first) for form in forms)),
        None,
    )


def _parse_local_date(text: str, day_first: bool) -> datetime | None:
    if named := _NAMED_MONTH.fullmatch(text.lower()):  # 1 Mar 2024, 01MAR2024, March 1, 2024
        month_number = _MONTHS.split().index(named[2]) + 1
        clock = named[5] or "0:00"
        text = f"{named[4]}/{month_number}/{named[1] or named[3]} {clock}"
    if not (match := _LOCAL_DATE.fullmatch(text)):
        return None
    first, mark, second, third, clock = match.groups()
    if len(first) == 4:
        year = first
        month = second
        day = third
    elif day_first or mark == ".":
        day = first
        month = second
        year = third
    else:
        month = first
        day = second
        year = third
    seconds = parse_clock(clock) if clock else 0.0
    if len(year) != 4 or seconds is None or not 0 <= seconds <= DAY:
        return None
    midnight = parse_moment(f"{year}-{month:0>2}-{day:0>2}")
    return midnight + timedelta(seconds=seconds) if midnight else None


def time_labels(settings: InputSettings) -> dict[str, str]:
    """Return the time that --time-labels gives to each folded name."""
    labels: dict[str, str] = {}
    for name, time in (pair for entry in settings.time_labels for pair in entry.pairs):
        if not looks_like_time(time) or labels.setdefault(fold(name), time) != time:
            raise UsageError(
                f"--time-labels needs one time for each name; not {quoted(f'{name}={time}')}."
            )
    return labels


def read_labelled_times(
    name: str, cells: Cells, numbers: NumberReader, labels: Mapping[str, str]
) -> Reading:
    """Read times, some of which are names that `labels` explains.

    A bare number in `labels` is in the unit of the other times, whatever their form.
    """
    if not labels:
        return read_times(name, cells, numbers)
    texts = as_text(cells).to_pylist()
    given = {}
    for position, text in enumerate(to_texts(cells)):
        if (time := labels.get(fold(text))) is not None:
            texts[position] = time
            with suppress(ValueError):
                given[position] = float(time)
                texts[position] = ""
    times, scale = read_times(name, text_cells([text or "" for text in texts]), numbers)
    times[list(given)] = list(given.values())
    return times, scale


def unnamed_times(cause: str, times: Mapping[str, float], codes: Mapping[str, str]) -> DataError:
    """Return an error that asks for --time-labels, with the names filled in.

    `times` are in the file's order, with NaN for a name. `codes` are the file's value labels.
    """
    names = [name for name, time in times.items() if name and np.isnan(time)]
    code_of = {label: code for code, label in codes.items()}
    entries = flags(time_labels=",".join(f"{name}={code_of.get(name, BLANK)}" for name in names))
    if len(names) > _MOST_LISTED:
        advice = "If the times have names, give each with --time-labels."
    elif code_of.keys() >= set(names):
        advice = f"If the file's codes for these names are the real times, add {entries}"
    else:
        advice = f"If the times have names, fill in {entries}"
    error = NamedTimesError(f"{cause} {advice}")
    error.names = names if len(names) <= _MOST_LISTED else []
    return error.with_remedies({"time_labels": [f"{name}={BLANK}" for name in error.names]})
