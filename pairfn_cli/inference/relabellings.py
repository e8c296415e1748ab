"""The relabellings of a permutation test, which are equally likely under the null hypothesis.

    flips      each of n subjects gets a sign: 2ⁿ in all
    shuffles   labels are permuted within blocks: the product of the blocks' multinomial counts

    p = the share of relabellings whose statistic reaches the observed one

The observed labels are always counted, so p is never 0. Signs are subject × flip, and the weights
of shuffles row × unit × shuffle.
Source: Phipson and Smyth (2010), for counting the observed labels.
"""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.arrays import Floats, Ints, blocks
from pairfn_cli.common.cores import threaded_map, threads_for
from pairfn_cli.settings.analysis import Alternative

# Relabelled statistics this close, relative to their scale, are tied, and a tie counts as extreme.
TIE = 1e-9
BLOCK_FLIPS = 1 << 12
_BLOCK_SIZE = 1 << 22
_MAX_SMALL_DATA = 1 << 14  # up to this many values, a call for each block costs more than its sums
_MAX_SIGNS_AT_ONCE = 1 << 19
_MAX_LISTED = 720  # up to this many arrangements are drawn from a list, and not by shuffling
_SIGNS_OF_BYTE = np.where(np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1), -1.0, 1.0)

Precision = Literal["float32", "float64"]


@dataclass(frozen=True, eq=False)
class Relabellings(ABC):
    """All relabellings or, if there are more than `asked`, the observed and `asked` draws."""

    asked: int
    seed: int

    @property
    @abstractmethod
    def total(self) -> int: ...

    @property
    def exhaustive(self) -> bool:
        return self.total <= self.asked

    @property
    def count(self) -> int:
        return self.total if self.exhaustive else self.asked + 1

    def p_method(self, exact: bool = True) -> str:
        """Say how the p-value is found. A test that is not `exact` is at best approximate."""
        if not self.exhaustive:
            return "monte-carlo"
        return "exact" if exact else "approximate"


