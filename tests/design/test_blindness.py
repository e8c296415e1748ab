"""In every design, smoothing and scores are blind to what is relabelled."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pairfn_cli import compare
from pairfn_cli.settings.analysis import InferenceSettings, SmoothSettings
from tests.support import crossover_frame, read_case

WILLIAMS = ["".join(order) for order in permutations("ABC")] * 2
seeds, gaps = st.integers(0, 9_999), st.sampled_from([0, 0.1])


def scored(frame, **options):
    """The size of every unit's scores, in an order that no label sets."""
    design = read_case(frame, **options).design
    fits = design.smooth(SmoothSettings())
    scores = design.scores(fits, InferenceSettings())
    ranked = getattr(scores, "pool", scores)
    double_ranks, ranks = ranked.double_ranks.ravel(), ranked.ranks
    fitted = np.sort(np.abs(fits[0].curves()), axis=None)
    return np.hstack([np.sort(np.abs(double_ranks)), np.sort(np.abs(ranks), axis=None), fitted])


@given(seeds, gaps, st.sampled_from([["AB"] * 5 + ["BA"] * 4, WILLIAMS]))
def test_to_the_sequence(seed, missing, sequences):
    frame = crossover_frame(sequences, 13, seed, missing=missing)
    dealt = crossover_frame(np.random.default_rng(seed).permutation(sequences), 13)
    options = {"period": "period", "overall": len(sequences[0]) > 2}
    assert scored(frame.assign(condition=dealt.condition), **options) == pytest.approx(
        scored(frame, **options), abs=1e-6
    )


@given(seeds, gaps)
def test_to_the_condition(seed, missing):
    frame = crossover_frame(["ABC"] * 12, 13, seed, missing=missing).drop(columns="period")
    dealt = frame.assign(condition=crossover_frame(WILLIAMS, 13).condition)
    assert scored(dealt, overall=True) == pytest.approx(scored(frame, overall=True), abs=1e-6)


@given(seeds, gaps, st.sampled_from(["A", "AB"]))
def test_to_the_group(seed, missing, conditions):
    frame = crossover_frame([conditions] * 9, 13, seed, missing=missing)
    number = frame.subject.str[1:].astype(int)
    one, other = (scored(frame.assign(arm=arm), between="arm") for arm in (number % 2, number > 6))
    assert one == pytest.approx(other, abs=1e-6)


@given(seeds, gaps)
def test_to_the_sign_about_a_constant(seed, missing):
    frame = crossover_frame(["A"] * 9, 13, seed, missing=missing)
    mirrored = frame.assign(value=frame.value.mask(frame.subject == "s2", 4 - frame.value))
    assert scored(mirrored, against=2.0) == pytest.approx(scored(frame, against=2.0), abs=1e-6)


@pytest.mark.parametrize(
    "options",
    [{"overall": True}, {"overall": True, "period": "period"}, {"between": "arm", "control": "A"}],
)
def test_names_order_and_units_move_no_drawn_p_value(options):
    frame = crossover_frame(WILLIAMS * 2, effect=0.2, missing=0.1)
    frame["arm"] = frame.subject.str[1:].astype(int) % 3
    other = frame.assign(subject=frame.subject.str[::-1], value=frame.value * 1e7 + 3e7).sample(
        frac=1, random_state=0
    )
    before, after = (
        compare(own, method="all,scan", flips=199, **options) for own in (frame, other)
    )
    assert [one.p_value for one in after] == [one.p_value for one in before]
