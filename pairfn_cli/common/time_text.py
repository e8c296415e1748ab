"""Parse clock times, durations and date-times. Options use this, so it imports no numpy."""

import math
import re
from datetime import datetime

from pairfn_cli.common.units import DAY

UNIT_SECONDS = {
    name: seconds
    for seconds, names in {
        1e-3: "ms msec millisecond milliseconds",
        1.0: "s sec secs second seconds",
        60.0: "m min mins minute minutes",
        3600.0: "h hr hrs hour hours",
        DAY: "d day days",
        7 * DAY: "w wk week weeks",
    }.items()
    for name in names.split()
}
NUMBER = r"\d+(?:[.,]\d+)?"
_CLOCK = re.compile(r"([+-]?)(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?")
_HALF_DAY = re.compile(r"(0?[1-9]|1[0-2])([:.]\d\d(?::[\d.]+)?)?\s*([ap])\.?\s?m\.?")
_NAMED_HOURS = {"noon": "12:00", "12 noon": "12:00", "midnight": "0:00", "12 midnight": "0:00"}
_AMOUNT = re.compile(rf"({NUMBER})\s*([a-z]+)\s*")
_ISO_DURATION = re.compile(rf"p((?:{NUMBER}[wd])*)(?:t((?:{NUMBER}[hms])+))?")


def parse_clock(text: str) -> float | None:
    """Return the seconds in H:MM or H:MM:SS, or None. With a fraction, 05:30.2 is M:SS."""
    text = text.lower()
    if twelve := _HALF_DAY.fullmatch(text):
        hour = int(twelve[1]) % 12 + (12 if twelve[3] == "p" else 0)
        text = f"{hour}:{(twelve[2] or ':00')[1:]}"
    text = _NAMED_HOURS.get(text, text)
    if not (match := _CLOCK.fullmatch(text)):
        return None
    sign, days, first, second, third, fraction = match.groups()
    seconds = int(first) * 60.0 + int(second)
    if third or not fraction:
        seconds = seconds * 60 + int(third or 0)
    seconds += int(days or 0) * DAY + decimal_number(fraction or "0")
    return -seconds if sign == "-" else seconds


def parse_duration(text: str) -> float | None:
    """Return the seconds in a duration such as 90s, 1h 30min or PT1H30M, or None."""
    body = text.lower().removeprefix("-")
    if iso := _ISO_DURATION.fullmatch(body):
        body = iso[1] + (iso[2] or "")
    amounts = _AMOUNT.findall(body)
    if not amounts or _AMOUNT.sub("", body) or any(unit not in UNIT_SECONDS for _, unit in amounts):
        return None
    seconds = sum(decimal_number(amount) * UNIT_SECONDS[unit] for amount, unit in amounts)
    return -seconds if text.startswith("-") else seconds


def parse_moment(text: str) -> datetime | None:
    """Return the date-time in ISO 8601 text, or None."""
    try:
        return datetime.fromisoformat(text.replace(" UTC", "Z")) if text[4:5] == "-" else None
    except ValueError:
        return None


def decimal_number(text: str) -> float:
    return float(text.replace(",", "."))


def parse_number(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def parse_seconds(text: str) -> float | None:
    """Return the seconds in a clock time or a duration, or None."""
    clock = parse_clock(text)
    return parse_duration(text) if clock is None else clock