@dataclass(frozen=True, eq=False)
class Flips(Relabellings):
    """Sign flips of whole subjects. Random signs are assigned to the subjects in `order`."""

    order: Ints
    wanted: Ints | None = None  # the subjects whose signs are handed out, if not all

    @property
    def total(self) -> int:
        return 1 << len(self.order)

    @property
    def drawn_order(self) -> Ints:
        """The subject that each row of the listed or drawn signs belongs to."""
        return np.arange(len(self.order)) if self.exhaustive else self.order

    def drawn(self, precision: Precision) -> NDArray[Any]:
        """Return all the signs, with the subjects in `drawn_order`. They must not be changed."""
        return _signs_in_drawn_order(self.asked, self.seed, len(self.order), precision)

    def each(self, work: Callable[[slice, Floats], None], data_size: int) -> None:
        """Call `work` with the positions and the signs of each block of flips.

        `data_size` is the number of values that `work` reads, and decides whether threads pay.
        """
        if data_size <= _MAX_SMALL_DATA and self.count * len(self.order) <= _MAX_SIGNS_AT_ONCE:
            work(slice(0, self.count), self._all_signs)
            return
        threads = threads_for(data_size)
        for positions, signs in self:
            width = signs.shape[1]
            first = positions.start
            shares = [
                (slice(first + share.start, first + share.stop), signs[:, share])
                for share in blocks(width, math.ceil(width / threads))
            ]
            threaded_map(lambda share: work(*share), shares, data_size)

    @cached_property
    def _all_signs(self) -> Floats:
        return self.drawn("float64").take(self._rows, axis=0)

    @cached_property
    def _rows(self) -> Ints:
        """Each wanted subject's row among the signs as they are listed or drawn."""
        rows = np.argsort(self.drawn_order)
        return rows if self.wanted is None else rows[self.wanted]

    def __iter__(self) -> Iterator[tuple[slice, Floats]]:
        """Yield positions and blocks of signs, subject × flip. The observed flip is first."""
        generator = np.random.default_rng(self.seed)
        n_subjects = len(self.order)
        for block in blocks(self.count, min(BLOCK_FLIPS, _BLOCK_SIZE // n_subjects)):
            width = block.stop - block.start
            if self.exhaustive:
                bits = (np.arange(block.start, block.stop) >> self._rows[:, None]) & 1
                signs = np.where(bits, -1.0, 1.0)
            else:
                drawn = generator.integers(
                    0, 256, (n_subjects, math.ceil(width / 8)), dtype=np.uint8
                )
                in_eights = _SIGNS_OF_BYTE.take(drawn[self._rows], axis=0)
                signs = in_eights.reshape(len(self._rows), -1)[:, :width]
                if block.start == 0:
                    signs[:, 0] = 1
            yield block, signs


@lru_cache(maxsize=4)
def _signs_in_drawn_order(
    asked: int, seed: int, n_subjects: int, precision: Precision
) -> NDArray[Any]:
    """Return all signs, cached because the analyses of one call draw the same ones."""
    flips = Flips(asked, seed, np.arange(n_subjects))
    return np.hstack([signs for _, signs in flips], dtype=precision)


@dataclass(frozen=True, eq=False)
class Shuffles(Relabellings):
    """Permutations of items' labels within blocks. Random ones are assigned in `order`."""

    labels: Ints
    block: Ints
    order: Ints
    weigh: Callable[[Ints], Floats]  # from labels, item × shuffle, to row × unit × shuffle

    @cached_property
    def _kinds(self) -> dict[tuple[int, ...], Ints]:
        """For each set of labels, the items of the blocks that hold it: block × item."""
        members: dict[int, list[int]] = {}
        for item in self.order.tolist():
            members.setdefault(int(self.block[item]), []).append(item)
        kinds: dict[tuple[int, ...], list[list[int]]] = {}
        for items in members.values():
            kinds.setdefault(tuple(sorted(self.labels[items].tolist())), []).append(items)
        return {labels: np.array(items) for labels, items in kinds.items()}

    @cached_property
    def observed(self) -> Floats:
        return self.weigh(self.labels[:, None])

    @cached_property
    def total(self) -> int:
        return math.prod(
            _n_arrangements(labels) ** len(items) for labels, items in self._kinds.items()
        )

    def p_value(self, scores: Floats, alternative: Alternative) -> float:
        """Return the p-value of the weighted sum of centred scores.

        With several rows of weights, the statistic is the sum of the squared sums.
        """
        sums = np.hstack([scores @ weights for weights in self])
        if len(sums) > 1:
            sizes = np.square(sums).sum(axis=0)
        else:
            directed = {"greater": sums[0], "less": -sums[0], "two-sided": np.abs(sums[0])}
            sizes = directed[alternative]
        return float(np.mean(sizes >= sizes[0] - TIE * np.abs(sizes).mean()))

    def __iter__(self) -> Iterator[Floats]:
        """Yield blocks of weights, row × unit × shuffle. The observed labels are first."""
        generator = np.random.default_rng(self.seed)
        for block in blocks(self.count, min(BLOCK_FLIPS // 4, _BLOCK_SIZE // self.observed.size)):
            numbers = np.arange(block.start, block.stop)
            labels = np.empty((len(self.labels), len(numbers)), dtype=np.intp)
            for kind, items in self._kinds.items():
                if self.exhaustive:
                    table = _arrangements(kind)
                    for block_items in items:
                        observed = np.argmax((table == self.labels[block_items]).all(axis=1))
                        numbers, digit = np.divmod(numbers, len(table))
                        labels[block_items] = table[(observed + digit) % len(table)].T
                elif _n_arrangements(kind) <= _MAX_LISTED:
                    drawn = generator.integers(
                        _n_arrangements(kind), size=(len(items), len(numbers))
                    )
                    labels[items.T] = _arrangements(kind).T.take(drawn, axis=1)
                else:
                    for block_items in items:
                        labels[block_items] = generator.permuted(
                            np.tile(kind, (len(numbers), 1)), axis=1
                        ).T
            if block.start == 0:
                labels[:, 0] = self.labels
            yield self.weigh(labels)


@lru_cache(maxsize=64)
def _n_arrangements(labels: tuple[int, ...]) -> int:
    """Count the distinct orders of the labels."""
    return math.factorial(len(labels)) // math.prod(map(math.factorial, Counter(labels).values()))


@lru_cache(maxsize=16)
def _arrangements(labels: tuple[int, ...]) -> Ints:
    """Return every distinct order of the labels, one in each row."""
    kinds, counts = np.unique(labels, return_counts=True)
    table = np.empty((1, 0), dtype=np.int16)
    remaining = counts[None].astype(np.int16)
    for _ in labels:
        rows, chosen = np.nonzero(remaining)
        table = np.column_stack([table[rows], kinds[chosen].astype(np.int16)])
        remaining = remaining[rows]
        remaining[np.arange(len(rows)), chosen] -= 1
    return table


def by_label(rows: Floats) -> Callable[[Ints], Floats]:
    """Return a `weigh` function that gives each item the column of `rows` for its label."""
    return lambda labels: rows.take(labels, axis=1)


def contrast_rows(sizes: Floats) -> Floats:
    """Return weights, row × label, whose squared sums add up to Σ (a label's sum)² / its size.

    The labels' sums add up to 0, so one row fewer than there are labels is enough.
    """
    basis = np.linalg.qr(np.sqrt(sizes)[:, None], mode="complete").Q[:, 1:]
    rows: Floats = basis.T / np.sqrt(sizes)
    return rows
