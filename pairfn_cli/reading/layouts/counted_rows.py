"""--time :order down the rows: the rows of a curve are its times 0, 1, 2, ….

Rows that --where leaves out are counted too, so that it leaves a gap and shifts nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Ints, crossed, n_codes, occurrence, of_each, renumber
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import counted, quoted
from pairfn_cli.reading.labels import Labels
from pairfn_cli.reading.layouts.unfolding import Unfolded
from pairfn_cli.reading.numbers import looks_numeric
from pairfn_cli.reading.roles import COUNTER, TRIAL, column_key, describes_design, name_suggests


class _Pieces(NamedTuple):
    """How a column cuts up the rows that the other labels make one curve."""

    in_blocks: bool  # each level's rows follow one another
    are_equal: bool  # in length, within each curve
    are_alike: bool  # no level's are much shorter than another's, as a flag's would be
    outnumber_rows: bool  # there are more pieces to a curve than rows to a piece

    @property
    def could_be_curves(self) -> bool:
        return (self.in_blocks or self.are_equal) and self.are_alike


def count_rows(body: Unfolded, keys: Sequence[Labels], spare: Sequence[int], log: Log) -> Ints:
    """Return the time of each entry, counted within its curve. `keys` set the curves apart."""
    layout = body.layout
    for name in (layout.names[index] for index in spare):
        if name_suggests(name, "time") > 1:
            log.note(f"The times were counted, and not read from column {quoted(name)}.")
    _report_empty_rows(body, log)
    curve = body.holders()
    for labels in keys:
        curve = crossed(curve, labels.codes)
    others = [
        index
        for index in (*layout.where, *layout.variables.values())
        if layout.joined(index) is None
    ]
    for labels in body.read_labels(list(dict.fromkeys(others))):
        pieces = _pieces_of(curve, labels)
        if _numbers_trials(labels) or (pieces and pieces.could_be_curves):
            curve = _split(curve, labels, log)
    in_sheet = [index for index in spare if index < len(body.sheet.names)]
    doubtful = []
    for labels in body.read_labels(in_sheet, labelling=True):
        pieces = _pieces_of(curve, labels)
        if pieces and (_numbers_trials(labels) or _names_curves(labels, pieces)):
            curve = _split(curve, labels, log)
        elif pieces and pieces.could_be_curves and pieces.in_blocks and not pieces.outnumber_rows:
            doubtful.append(labels)
    for labels in doubtful:
        if _pieces_of(curve, labels):
            log.warn("rows-run-on", column=labels.column)

    # Where the rows run curve by curve, labels that come again open another trial.
    run = renumber(np.diff(curve, prepend=-1) != 0)
    take_turns = 2 * np.count_nonzero(np.bincount(run)[run] == 1) > len(run)
    if take_turns:
        return occurrence(curve)
    return np.arange(len(run)) - np.searchsorted(run, np.arange(n_codes(run)))[run]


def _report_empty_rows(body: Unfolded, log: Log) -> None:
    """Report empty rows that were counted as times. Each may be a missed sample or a blank line."""
    parts = body.parts()
    filled = np.flatnonzero(body.measured().reshape(-1, body.n_rows).any(axis=0))
    last = np.zeros(parts.max() + 1, dtype=np.int64)
    np.maximum.at(last, parts[filled], filled)
    empty = np.setdiff1d(np.flatnonzero(np.arange(body.n_rows) < last[parts]), filled)
    if len(empty) and all(map(body.is_field, body.layout.labels)):
        first = body.sheet.row_label(int(empty[0]))
        if len(body.value_columns) > 1:
            log.warn("empty-rows-counted", n=len(empty), row=first)
        else:
            log.note(
                f"Counted {counted(len(empty), 'empty row')} as times, starting at row {first}."
            )


def _numbers_trials(labels: Labels) -> bool:
    return bool(TRIAL.fullmatch(column_key(labels.column)))


def _names_curves(labels: Labels, pieces: _Pieces) -> bool:
    """Whether a column that the call does not name sets curves apart.

    Equal pieces are not enough, because a column of frames or seconds makes those too.
    """
    named = describes_design(labels.column) or COUNTER.fullmatch(column_key(labels.column))
    of_words = not any(map(looks_numeric, labels.names[:20]))
    return pieces.could_be_curves and bool(named or (of_words and pieces.are_equal))


def _split(curve: Ints, labels: Labels, log: Log) -> Ints:
    """Split the curves by a column, with a note if that makes more of them."""
    pieces = crossed(curve, labels.codes)
    if n_codes(pieces) > len(np.unique(curve)):
        log.note(f"The rows of each level of {quoted(labels.column)} were counted from 0.")
    return pieces


def _pieces_of(curve: Ints, labels: Labels) -> _Pieces | None:
    """Describe how a column cuts up the curves. Return None if it does not, or is a measurement."""
    piece = crossed(curve, labels.codes)
    lengths = np.bincount(piece)
    owner = of_each(piece, curve)
    n_curves = len(np.unique(owner))
    if len(lengths) == n_curves or np.median(lengths) < 2:
        return None
    in_order = piece[np.argsort(curve, kind="stable")]
    # Blank and other stray rows are curves of one row, which say nothing.
    is_cut = np.bincount(owner)[owner] > 1
    level = np.unique(of_each(piece, labels.codes)[is_cut], return_inverse=True)[1]
    mean_lengths = np.bincount(level, lengths[is_cut]) / np.bincount(level)
    return _Pieces(
        in_blocks=bool(np.count_nonzero(np.diff(in_order)) + 1 == len(lengths)),
        are_equal=bool((of_each(owner, lengths)[owner] == lengths).all()),
        are_alike=bool(2 * mean_lengths.min() >= mean_lengths.max() and mean_lengths.min() > 1),
        outnumber_rows=bool(len(lengths) / n_curves > lengths.mean()),
    )
