import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pairfn_cli import compare
from pairfn_cli.simulation.model import Model, effect_curve
from pairfn_cli.simulation.study import PRESETS
from pairfn_cli.simulation.tasks import random_stream
from tests.support import REFERENCE, long_frame, mentions

STUDY = ("study", "--jobs=1", "--json")


def rates(call):
    return [one["rejection_rate"] for one in call.results]


@pytest.mark.parametrize(
    ("smoother", "missing"), [("face", 0.0), ("sc", 0.0), ("sc", 0.2), ("none", 0.7)]
)
def test_a_study_rejects_just_when_test_does(pairfn, smoother, missing):
    model = Model(n=7, n_times=15, rho=0.5, process="gaussian", missing=missing)
    data_sets = model.draw(random_stream(0, model.identity, 0), 25)
    data_sets[:, 1] += effect_curve("linear", 1.2, model.times)
    options = {"method": "all", "smooth": smoother, "alpha": 0.2}
    p_values = [
        [one.p_value for one in compare(long_frame(values, model.times), **options)]
        for values in data_sets
    ]
    options |= {"n": 7, "times": 15, "missing": missing, "shape": "linear", "xi": 1.2, "reps": 25}
    call = pairfn(*STUDY, *(f"--{name}={value}" for name, value in options.items()))
    assert rates(call) == np.mean(np.array(p_values) <= 0.2, axis=0).tolist()


def test_type_one_error_is_the_attainable_size_with_scipys_interval(pairfn):
    call = pairfn(*STUDY, "--n=15", "--times=40", "--method=sdrt,fst-int", "--reps=6000")
    for result, size in zip(call.results, (0.0479, 0.0352), strict=True):
        rate = result["rejection_rate"]
        assert rate == pytest.approx(size, abs=3 * math.sqrt(size / 6000))
        interval = stats.binomtest(round(rate * 6000), 6000).proportion_ci(method="wilson")
        assert (result["ci_low"], result["ci_high"]) == pytest.approx(tuple(interval))


def test_the_table_presets_are_the_papers_cells(pairfn):
    ours = pd.DataFrame(
        row
        for name in ("table1", "table2")
        for row in pairfn(*STUDY, "--preset", name, "--reps=1").results
    )
    paper = pd.read_csv(REFERENCE / "paper_type1.csv")
    cells = ["smooth", "rho", "n_times", "process", "n"]
    assert len(ours) == 126
    assert (
        ours[cells][::3].round(2).to_numpy().tolist() == paper[cells].round(2).to_numpy().tolist()
    )


def test_the_presets_hold_the_papers_two_and_a_half_million_data_sets():
    def size(grid):
        return grid.reps * math.prod(
            map(len, (grid.n, grid.times, grid.rho, grid.process, grid.effects))
        )

    assert list(map(size, PRESETS.values())) == [360_000, 60_000, 1_800_000, 300_000]


def test_a_cell_ignores_the_rest_of_its_grid(pairfn):
    call = (*STUDY, "--times=20", "--shape=linear", "--reps=200")
    alone = pairfn(*call, "--n=12", "--xi=0.6").results
    assert pairfn(*call, "--n=8,12", "--xi=0.3,0.6").results[-1:] == alone
    assert pairfn(*call, "--n=12", "--xi=0.6", "--seed=1").results != alone


def test_the_table_and_the_figure(pairfn, tmp_path):
    grid = ("--n=8,12", "--times=20", "--shape=none,linear,bump", "--xi=0.5,1", "--reps=20")
    call = pairfn("study", *grid, "--jobs=1", "--plot", tmp_path / "power.svg")
    assert (call.out.count("sdrt"), max(map(len, call.out.splitlines())) <= 80) == (10, True)
    assert mentions((tmp_path / "power.svg").read_text(), "linear", "bump", "n = 12")


@pytest.mark.parametrize(
    "option",
    [
        "--n=1",
        "--n=ten",
        "--rho=2",
        "--process=levy",
        "--xi=1",
        "--reps=0",
        "--jobs=0",
        "--missing=1",
    ],
)
def test_bad_calls(pairfn, option):
    call = pairfn("study", option)
    assert call.status == 2
    assert option.partition("=")[0] in call.err
