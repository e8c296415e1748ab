"""Split a table into groups, and decide which condition is compared with which."""

from collections.abc import Iterator

import numpy as np

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import quoted, quoted_listing
from pairfn_cli.common.settings import InputSettings, split_commas
from pairfn_cli.curves.points import runs
from pairfn_cli.reading.labels import Labels, Rows, fold
from pairfn_cli.reading.observations import Observations

_CONTROL_NAMES = {"control", "placebo", "sham", "baseline", "pre", "before"}


def split_groups(table: Observations) -> Iterator[tuple[dict[str, str], Rows]]:
    """The rows of each combination of --by levels, in natural order."""
    if not table.groups:
        yield {}, table.kept
        return
    rows = np.arange(len(table.time_codes))[table.kept]
    group = np.zeros(len(rows), dtype=np.int64)
    for labels in table.groups:
        group = labels.subdivide(group, rows)
    order = np.argsort(group, kind="stable")
    for run in runs(group[order]):
        members = rows[order[run]]
        yield {labels.column: labels.at(members[0]) for labels in table.groups}, members


def choose_contrasts(
    condition: Labels, rows: Rows, settings: InputSettings
) -> list[tuple[int, int]]:
    """The codes of (control, treatment) for each comparison."""
    levels = condition.present(rows)
    names = quoted_listing(condition.names[code] for code in levels)
    column = quoted(condition.column)
    if len(levels) == 1:
        raise DataError(
            f"column {column} holds only one condition, {names}, and a paired test needs two. "
            "Check --condition, and any --where or --by."
        )
    known = set(map(fold, condition.names))
    wanted = split_commas(settings.treatment, is_whole=lambda entry: fold(entry) in known)
    treatments = list(dict.fromkeys(condition.find(name, levels, "--treatment") for name in wanted))
    others = [code for code in levels if code not in treatments]
    usual = [code for code in others if fold(condition.names[code]) in _CONTROL_NAMES]
    if settings.control is not None:
        control = condition.find(settings.control, levels, "--control")
    elif len(levels) == 2 or len(others) == 1 or (treatments and len(usual) == 1):
        control = (usual or others or levels)[0]
    else:
        raise DataError(
            f"column {column} holds {len(levels)} conditions: {names}. Give --control to test each "
            "of the others against it, or --control and --treatment to pick two."
        )
    if control in treatments:
        raise DataError(
            f"{quoted(condition.names[control])} cannot be both --control and --treatment."
        )
    return [(control, code) for code in treatments or levels if code != control]
