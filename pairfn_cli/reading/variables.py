"""A column that a model uses: numbers, or labels."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.formula import Kind, Mention
from pairfn_cli.common.notices import Log, quoted
from pairfn_cli.reading.cells import Cells, Coded, text_at
from pairfn_cli.reading.labels import read_labels, unlabelled, warn_of_merges
from pairfn_cli.reading.numbers import NumberReader, explain_bad_number, is_bad

BASELINE = "baseline"
MOST_UNDECLARED = 8  # numbers with up to so many values could be levels or a slope


@dataclass(frozen=True)
class Variable:
    """`codes` index `numbers`, which ascend, and any `texts`. A missing value has the code −1."""

    name: str
    codes: Ints
    numbers: Floats
    texts: tuple[str, ...] = ()
    kind: Kind | None = None  # if it was declared
    aliases: Mapping[str, str] = field(default_factory=dict)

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

    def having(self, codes: Ints) -> "Variable":
        return replace(self, codes=codes)


def few_levels(variable: Variable) -> list[str]:
    """None for a slope."""
    n_values = len(variable.numbers)
    if variable.kind == "slope" or n_values > MOST_UNDECLARED:
        return []
    return list(map(variable.label, range(n_values)))


def read_variable(
    name: str,
    kind: Kind | None,
    coded: Coded,
    held: Bools,
    reader: NumberReader,
    meanings: Mapping[str, str],
    row_label: Callable[[int], str],
    log: Log,
) -> Variable:
    """Only the distinct cells that are `held` count. `meanings` are the file's labels for codes."""

    def read(cells: Cells) -> Floats:
        return np.where(held, reader.read(cells), np.nan)

    numbers = read(coded.distinct)
    # A label on only some numbers, as 'no pain' on 0, leaves them a measurement.
    if meanings and (kind == "slope" or (kind is None and np.isfinite(numbers).any())):
        numbers = read(unlabelled(coded.distinct, meanings)) if np.isinf(numbers).any() else numbers
    words = is_bad(numbers)
    if not words.any():
        variable = Variable.of_numbers(name, numbers, kind)
        return variable.having(variable.codes[coded.codes])
    if kind == "slope" or (kind is None and np.isfinite(numbers).sum() > words.sum()):
        row = int(np.argmax(words[coded.codes]))
        cause = explain_bad_number(text_at(coded.distinct, coded.codes[row]))
        declared = Mention(name, "factor")
        raise DataError(
            f"row {row_label(row)}, column {quoted(name)}: among numbers, {cause}. If these are "
            f"the names of levels, write {declared}"
        )
    labels = read_labels(name, coded, meanings)
    warn_of_merges(labels, log)
    codes = np.where(np.isnan(numbers)[coded.codes], np.int32(-1), labels.codes)
    return replace(Variable.of_levels(name, codes, labels.names), aliases=meanings)
