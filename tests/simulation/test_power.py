import numpy as np
import pytest
from scipy import stats

from pairfn_cli import power
from tests.support import FLIGHT, OUTCOMES, curves, long_frame, mentions, save

QUICK = ("--jobs=1", "--json")


@pytest.fixture
def pilot(pairfn, tmp_path):
    path = tmp_path / "pilot.csv"
    pairfn("simulate", "--n=200", "--times=20", "--shape=constant", "--xi=0.4", "-o", path)
    return path


def test_a_large_pilot_predicts_the_study(pairfn, pilot):
    call = pairfn("power", pilot, "--effect=0.4", "--n=15,30", *QUICK)
    model = ("--times=20", "--shape=constant", "--xi=0.4", "--reps=2000", *QUICK)
    truth = pairfn("study", "--n=15,30", *model).results
    assert [one["power"] for one in call.results] == pytest.approx(
        [one["rejection_rate"] for one in truth], abs=0.07
    )
    [at_required] = pairfn("study", "--n", call.json["required_n"]["sdrt"], *model).results
    assert at_required["rejection_rate"] == pytest.approx(0.8, abs=0.07)


def test_no_effect_gives_alpha_though_the_pilot_has_one(pairfn, pilot):
    call = pairfn("power", pilot, "--effect=0", "--n=20", *QUICK)
    assert call.results[0]["power"] == pytest.approx(0.05, abs=0.015)
    assert call.json["required_n"] == {"sdrt": None}


def test_without_a_pilot_the_model_is_used(pairfn):
    model = ("--n=20", "--times=20", "--shape=linear", "--xi=1", "--reps=300", *QUICK)
    [planned], [studied] = pairfn("power", *model).results, pairfn("study", *model).results
    assert (planned["power"], planned["pilot_low"]) == (studied["rejection_rate"], None)


def test_a_smaller_pilot_leaves_more_doubt(pairfn, tmp_path):
    def plan(n_pairs):
        data = save(tmp_path, long_frame(curves(n=n_pairs)))
        call = pairfn("power", data, "--effect=0.2", "--n=20", "--reps=300", *QUICK)
        [result] = call.results
        assert result["pilot_low"] <= result["power"] <= result["pilot_high"]
        return result["pilot_high"] - result["pilot_low"], "[small-pilot]" in call.err

    (wide, warned), (narrow, warned_again) = plan(8), plan(150)
    assert (wide > 2 * narrow, warned, warned_again) == (True, True, False)


def test_the_report_and_the_figure_speak_of_a_future_study(pairfn, tmp_path):
    call = pairfn("power", FLIGHT, "--reps=40", "--jobs=1", "--plot", tmp_path / "power.svg")
    text = " ".join(call.out.split())
    assert mentions(text, "own mean difference", "not the 'observed power'", "80% power at about")
    assert "future study" in (tmp_path / "power.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ((), "--effect"),
        ((FLIGHT, "--rho=0.2"), "--rho"),
        ((FLIGHT, "--overall"), "two conditions or --against"),
        ((FLIGHT, "--target=80"), "--target"),
        ((OUTCOMES, "--value=hr,lf"), "single --value"),
    ],
)
def test_bad_calls(pairfn, arguments, remedy):
    call = pairfn("power", *arguments)
    assert (call.status, remedy in call.err) == (2, True)


@pytest.mark.parametrize("effect", [0.4, None])
def test_the_pilots_uncertainty_follows_from_its_size(effect):
    """A z test's signal grows as √n, so both ranges follow from the pilot's 25 pairs."""
    plan = power(
        curves(n=25, n_times=5, shift=0.4),
        times=range(5),
        effect=effect,
        n=20,
        reps=400,
        target=0.6,
    )
    [estimate], z = plan, stats.norm.ppf(0.975)
    signal, required = stats.norm.ppf(estimate.power) + z, plan.required_n["sdrt"]
    if effect:
        factors = np.sqrt(stats.chi2.ppf([0.025, 0.975], 24) / 24)
    else:
        size = (stats.norm.ppf(0.6) + z) / np.sqrt(required)
        factors = 1 + np.array([-z, z]) * np.sqrt((1 + size**2 / 2) / 25) / size
    limits = stats.norm.cdf(signal * factors - z)
    assert (estimate.pilot_low, estimate.pilot_high) == pytest.approx(limits, abs=0.02)
    assert plan.required_n_range["sdrt"] == pytest.approx(
        np.maximum(required / factors[::-1] ** 2, 6), rel=0.15
    )


def test_a_small_pilot_is_told_how_little_it_knows():
    [notice] = power(curves(n=9, n_times=3), times=range(3), effect=9, n=8, reps=5).warnings
    assert f"about {stats.norm.ppf(0.975) / 4:.0%}" in notice.message
