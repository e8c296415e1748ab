"""How each column varies, which is the evidence for a design."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from pairfn_cli.advice.names import TRIAL_LABEL
from pairfn_cli.advice.survey import ColumnProfile
from pairfn_cli.common.arrays import Ints, crossed, n_codes
from pairfn_cli.reading.layouts.stems import find_stems
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reading.roles import (
    COUNTER,
    column_key,
    describes_design,
)
from pairfn_cli.reading.row_flags import is_flag
from pairfn_cli.reading.structure import Structure, Variation
from pairfn_cli.settings.reading import InputSettings

MOST_LEVELS = 8  # of a column that could be a factor


@dataclass(frozen=True)
class Evidence:
    """How the columns beside the subject, the time and the outcomes vary."""

    structure: Structure
    columns: Sequence[ColumnProfile]
    variation: Mapping[str, Variation]

    @classmethod
    def of(cls, table: Observations, settings: InputSettings) -> "Evidence":
        """Profile the columns of a table, apart from those that hold another outcome's times."""
        rows = table.kept
        structure = table.structure(table.kept)
        stems = (
            find_stems(dict(enumerate(table.spare_names)), {}, set())
            if table.times_in_names
            else {}
        )
        others = {
            table.spare_names[i] for family in stems.values() if len(family) > 2 for i in family
        }
        wanted = [name for name in table.spare_names if name and name not in others][:60]
        labels = [
            table.condition,
            *table.design.values(),
            *table.groups,
            *table.read_spare(wanted.__contains__),
        ]
        columns = [
            ColumnProfile.of_labels(column, rows, settings) for column in labels if column.column
        ]
        return cls(
            structure,
            columns,
            {column.name: structure.variation(column.codes) for column in columns},
        )

    def at_one_level(self, split: ColumnProfile) -> "Evidence":
        """Return the evidence at a column's commonest level, as one analysis of --by sees it."""
        rows = np.flatnonzero(split.codes == np.bincount(split.codes).argmax())
        time = self.structure.time
        structure = Structure(self.structure.subject[rows], None if time is None else time[rows])
        columns = [column.among(rows) for column in self.columns]
        variation = {column.name: structure.variation(column.codes) for column in columns}
        return Evidence(structure, columns, variation)

    def varying(self, variation: Variation) -> list[ColumnProfile]:
        return [column for column in self.columns if self.variation[column.name] == variation]

    def curves(self, *columns: ColumnProfile) -> Ints:
        """Return a code for each combination of a subject and these columns."""
        return reduce(crossed, (column.codes for column in columns), self.structure.subject)

    def covariates(self) -> list[str]:
        """Return the columns that are constant along a curve and could be covariates."""
        return [
            column.name
            for column in (*self.varying("between curves"), *self.varying("between subjects"))
            if not labels_trials(column) and not describes_design(column.name)
            if not is_flag(column.name, column.levels)
            if column.is_numeric or column.n_levels <= MOST_LEVELS
        ]


def could_be_factor(column: ColumnProfile) -> bool:
    """Whether a column has a few levels, which recur."""
    return 2 <= column.n_levels <= MOST_LEVELS and (column.n_levels < len(column.codes) / 2)


def labels_trials(column: ColumnProfile) -> bool:
    """Whether a column numbers or names trials."""
    return bool(
        COUNTER.fullmatch(column_key(column.name))
        or all(map(TRIAL_LABEL.fullmatch, column.levels[:3]))
    )


def is_crossover(evidence: Evidence, condition: ColumnProfile, period: ColumnProfile) -> bool:
    """Whether a subject has one condition in each period, in an order that not all share."""
    return condition.follows(evidence.curves(period)) and not condition.follows(period.codes)


def are_crossed(evidence: Evidence, factors: Sequence[ColumnProfile]) -> bool:
    """Whether every combination occurs, and the subjects have most of them."""
    size = math.prod(factor.size for factor in factors)
    n_subjects = int(np.count_nonzero(np.bincount(evidence.structure.subject)))
    held = n_codes(evidence.curves(*factors)) / n_subjects
    return (
        n_codes(reduce(crossed, (factor.codes for factor in factors))) == size and held > 0.7 * size
    )
