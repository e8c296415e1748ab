"""The units in columns' names, and the meaning of the numbers on a time axis."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

TRAILING_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_TIME_UNIT = re.compile(
    r"(?:(?:time|t|elapsed)[ _.]?)?(ms|s|sec|seconds|min|minutes|h|hours|days|weeks)"
)

DAY = 86_400.0
TimeKind = Literal["number", "clock", "duration", "datetime"]


def unit_of(name: str) -> str | None:
    """Return the unit at the end of a name, such as N in 'Force (N)', or None."""
    match = TRAILING_UNIT.search(name)
    return match[1].strip() or None if match and match.start() else None


def without_unit(name: str) -> str:
    return TRAILING_UNIT.sub("", name) or name


def with_space(unit: str | None) -> str:
    """Return the unit as it follows a number: after a space, unless it begins with %."""
    return f" {unit}" if unit and not unit.startswith("%") else unit or ""


def singular(unit: str) -> str:
    """Return the unit as it follows 'per': week for weeks, but ms for ms."""
    return re.sub(r"(?<=[a-z]{3})s$", "", unit)


def time_unit_of(name: str) -> str | None:
    """Return the unit in a name such as 'Time (min)', 'time_ms' or 'hours', or None."""
    named = _TIME_UNIT.fullmatch(name.lower()) if name.lower() not in ("times", "ts") else None
    return unit_of(name) or (named[1] if named else None)


@dataclass(frozen=True)
class TimeScale:
    """What the numbers on a time axis mean.

    Plain numbers stay as they are. Clock times, durations and date-times are held in seconds.
    """

    kind: TimeKind = "number"
    name: str = "time"
    unit: str | None = None  # of plain numbers, if the file gives one
    origin: datetime | None = None  # the midnight from which date-times count
    # Where they have a zone: from each of these times on, how far the file's clock is ahead of UTC.
    offsets: tuple[tuple[float, float], ...] = ()
    # After --align, the two parts of the name: the column, and the event that is time 0.
    column: str = ""
    since: str = ""

    @property
    def number_unit(self) -> str | None:
        """The unit of the times as JSON and CSV give them."""
        if self.origin is not None:
            return f"s since {self.origin.isoformat()}"
        return {"clock": "s since midnight", "duration": "s"}.get(self.kind, self.unit)

    @property
    def spoken_unit(self) -> str | None:
        """The unit that follows a time in a sentence. Clock times and dates have none."""
        if self.kind != "number":
            return None
        return self.unit or time_unit_of(self.name.partition(" since ")[0])

    def label(self, time: float, digits: int = 12) -> str:
        """Write a time in the form that the file uses."""
        if self.kind == "number":
            return f"{time:.{digits}g}"
        if self.origin is not None:
            return (self.origin + timedelta(seconds=time)).isoformat()
        micros = round(abs(time % DAY if self.kind == "clock" else time) * 1e6)
        seconds, fraction = divmod(micros, 1_000_000)
        text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        return ("-" if time < 0 else "") + text + f".{fraction:06}".rstrip("0").rstrip(".")

    def cell(self, time: float) -> str:
        """Write a time for a file, so that it reads back the same: 24:00 is not 00:00."""
        return "24:00:00" if self.kind == "clock" and time == DAY else self.label(time)

    def span_label(self, length: float) -> str:
        """Write a length of time with its unit."""
        unit = self.spoken_unit if self.kind == "number" else "s"
        return f"{length:.4g} {unit or ''}".strip()
