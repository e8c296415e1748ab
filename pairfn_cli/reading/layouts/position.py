"""--pair-by-position: with no subject labels, the nth curve of each condition is one subject."""

from collections.abc import Sequence

import numpy as np

from pairfn_cli.common.arrays import Bools, Ints, crossed, occurrence
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.wording import counted, quoted
from pairfn_cli.reading.labels import Labels


def number_subjects(
    keys: Sequence[Labels], holder: Ints, time: Ints, kept: Bools, measured: Bools
) -> tuple[Labels, Bools]:
    """Subjects 1, 2, … and the entries to keep. `keys` set curves apart, the condition first.

    A `holder` is a row, a column or a file, and within it a time that comes again opens a curve.
    """
    at = np.flatnonzero(kept)
    kind = np.zeros(len(at), dtype=np.int64)
    for labels in keys:
        kind = labels.subdivide(kind, at)
    block = crossed(kind, holder[at])
    cell = crossed(block, time[at])
    repeat = occurrence(cell)
    visits = np.bincount(cell)[cell]
    most = np.zeros(block.max() + 1, dtype=np.int64)
    np.maximum.at(most, block, visits)
    if (visits != most[block]).any():
        raise DataError(
            "--pair-by-position needs a row for every time of every curve, or it cannot tell "
            "whose value is absent. Add rows for the gaps, or a subject column."
        )
    _, first, curve = np.unique(block * most.max() + repeat, return_index=True, return_inverse=True)
    position = occurrence(kind[first])[curve]

    n_subjects = int(position[measured[at]].max(initial=0)) + 1
    sizes = np.bincount(kind[first])
    if keys and len(short := np.flatnonzero(sizes < n_subjects)):
        entry = int(at[np.argmax(kind == short[0])])
        name = ", ".join(quoted(labels.at(entry)) for labels in keys)
        raise DataError(
            f"{name} has {counted(int(sizes[short[0]]), 'curve')} and another has {n_subjects}, "
            "so --pair-by-position cannot tell who is absent. Leave an empty curve in each "
            "absent subject's place, or label the subjects."
        )
    codes = np.zeros(len(kept), dtype=np.int32)
    codes[at] = np.minimum(position, n_subjects - 1)
    kept = kept.copy()
    kept[at[position >= n_subjects]] = False
    names = tuple(str(number) for number in range(1, n_subjects + 1))
    return Labels("position", codes, names), kept
