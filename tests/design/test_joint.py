"""--joint, against spm1d's Hotelling statistic."""

from itertools import product

import numpy as np
import pytest

from pairfn_cli import compare, locate
from tests.support import (
    codes,
    curves,
    long_frame,
    mentions,
    refusal,
    share_as_extreme,
    signed_double_rank,
)

PARTS = np.stack(
    [curves(n=7, n_times=6, seed=seed, shift=shift) for seed, shift in enumerate((0, 3, -1))],
    axis=-1,
)
FRAME = (
    long_frame(PARTS[..., 0])
    .assign(y=PARTS[..., 1].ravel(), z=PARTS[..., 2].ravel())
    .rename(columns={"value": "x"})
)
SIGNS = np.array(list(product([1, -1], repeat=7)))


def test_max_t_orders_the_flips_as_hotellings_statistic():
    spm1d = pytest.importorskip("spm1d")
    t2 = np.array(
        [spm1d.stats.hotellings((PARTS[1] - PARTS[0]) * own[:, None, None]).z for own in SIGNS]
    )
    raw = np.array([np.mean(t2[:, t2[0] <= own].max(axis=1) >= own * (1 - 1e-9)) for own in t2[0]])
    [result] = locate(FRAME, value="x,y,z", joint=True)
    assert [one.p_adjusted for one in result.points] == [raw[t2[0] >= own].max() for own in t2[0]]


def test_sdrt_projects_on_the_double_ranks():
    ranks = np.column_stack(
        [signed_double_rank(own[1] - own[0]) for own in np.moveaxis(PARTS, -1, 0)]
    )
    statistics = np.einsum("fi,ij,fj->f", SIGNS, ranks @ np.linalg.pinv(ranks), SIGNS)
    [result] = compare(FRAME, value="x,y,z", joint=True)
    assert (result.statistic, result.p_value) == pytest.approx(
        (statistics[0], share_as_extreme(statistics))
    )
    assert (result.outcomes[0].outcome, result.effect.estimate) == ("y", None)


@pytest.mark.parametrize("extra", [5.0, FRAME.y * 2 + 1])
def test_a_constant_or_a_copy_adds_nothing(extra):
    call = {"joint": True, "method": "sdrt,scan"}
    more, plain = (
        compare(FRAME.assign(w=extra), value="x,y,w", **call),
        compare(FRAME, value="x,y", **call),
    )
    assert [one.p_value for one in more] == [one.p_value for one in plain]
    assert codes(more[0]) == ["redundant-outcome"]


def test_outcomes_with_their_own_gaps_and_subjects():
    frame = FRAME.assign(x=FRAME.x.mask(FRAME.time == 2), y=FRAME.y.mask(FRAME.subject == "s3"))
    [result] = locate(frame, value="x,y", joint=True, method="scan")
    assert (result.n_pairs, result.n_times, result.dropped_subjects) == (6, 6, ("s3",))
    assert mentions(
        refusal(FRAME[FRAME.subject < "s4"], value="x,y,z", joint=True), "fewer outcomes", "3 pairs"
    )


def test_arrays_with_a_last_axis_of_outcomes():
    [result] = compare(PARTS, times=range(6), value="value1,value2,value3", joint=True)
    assert result.p_value == compare(FRAME, value="x,y,z", joint=True)[0].p_value
