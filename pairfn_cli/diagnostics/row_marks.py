"""Rows that a standard column marks as not measured."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.notices import Log
from pairfn_cli.common.time_text import parse_number
from pairfn_cli.reading.labels import Rows, narrowed
from pairfn_cli.reading.numbers import looks_missing
from pairfn_cli.reading.observations import Observations, Outcome
from pairfn_cli.reading.roles import column_key
from pairfn_cli.settings.values import Filter


class _Mark(NamedTuple):
    meaning: str
    is_set: Callable[[str], bool]


def _is_not_zero(label: str) -> bool:
    return bool(parse_number(label))


# EVID and MDV are NONMEM's, and DTYPE is CDISC's.
_MARKS = {
    "evid": _Mark("doses or other events", _is_not_zero),
    "mdv": _Mark("missing", _is_not_zero),
    "dtype": _Mark("derived, such as carried forward", lambda label: not looks_missing(label)),
}


def check_row_marks(table: Observations, rows: Rows, outcome: Outcome, log: Log) -> None:
    """Warn if the analysis uses values that an unused column marks as not measured."""
    for labels in table.read_spare(lambda name: column_key(name) in _MARKS):
        mark = _MARKS[column_key(labels.column)]
        held = outcome.among(rows)
        measured = narrowed(held, ~np.isnan(outcome.values[held]))
        codes = [code for code in labels.present(measured) if mark.is_set(labels.names[code])]
        if not codes:
            continue
        n_marked = int(np.isin(labels.codes[measured], codes).sum())
        others = [Filter(labels.column, labels.names[code], "!=") for code in codes]
        log.warn(
            "rows-not-measured",
            n=n_marked,
            column=labels.column,
            meaning=mark.meaning,
            unmarked=tuple(others),
        )
