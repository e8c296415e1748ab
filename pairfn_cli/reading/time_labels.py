"""--time-labels: times that have names, such as rest and post."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from pairfn_cli.common.errors import DataError, UsageError
from pairfn_cli.common.notices import quoted
from pairfn_cli.common.shell import BLANK, flags
from pairfn_cli.reading.cells import Cells, as_text, text_cells, to_texts
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.numbers import NumberReader
from pairfn_cli.reading.times import Reading, looks_like_time, read_times
from pairfn_cli.settings.reading import InputSettings

_MOST_LISTED = 30


def time_labels(settings: InputSettings) -> dict[str, str]:
    """The time that each folded name stands for."""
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
    """A label's bare number is in the unit of the other times, whatever their form."""
    if not labels:
        return read_times(name, cells, numbers)
    texts, given = as_text(cells).to_pylist(), {}
    for position, text in enumerate(to_texts(cells)):
        if (time := labels.get(fold(text))) is not None:
            texts[position] = time
            with suppress(ValueError):
                given[position], texts[position] = float(time), ""
    times, scale = read_times(name, text_cells([text or "" for text in texts]), numbers)
    times[list(given)] = list(given.values())
    return times, scale


def unnamed_times(cause: str, times: Mapping[str, float], codes: Mapping[str, str]) -> DataError:
    """`times` are in the file's order, NaN for a name. `codes` are numbers that it gives them."""
    names = [name for name, time in times.items() if name and np.isnan(time)]
    code_of = {label: code for code, label in codes.items()}
    entries = flags(time_labels=",".join(f"{name}={code_of.get(name, BLANK)}" for name in names))
    if len(names) > _MOST_LISTED:
        advice = "If the times have names, give each with --time-labels."
    elif code_of.keys() >= set(names):
        advice = f"If the file's codes for these names are the real times, add {entries}"
    else:
        advice = f"If the times have names, fill in {entries}"
    return DataError(f"{cause} {advice}").mended_by({"time_labels": ()})
