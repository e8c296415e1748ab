"""A column that a model uses: numbers, or labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints
from pairfn_cli.settings.formula import Kind

MAX_UNDECLARED = 8  # a numeric column with up to this many values could be a factor or a slope


@dataclass(frozen=True, eq=False)
class Variable:
    """A column with a code for each entry.

    `codes` index `numbers`, which ascend, and any `texts`. A missing value has the code −1.
    """

    name: str
    codes: Ints
    numbers: Floats
    texts: tuple[str, ...] = ()
    kind: Kind | None = None  # if it was declared
    aliases: Mapping[str, str] = field(default_factory=dict)
    unit: str | None = None  # if its cells give one
    mean_of: str | None = None  # the column, if each subject's mean of it is meant

    @classmethod
    def of_numbers(cls, name: str, numbers: Floats, kind: Kind | None) -> "Variable":
        known = ~np.isnan(numbers)
        distinct = np.unique(numbers[known])
        codes = np.where(known, np.searchsorted(distinct, numbers), -1).astype(np.int32)
        return cls(name, codes, distinct, kind=kind)

    @classmethod
    def of_levels(cls, name: str, codes: Ints, levels: Sequence[str]) -> "Variable":
        return cls(name, codes, np.arange(len(levels), dtype=np.float64), tuple(levels), "factor")

    def label(self, code: int) -> str:
        return self.texts[code] if self.texts else f"{self.numbers[code]:.15g}"

    def with_codes(self, codes: Ints) -> "Variable":
        """Return a copy with other codes."""
        return replace(self, codes=codes)


def few_levels(variable: Variable) -> list[str]:
    """Return the levels in the kept rows, or none if the variable is a slope or has many values."""
    n_values = len(variable.numbers)
    if variable.kind == "slope" or n_values > MAX_UNDECLARED:
        return []
    return list(map(variable.label, range(n_values)))
