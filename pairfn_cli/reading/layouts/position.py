"""Subjects without labels: --pair-by-position, and --subject :order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Bools, Ints, crossed, is_constant, mark, occurrence, of_each
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import counted, quoted
from pairfn_cli.reading.labels import Labels
from pairfn_cli.reading.layouts.unfolding import Unfolded
from pairfn_cli.reading.numbers import looks_missing
from pairfn_cli.reading.roles import name_suggests
from pairfn_cli.settings.reading import ORDER, InputSettings


class _Entries(NamedTuple):
    holder: Ints  # a row, a column or a file
    time: Ints
    kept: Bools
    measured: Bools


def number_subjects(
    body: Unfolded,
    labels: Mapping[str, Labels],
    groups: Sequence[Labels],
    time: Ints,
    kept: Bools,
    settings: InputSettings,
    log: Log,
) -> tuple[Labels, Bools]:
    """Number the subjects 1, 2, …, and return them with the entries to keep.

    `labels` are keyed by role, and `groups` are the columns of --by.
    """
    keys = [labels[role] for role in ("condition", "between", "change") if role in labels]
    keys += [*body.read_labels(body.outcome_field), *groups]
    if body.times_in_names and not settings.pair_by_position:
        # A row's curves are one subject's, unless they are of several groups.
        keys = [labels["between"]] if "between" in labels else []

    def number(entries: _Entries) -> tuple[Labels, Bools]:
        if settings.pair_by_position:
            return _paired(keys, entries)
        return _one_for_each_curve(keys, entries, body.parts(), body.times_in_names)

    n_slots = body.slots.count
    if body.times_in_names and len(body.name_fields) == 1 and len(body.times) == n_slots:
        # Each row is one curve, so it is enough to number the rows.
        rows = np.arange(body.n_rows)
        any_kept, any_measured = (
            np.asarray(marks.reshape(n_slots, -1).any(axis=0))
            for marks in (kept, kept & body.measured())
        )
        subject, kept_rows = number(_Entries(rows, np.zeros_like(rows), any_kept, any_measured))
        subject = replace(subject, codes=np.tile(subject.codes, n_slots))
        kept = kept & np.tile(kept_rows, n_slots)
    else:
        subject, kept = number(_Entries(body.holders(), time, kept, body.measured()))
    # The subjects of each matrix count from 1, so there a shared number shows nothing.
    if not (settings.pair_by_position or set(settings.axes) == {"subject", "time"}):
        _warn_of_labelled(body, subject, kept, log)
    return subject, kept


def _paired(keys: Sequence[Labels], entries: _Entries) -> tuple[Labels, Bools]:
    """Make the nth curve of each kind subject n. `keys` set the kinds apart."""
    holder, time, kept, measured = entries
    at = np.flatnonzero(kept)
    kind = _kinds(keys, at)
    block = crossed(kind, holder[at])
    curve = crossed(block, _repeats(block, time[at], "--pair-by-position"))
    kind_of_curve = of_each(curve, kind)
    position = occurrence(kind_of_curve)[curve]

    n_subjects = int(position[measured[at]].max(initial=0)) + 1
    sizes = np.bincount(kind_of_curve)
    if keys and len(short := np.flatnonzero(sizes < n_subjects)):
        entry = int(at[np.argmax(kind == short[0])])
        name = ", ".join(quoted(labels.at(entry)) for labels in keys)
        raise DataError(
            f"{name} has {counted(int(sizes[short[0]]), 'curve')} and another has {n_subjects}, "
            "so --pair-by-position cannot tell who is absent. Leave an empty curve in each "
            "absent subject's place, or label the subjects."
        )
    return _numbered("position", position, position < n_subjects, kept)


def _one_for_each_curve(
    keys: Sequence[Labels], entries: _Entries, part_of_row: Ints, times_in_names: bool
) -> tuple[Labels, Bools]:
    """Make each curve a subject of its own, in the order of the file."""
    holder, time, kept, measured = entries
    part = np.tile(part_of_row, len(kept) // len(part_of_row))
    at = np.flatnonzero(kept)
    curve = crossed(holder[at], _kinds(keys, at))
    if not times_in_names:
        curve = crossed(curve, _repeats(curve, time[at], f"--subject {ORDER}"))
    _, first = np.unique(curve, return_index=True)
    order = np.lexsort((first, holder[at[first]]))
    has_values = mark(curve[measured[at]], len(first))[order]
    # Empty curves after a part's last are the padding of a wider part, or blank lines.
    part_of_curve = part[at[first]][order]
    last = np.full(part.max() + 1, -1)
    np.maximum.at(last, part_of_curve[has_values], np.flatnonzero(has_values))
    is_subject = np.arange(len(order)) <= last[part_of_curve]
    if not is_subject.any():
        is_subject[:] = True
    position = np.full(len(order), -1)
    position[order[is_subject]] = np.arange(is_subject.sum())
    return _numbered("order", position[curve], position[curve] >= 0, kept)


def _warn_of_labelled(body: Unfolded, subject: Labels, kept: Bools, log: Log) -> None:
    """Warn if a column that is named for subjects gives several numbered subjects one label."""
    named = [
        column
        for column, name in enumerate(body.sheet.names)
        if name_suggests(name, "subject") > 1 and column not in body.layout.keys
    ]
    for labels in body.read_labels(named):
        at = np.flatnonzero(kept)
        is_blank = np.array(list(map(looks_missing, labels.names)))
        rows = at[~is_blank[labels.codes[at]]]
        if labels.subdivide(subject.codes[rows], rows).max(initial=-1) >= len(labels.present(rows)):
            log.warn("curves-share-subjects", column=labels.column)


def _kinds(keys: Sequence[Labels], at: Ints) -> Ints:
    """Return a code for each combination of the keys, at the entries `at`."""
    kind = np.zeros(len(at), dtype=np.int64)
    for labels in keys:
        kind = labels.subdivide(kind, at)
    return kind


def _repeats(block: Ints, time: Ints, flag: str) -> Ints:
    """Number the curves within each block. A time that comes again belongs to the next curve."""
    cell = crossed(block, time)
    visits = np.bincount(cell)[cell]
    most = np.zeros(block.max() + 1, dtype=np.int64)
    np.maximum.at(most, block, visits)
    if (visits != most[block]).any():
        raise DataError(
            f"{flag} needs a row for every time of every curve, or it cannot tell whose value is "
            "absent. Add rows for the gaps, or a subject column."
        )
    curve = occurrence(cell)
    if not _rows_have_an_order(block, time, curve):
        raise DataError(
            f"{flag} tells the curves apart by the order of the rows, but the rows follow neither "
            "the curves nor the times. Add a column of subject labels, and give it to --subject."
        )
    return curve


def _rows_have_an_order(block: Ints, time: Ints, curve: Ints) -> bool:
    """Decide whether each block lists curve after curve, or every curve's times in one order."""
    by_block = np.argsort(block, kind="stable")
    same_block = np.diff(block[by_block]) == 0
    if (np.diff(curve[by_block]) >= 0)[same_block].all():
        return True
    place_in_curve = occurrence(crossed(block, curve))
    return is_constant(time, crossed(block, place_in_curve))


def _numbered(column: str, position: Ints, is_subject: Bools, kept: Bools) -> tuple[Labels, Bools]:
    """Return labels 1, 2, …, and the entries still kept. The arrays cover the `kept` entries."""
    at = np.flatnonzero(kept)
    codes = np.zeros(len(kept), dtype=np.int32)
    codes[at[is_subject]] = position[is_subject]
    kept = kept.copy()
    kept[at[~is_subject]] = False
    names = tuple(str(number) for number in range(1, int(codes.max()) + 2))
    return Labels(column, codes, names), kept
