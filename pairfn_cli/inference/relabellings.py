"""What the null hypothesis cannot tell from the observed labels, as weights on the units.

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

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, blocks
from pairfn_cli.common.cores import threaded_map, threads_for
from pairfn_cli.settings.analysis import Alternative

# Relabelled statistics this close, relative to their scale, are tied, and a tie counts as extreme.
TIE = 1e-9
BLOCK_FLIPS = 1 << 12
_BLOCK_CELLS = 1 << 22
_SMALL_CELLS = 1 << 14  # of data, for which the calls on each block cost more than their sums
_KEPT_SIGNS = 1 << 19
_MOST_TABLED = 720  # arrangements of a block that are drawn from a list, and not by shuffling


@dataclass(frozen=True, eq=False)
class Relabellings(ABC):
    """All of them if that is no more than asked for; else the observed one and `asked` draws."""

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
        """A test that is not `exact` stays approximate, though every relabelling be used."""
        if not self.exhaustive:
            return "monte-carlo"
        return "exact" if exact else "approximate"


@dataclass(frozen=True, eq=False)
class Flips(Relabellings):
    """Sign flips of whole subjects, which drawn ones reach in `order`."""

    order: Ints

    @property
    def total(self) -> int:
        return 1 << len(self.order)

    def each(self, work: Callable[[slice, Floats], None], cells: int) -> None:
        """Hand every flip to `work`, on threads if its `cells` of data pay for them."""
        if cells <= _SMALL_CELLS and self.count * len(self.order) <= _KEPT_SIGNS:
            work(slice(0, self.count), self._all_signs)
            return
        threads = threads_for(cells)
        for positions, signs in self:
            width = signs.shape[1]
            first = positions.start
            shares = [
                (slice(first + share.start, first + share.stop), signs[:, share])
                for share in blocks(width, -(-width // threads))
            ]
            threaded_map(lambda share: work(*share), shares, cells)

    @cached_property
    def _all_signs(self) -> Floats:
        signs = _undealt_signs(self.asked, self.seed, len(self.order))
        return signs if self.exhaustive else signs.take(np.argsort(self.order), axis=0)

    def __iter__(self) -> Iterator[tuple[slice, Floats]]:
        """Blocks of signs, subject × flip, with their positions. The observed flip is first."""
        generator = np.random.default_rng(self.seed)
        n_pairs = len(self.order)
        dealt = np.argsort(self.order)
        for block in blocks(self.count, min(BLOCK_FLIPS, _BLOCK_CELLS // n_pairs)):
            width = block.stop - block.start
            if self.exhaustive:
                bits = (np.arange(block.start, block.stop) >> np.arange(n_pairs)[:, None]) & 1
            else:
                drawn = generator.integers(0, 256, (n_pairs, -(-width // 8)), dtype=np.uint8)
                bits = np.unpackbits(drawn[dealt], axis=1, count=width).view(np.int8)
                if block.start == 0:
                    bits[:, 0] = 0
            yield block, (1 - 2 * bits).astype(np.float64)


@lru_cache(maxsize=2)
def _undealt_signs(asked: int, seed: int, n_subjects: int) -> Floats:
    """The analyses of one call, such as its channels, draw the same signs."""
    return np.hstack([signs for _, signs in Flips(asked, seed, np.arange(n_subjects))])


@dataclass(frozen=True, eq=False)
class Shuffles(Relabellings):
    """The labels of items, permuted within blocks. Drawn ones reach the items in `order`."""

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
        return math.prod(_count(labels) ** len(items) for labels, items in self._kinds.items())

    def p_value(self, scores: Floats, alternative: Alternative) -> float:
        """Of the weighted sum of centred scores; with several rows of weights, of their squares."""
        sums = np.hstack([scores @ weights for weights in self])
        if len(sums) > 1:
            sizes = np.square(sums).sum(axis=0)
        else:
            sizes = {"greater": sums[0], "less": -sums[0], "two-sided": np.abs(sums[0])}[
                alternative
            ]
        return float(np.mean(sizes >= sizes[0] - TIE * np.abs(sizes).mean()))

    def __iter__(self) -> Iterator[Floats]:
        """Blocks of weights. The observed labels are first."""
        generator = np.random.default_rng(self.seed)
        for block in blocks(self.count, min(BLOCK_FLIPS // 4, _BLOCK_CELLS // self.observed.size)):
            numbers = np.arange(block.start, block.stop)
            labels = np.empty((len(self.labels), len(numbers)), dtype=np.intp)
            for kind, items in self._kinds.items():
                if self.exhaustive:
                    table = _arrangements(kind)
                    for block_items in items:
                        observed = np.argmax((table == self.labels[block_items]).all(axis=1))
                        numbers, digit = np.divmod(numbers, len(table))
                        labels[block_items] = table[(observed + digit) % len(table)].T
                elif _count(kind) <= _MOST_TABLED:
                    drawn = generator.integers(_count(kind), size=(len(items), len(numbers)))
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
def _count(labels: tuple[int, ...]) -> int:
    return math.factorial(len(labels)) // math.prod(map(math.factorial, Counter(labels).values()))


@lru_cache(maxsize=16)
def _arrangements(labels: tuple[int, ...]) -> Ints:
    """Every distinct order of the labels, one to a row."""
    kinds, counts = np.unique(labels, return_counts=True)
    table = np.empty((1, 0), dtype=np.int16)
    left = counts[None].astype(np.int16)
    for _ in labels:
        rows, chosen = np.nonzero(left)
        table = np.column_stack([table[rows], kinds[chosen].astype(np.int16)])
        left = left[rows]
        left[np.arange(len(rows)), chosen] -= 1
    return table


def by_label(rows: Floats) -> Callable[[Ints], Floats]:
    """Weighs each item by its own label."""
    return lambda labels: rows.take(labels, axis=1)


def contrast_rows(sizes: Floats) -> Floats:
    """Row × label: weights whose squared sums add up to Σ (a label's sum)² / its size.

    The labels' sums add up to 0, so one row fewer than there are labels is enough.
    """
    basis = np.linalg.qr(np.sqrt(sizes)[:, None], mode="complete").Q[:, 1:]
    rows: Floats = basis.T / np.sqrt(sizes)
    return rows
