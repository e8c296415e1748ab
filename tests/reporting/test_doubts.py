"""Where test, interval, margin and smoothing disagree, the report and the figure say so."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import compare, plot
from pairfn_cli.reporting.text.comparisons import ComparisonReport
from tests.support import curves, grouped_frame, long_frame, mentions, refusal, save

[CLEAR] = compare(long_frame(curves(12, 14, shift=2)))


def printed(pairfn, tmp_path, frame, *options):
    call = pairfn("test", save(tmp_path, frame), *options)
    return " ".join((call.err + call.out).split())


def having(p_value, ci_low, p_adjusted=None, p_unsmoothed=None):
    return replace(
        CLEAR,
        p_value=p_value,
        p_adjusted=p_adjusted or p_value,
        p_unsmoothed_adjusted=p_unsmoothed,
        effect=replace(CLEAR.effect, ci_low=ci_low),
    )


@pytest.mark.parametrize(
    ("test", "said", "unsaid"),
    [
        (having(0.06, 0.1), "disagree, since the 95% CI excludes 0", "ruled"),
        (having(0.04, -0.1), "disagree, since the 95% CI includes 0", "ruled"),
        (having(0.04, 0.1, p_adjusted=0.08), "CI excludes 0, but it is not adjusted", "disagree"),
        (having(0.06, -0.1), "An effect is not ruled out", "CI"),
        (having(0.04, 0.1, p_unsmoothed=0.06), "observed curves give no clear evidence", "CI"),
        (having(0.06, -0.1, p_unsmoothed=0.04), "observed curves give clear evidence", "CI"),
        (having(0.04, 0.1, p_unsmoothed=0.01), "There is evidence", "smoothing"),
    ],
)
def test_the_answer(test, said, unsaid):
    answer = ComparisonReport([test]).answer
    assert said in answer and unsaid not in answer


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_figure_says_that_smoothing_decides():
    values = 100 * np.arange(12)[:, None] + curves(12, 30) / 10
    values[1] += np.tile([1, 1, 1, 1, -4], 6)
    frame = long_frame(values)
    options = {"components": 1, "method": "fst-suff", "flips": 99}
    [test] = compare(frame, **options)
    assert test.p_unsmoothed < 0.05 < test.p_value
    assert "smoothing decides" in " ".join(plot(frame, **options).subfigs[0].get_suptitle().split())


def outcomes(*shifts):
    frame = long_frame(curves(14, 5))
    noise = [long_frame(curves(14, 5, 1, shift)).value for shift in shifts]
    return frame.drop(columns="value").assign(**{f"y{i}": y for i, y in enumerate(noise)})


def test_a_table_of_equivalence_shows_the_interval_that_decides(pairfn, tmp_path):
    frame = outcomes(0, 0.01, 0.02)
    tests = compare(frame, value="y0,y1,y2", margin=1)
    margin = max(max(-test.equivalence.ci_low, test.equivalence.ci_high) for test in tests) + 0.01
    report = printed(pairfn, tmp_path, frame, "--value=y0,y1,y2", f"--margin={margin}")
    assert mentions(report, "90% CI", f"{tests[0].equivalence.ci_low:+.2f} to", "All 3 effects")
    assert "95% CI" not in report
    narrow = printed(pairfn, tmp_path, frame, "--value=y0,y1,y2", f"--margin={margin - 0.02}")
    assert "All 3 effects" not in narrow


def test_an_equivalent_outcome_is_not_left_open(pairfn, tmp_path):
    for shifts in ((0, 0), (0, 9)):
        report = printed(pairfn, tmp_path, outcomes(*shifts), "--value=y0,y1", "--margin=3")
        assert "equivalent" in report
        assert "ruled out" not in report


def test_the_scan_shows_one_p_value(pairfn, tmp_path):
    report = printed(pairfn, tmp_path, long_frame(curves()), "--method=scan")
    assert "Statistic" not in report
    assert "m =" not in report


def test_a_subject_who_lacks_a_visit_does_not_score_zero(pairfn, tmp_path):
    frame = grouped_frame((8, 8))[0]
    frame = frame[(frame.subject != "s1") | (frame.condition == "drug")]
    report = printed(pairfn, tmp_path, frame, "--model=condition*arm")
    assert "leaves out up to 1 subject with nothing to compare" in report
    assert "zero" not in report


@pytest.mark.parametrize("design", [{"between": "arm"}, {"model": "arm"}])
def test_a_group_with_no_whole_curve_is_told_of_the_window(design):
    frame = grouped_frame((6, 6))[0].query("condition == 'drug' and (arm == 'a' or time < 4)")
    message = refusal(frame, summary="auc", **design)
    assert message.endswith("--window 0:3")
    assert "heck" not in message
    assert compare(frame, summary="auc", window="0:3", **design)[0].n_pairs == 12


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        (["--where=condition=drug"], ["--control", "placebo"]),
        ([], ["--control", "placebo"]),
        (["--control=drug"], ["--between", "arm=placebo,active"]),
    ],
)
def test_a_placebo_that_is_not_the_reference_gets_advice_that_works(
    pairfn, tmp_path, options, advice
):
    frame = grouped_frame((6, 6), [2, 0])[0].replace({"arm": {"a": "active", "b": "placebo"}})
    call = ["test", save(tmp_path, frame), "--between=arm", "--json", *options]
    first, followed = pairfn(*call), pairfn(*call, *advice)
    assert first.err.strip().endswith(" ".join(advice))
    assert followed.results[0]["effect"]["estimate"] == -first.results[0]["effect"]["estimate"]
    assert "reference" not in followed.err


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_nothing_is_drawn_where_nothing_was_observed():
    values = np.exp(np.linspace(0, 3, 20) * np.linspace(0.8, 1.2, 24).reshape(2, 12, 1))
    values[1, :, 15:] = values[1, :6, 10:] = values[0, :, 5:8] = np.nan
    values[0, 0, 12:] = np.nan
    both, differences, _ = plot(long_frame(values), flips=99).axes
    for line, curves_drawn, observed in zip(both.lines, both.collections, values, strict=True):
        seen = ~np.isnan(observed)
        assert np.array_equal(~np.isnan(line.get_ydata()), seen.any(axis=0))
        ends = [path[-1, 0] for path in curves_drawn.get_segments()]
        assert ends == [np.flatnonzero(row)[-1] for row in seen]
    assert max(path[-1, 0] for path in differences.collections[0].get_segments()) == 14


def test_an_interaction_of_nine_cells_draws_them_all():
    parts = [
        long_frame(np.concatenate([curves(8, 4, seed), curves(8, 4, 9)[:1]]), conditions="abc")
        for seed in range(3)
    ]
    frame = pd.concat(part.assign(load=load) for part, load in zip(parts, "xyz", strict=True))
    lines = plot(frame, model="condition * load", flips=99).axes[6].lines
    means = frame.pivot_table("value", ["condition", "load"], "time").to_numpy()
    assert np.array([line.get_ydata() for line in lines]) == pytest.approx(means)
    assert len({(line.get_color(), line.get_linestyle()) for line in lines}) == 9
