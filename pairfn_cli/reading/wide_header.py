"""Which columns of a wide sheet are times, and which headings are slips."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import quoted, quoted_listing
from pairfn_cli.common.timescale import TimeScale
from pairfn_cli.reading.cells import text_cells
from pairfn_cli.reading.numbers import NumberReader, looks_numeric
from pairfn_cli.reading.sheet import Sheet
from pairfn_cli.reading.times import explain_bad_time, looks_like_time


def time_columns(headings: Sequence[str], times: Floats, scale: TimeScale) -> Ints:
    """A heading that is nearly a time is a slip, and passing over it would drop data."""
    timed = np.flatnonzero(~np.isnan(times))
    if not len(timed):
        raise DataError(
            f"--wide takes the column names for times, but they are {quoted_listing(headings)}. "
            "If the file has one row for each measurement, drop --wide."
        )
    others = [place for place, heading in enumerate(headings) if heading and np.isnan(times[place])]
    timelike = [position for position in others if looks_like_time(headings[position])]
    for position in others:
        heading = headings[position]
        if (
            timed[0] < position < timed[-1]
            or looks_numeric(heading)
            or (position in timelike and (len(timelike) > 2 or heading[0].isdigit()))
        ):
            raise DataError(f"in the header, {explain_bad_time(heading, scale)}")
    return timed


def refuse_lost_headings(sheet: Sheet, indices: Sequence[int], numbers: NumberReader) -> None:
    """Numbers under an empty or missing heading have lost their time, unless they number rows."""
    missing = np.isnan(numbers.read(text_cells([sheet.names[index] for index in indices])))
    for index in compress(indices, missing):
        if index > 0 and np.isfinite(numbers.read(sheet.stacked([index]))).any():
            raise DataError(
                f"in the header, column {index + 1} holds numbers but is headed "
                f"{quoted(sheet.names[index])}. Give it its time, or another name."
            )
