import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pairfn_cli.simulation import model as model_module
from pairfn_cli.simulation.model import Model, effect_curve


@pytest.mark.parametrize("factored_up_to", [1_000, 0], ids=["one factor", "term by term"])
def test_the_gaussian_covariance_is_brownian_motion_plus_ar1(monkeypatch, factored_up_to):
    monkeypatch.setattr(model_module, "_MAX_FACTORED_TIMES", factored_up_to)
    model = Model(n=15_000, n_times=5, rho=0.75, process="gaussian", missing=0)
    [values] = model.draw(np.random.default_rng(0), 1)
    brownian = np.minimum.outer(model.times, model.times)
    noise = 0.5 ** np.abs(np.subtract.outer(range(5), range(5)))
    expected = np.kron([[1, 0.75], [0.75, 1]], brownian) + np.kron(np.eye(2), noise)
    assert np.cov(np.hstack(values).T) == pytest.approx(expected, abs=0.07)


def test_the_t_process_against_scipys_bivariate_t():
    generator = np.random.default_rng(0)
    pairs = stats.multivariate_t(shape=[[1, 0.5], [0.5, 1]], df=2).rvs((2_000, 1_000), generator)
    frequencies = (np.arange(1_000) + 0.5) * np.pi
    at_the_end = np.einsum("pkc,k->cp", pairs, 2**0.5 * np.sin(frequencies) / frequencies)
    theirs = at_the_end + generator.normal(size=at_the_end.shape)
    ours = Model(4_000, 3, 0.5, "t", 0).draw(generator, 1)[0, :, :, -1]
    for weights in ([1, 0], [1, 1], [1, -1]):
        assert stats.ks_2samp(np.abs(weights @ ours), np.abs(weights @ theirs)).pvalue > 0.01


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("none", [0, 0, 0]),
        ("linear", [0.5, 0.6, 1.5]),
        ("parabola", [1.5, 1.68, 1.5]),
        ("crossing", [2, 1.9021, -2]),
        ("bump", [0.9157, 2, 0]),
    ],
)
def test_shapes(shape, expected):
    curve = effect_curve(shape, 2, np.array([0, 0.25, 0.3, 0.75, 1]))
    assert curve[1:-1] == pytest.approx(expected, abs=1e-4)


def test_simulate_is_seeded_and_writes_the_same_data_in_both_formats(pairfn, tmp_path):
    call = ("simulate", "--n=20", "--times=50", "--missing=0.2")
    text = pairfn(*call).out
    assert text == pairfn(*call).out != pairfn(*call, "--seed=1").out
    frame = pd.read_csv(io.BytesIO(text.encode()), engine="pyarrow")
    assert (len(frame), frame.value.isna().mean()) == (2_000, pytest.approx(0.2, abs=0.03))
    pairfn(*call, "-o", tmp_path / "data.parquet")
    pd.testing.assert_frame_equal(
        pd.read_parquet(tmp_path / "data.parquet"), frame, check_exact=True
    )


def test_the_plateau_lies_between_its_ends():
    assert effect_curve("plateau", 2, np.array([0, 0.3, 0.31, 0.59, 0.6, 1])).tolist() == [
        0,
        0,
        2,
        2,
        0,
        0,
    ]
