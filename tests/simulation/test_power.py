import pytest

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
        ((FLIGHT, "--target=80"), "--target"),
        ((OUTCOMES, "--value=hr,lf"), "single --value"),
    ],
)
def test_bad_calls(pairfn, arguments, remedy):
    call = pairfn("power", *arguments)
    assert (call.status, remedy in call.err) == (2, True)
