"""The fits that contrasts share, against the means of the groups."""

from itertools import combinations

import numpy as np
import pytest

from pairfn_cli.inference.jackknife import JackknifeFits
from pairfn_cli.inference.regression import Regression, indicators
from pairfn_cli.settings.analysis import InferenceSettings

GROUP = np.repeat(np.arange(4), [3, 4, 3, 5])
WEIGHT = np.ones((len(GROUP), 1))


def contrast(first, second):
    members = indicators(GROUP)[:, None]
    others = np.delete(members, [first, second], axis=2)
    return Regression(members[..., [second]], others, WEIGHT, within=False)


@pytest.mark.filterwarnings("ignore:Mean of empty slice")
@pytest.mark.parametrize("block_size", [500, 1 << 21])
def test_each_contrast_is_a_difference_of_means_or_unknown(block_size, monkeypatch):
    monkeypatch.setattr("pairfn_cli.inference.regression._BLOCK_SIZE", block_size)
    values = np.random.default_rng(0).normal(size=(len(GROUP), 9))
    values[:2, 4] = np.nan  # the first group rests on one subject
    values[GROUP == 2, 5] = np.nan  # the third group is absent
    values[:2, 5] = np.nan
    columns = indicators(GROUP)[:, None, 1:]
    fits = JackknifeFits(Regression(columns, columns[..., :0], WEIGHT, False), values[:, None])
    samples = np.vstack([np.ones(len(GROUP)), 1 - np.eye(len(GROUP))]) > 0
    means = np.array(
        [[np.nanmean(values[kept & (g == GROUP)], axis=0) for kept in samples] for g in range(4)]
    )
    for first, second in combinations(range(4), 2):
        found = fits.estimates(contrast(first, second))
        np.testing.assert_allclose(found, means[second] - means[first], atol=1e-12)


def test_a_group_of_three_survives_the_loss_of_two_subjects_but_not_of_three():
    assert contrast(0, 1).survives_loss_of(2)
    assert not contrast(0, 1).survives_loss_of(3)


def test_the_flips_of_one_contrast_do_no_work_for_the_other_groups():
    regression = contrast(0, 1)
    values = np.random.default_rng(0).normal(size=(len(GROUP), 1, 1))
    observed = regression.observed(regression.residuals(values), InferenceSettings())
    _, [columns] = observed.informative(observed.columns)
    assert columns.shape == (1, 4, 7)
