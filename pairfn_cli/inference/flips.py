"""Sign flips of whole pairs: the reference distribution of `locate` and the omnibus test."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, blocks, ratio
from pairfn_cli.common.settings import Alternative
from pairfn_cli.inference.nulls import smallest_p

# Flipped statistics this close, relative to their scale, are tied, and a tie counts as extreme.
TIE = 1e-9
_BLOCK_FLIPS = 1 << 12
_BLOCK_CELLS = 1 << 22


@dataclass(frozen=True)
class Flips:
    """All 2ⁿ flips if that is no more than asked for; else the observed one and `asked` draws."""

    n_pairs: int
    asked: int
    seed: int

    @property
    def exhaustive(self) -> bool:
        return self.n_pairs < self.asked.bit_length()

    @property
    def count(self) -> int:
        return 1 << self.n_pairs if self.exhaustive else self.asked + 1

    @property
    def p_method(self) -> str:
        return "exact" if self.exhaustive else "monte-carlo"

    def smallest_p(self, alternative: Alternative) -> float:
        return max(smallest_p(self.n_pairs, alternative), 1 / self.count)

    def __iter__(self) -> Iterator[tuple[slice, Floats]]:
        """Blocks of signs, pair × flip, with their positions. Flip 0 is the observed one."""
        generator = np.random.default_rng(self.seed)
        for block in blocks(self.count, min(_BLOCK_FLIPS, _BLOCK_CELLS // self.n_pairs)):
            width = block.stop - block.start
            if self.exhaustive:
                bits = (np.arange(block.start, block.stop) >> np.arange(self.n_pairs)[:, None]) & 1
            else:
                drawn = generator.integers(0, 256, (self.n_pairs, -(-width // 8)), dtype=np.uint8)
                bits = np.unpackbits(drawn, axis=1, count=width).view(np.int8)
                if block.start == 0:
                    bits[:, 0] = 0
            yield block, (1 - 2 * bits).astype(np.float64)


def unit_columns(differences: Floats) -> Floats:
    """Each time scaled to unit sum of squares, a missing difference counting 0.

    Flipping leaves that sum alone, so the flipped column sums order the flips as the paired t does.
    """
    filled = np.where(np.isnan(differences), 0.0, differences)
    filled = ratio(filled, np.abs(filled).max(axis=0))  # so that no square overflows
    return ratio(filled, np.sqrt(np.einsum("ps,ps->s", filled, filled)))


def canonical_order(unit: Floats) -> Ints:
    """An order of the pairs that rests on their values alone.

    Drawn flips are dealt out in this order, so that renaming subjects, changing units or swapping
    the conditions cannot move a Monte Carlo p-value.
    """
    weights = np.sqrt(np.arange(unit.shape[1]) + np.pi)
    return np.argsort(np.abs(unit) @ weights + unit @ (unit.sum(axis=0) / weights), kind="stable")
