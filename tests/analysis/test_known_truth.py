"""A seeded handful of the cells of benchmarks.effects: those that earlier releases missed by most.

A rate from 80 data sets has a standard error of 0.025, so the bounds lie three of those from 0.95.
"""

import pytest

from benchmarks.effects import COVERAGES, Cell, rates


@pytest.mark.parametrize(
    "cell",
    [
        Cell("pairs", "large", "clean", "none"),
        Cell("pairs", "growing", "stopping", "baseline"),
        Cell("groups", "growing", "stopping", "log"),
        Cell("crossover", "moderate", "ties", "summary"),
        Cell("covariate", "large", "clean", "none"),
    ],
    ids=" ".join,
)
def test_the_truth_is_covered(cell):
    found = rates(cell, range(80))
    assert found[COVERAGES].min() >= 0.875
    assert found["equivalent"] <= 0.125
    assert cell.data == "ties" or abs(found["bias"]) < 0.35
