"""The band's critical size, against the plain maxima of every flip."""

import numpy as np
import pytest

from pairfn_cli.inference.band import critical_size
from pairfn_cli.inference.flipped_scores import FlippedScores
from pairfn_cli.inference.max_t import step_down
from pairfn_cli.inference.relabellings import Flips


def plain_quantile(scores, flips, alternative):
    norms = np.linalg.norm(scores, axis=0)
    sums = (scores / np.where(norms > 0, norms, 1)).T @ np.hstack([signs for _, signs in flips])
    sizes = {"two-sided": np.abs(sums), "greater": sums, "less": -sums}[alternative]
    return np.sort(sizes.max(axis=0))[-1 - flips.count // 20]


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("missing", [0, 0.2])
@pytest.mark.parametrize("held_at_once", [True, False])
def test_the_flips_that_are_skipped_could_not_have_changed_it(
    monkeypatch, alternative, missing, held_at_once
):
    monkeypatch.setattr("pairfn_cli.inference.band._MIN_GROUP_SIZE", 1)
    if not held_at_once:
        monkeypatch.setattr("pairfn_cli.inference.rough_sizes._MAX_SIZES", 0)
    generator = np.random.default_rng(0)
    n_above_the_floor = 0
    for _ in range(40):
        shape = (generator.choice([6, 9, 20]), generator.choice([1, 3, 40]))
        effect = generator.choice([0, 0.4, 3]) * generator.normal(size=shape[1])
        values = generator.normal(size=shape) + effect
        seen = generator.random(shape) >= missing
        scores = values * seen
        residuals = (values - scores.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)) * seen
        flips = Flips(999, 0, generator.permutation(shape[0]))
        observed, without_effect = (
            FlippedScores(each[None], flips, alternative) for each in (scores, residuals)
        )
        floor, own = (plain_quantile(each, flips, alternative) for each in (scores, residuals))
        found = critical_size(observed, without_effect, step_down(observed, 0.05), 0.05)
        assert found == pytest.approx(max(floor, own), abs=1e-13)
        n_above_the_floor += own > floor
    assert n_above_the_floor >= 10
