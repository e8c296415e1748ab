"""--time-labels: times that have names, such as rest and post."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count

import numpy as np

from pairfn_cli.common.errors import UsageError
from pairfn_cli.common.input_settings import InputSettings
from pairfn_cli.common.notices import quoted
from pairfn_cli.common.shell import flags
from pairfn_cli.common.values import Glossary
from pairfn_cli.reading.cells import Cells, as_text, text_cells, to_texts
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.layout_error import LayoutError
from pairfn_cli.reading.numbers import NumberReader
from pairfn_cli.reading.times import Reading, looks_like_time, read_times

_MOST_SUGGESTED = 30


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


def unnamed_times(
    cause: str, times: Mapping[str, float], codes: Mapping[str, str], given: Sequence[Glossary]
) -> LayoutError:
    """`times` are in the file's order, NaN for a name. A name gets its code, or its place."""
    names = [name for name, time in times.items() if name and np.isnan(time)]
    if len(names) > _MOST_SUGGESTED or any("," in name for name in names):
        return LayoutError(cause, "If the times have names, give each with --time-labels.")
    known = [time for time in times.values() if not np.isnan(time)]
    leading = next((i for i, time in enumerate(times.values()) if not np.isnan(time)), 0)
    early, late = count(min(known, default=0) - leading), count(max(known, default=-1) + 1)
    code_of, order = {label: code for code, label in codes.items()}, list(times)
    entries = ",".join(
        f"{name}={code_of.get(name) or f'{next(early if order.index(name) < leading else late):g}'}"
        for name in names
    )
    advice = "If the times have names, put their real times in place of the numbers in"
    fix = {"time_labels": (*given, entries)}
    return LayoutError(cause, f"{advice} {flags(time_labels=entries)}", lambda: [fix])
