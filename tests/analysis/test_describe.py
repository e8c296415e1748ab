"""Each cell's own numbers, against pandas, SciPy and R's emmeans."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pairfn_cli import UsageError, compare, describe
from tests.support import (
    SAMPLES,
    codes,
    crossover_frame,
    curves,
    grouped_frame,
    long_frame,
    mentions,
    save,
)

TIMES = [0, 1, 2, 5, 9]
VALUES = 20 + curves(n=7, n_times=5, shift=1)
FRAME = long_frame(VALUES, TIMES)
TRIAL, STRIDES = SAMPLES / "trial.csv", SAMPLES / "strides.csv"


def numbers(found):
    return [
        found.n,
        found.mean,
        found.sd,
        found.q1,
        found.median,
        found.q3,
        found.ci_low,
        found.ci_high,
    ]


def expected(sample, level=0.95):
    sample = sample[~np.isnan(sample)]
    interval = stats.ttest_1samp(sample, 0).confidence_interval(level)
    quartiles = np.percentile(sample, [25, 50, 75])
    return pytest.approx([len(sample), sample.mean(), sample.std(ddof=1), *quartiles, *interval])


def time_mean(values):
    return np.trapezoid(values, TIMES) / 9


@given(st.integers(0, 1000), st.integers(5, 12))
def test_cells_times_and_subjects(seed, n):
    values = curves(n, 5, seed)
    values[1, 0] = values[0, 1:3, 2] = np.nan  # one subject is unpaired, and two have a gap
    bridged = pd.DataFrame(values.reshape(-1, 5), columns=TIMES).interpolate("index", axis=1)
    means = time_mean(bridged.to_numpy()).reshape(2, n)
    cells = describe(long_frame(values, TIMES), alpha=0.1)
    assert [cell.cell for cell in cells] == [{"condition": "control"}, {"condition": "drug"}]
    for cell, own_means, own_values in zip(cells, means, values, strict=True):
        assert numbers(cell) == expected(own_means, 0.9)
        assert numbers(cell.points[2]) == expected(own_values[:, 2], 0.9)
        assert [subject.value for subject in cell.subjects] == pytest.approx(
            own_means[~np.isnan(own_means)]
        )
    assert [cell.subjects[0].subject for cell in cells] == ["s1", "s2"]


def test_a_test_has_the_cells_of_the_subjects_that_it_used():
    [result] = compare(FRAME.query("subject != 's1' or condition != 'drug'"), control="drug")
    assert [cell.cell["condition"] for cell in result.cells] == ["drug", "control"]
    assert numbers(result.cells[1]) == expected(time_mean(VALUES[0, 1:]))
    drug = time_mean(VALUES[1, 1:])
    assert f"Mean (SD) drug {drug.mean():.2f} ({drug.std(ddof=1):.2f})," in " ".join(
        str(result).split()
    )


def test_trials_are_averaged_so_that_n_counts_subjects():
    doubled = pd.concat([FRAME.assign(trial=1), FRAME.assign(trial=2, value=FRAME.value + 2)])
    [control, _] = describe(doubled, duplicates="mean", summary="max")
    assert numbers(control) == expected(VALUES[0].max(axis=1) + 1)


def test_every_design_has_its_cells():
    frame, values, group = grouped_frame([4, 5])
    crossed = describe(frame, between="arm", control="b", window="0:0")
    assert [tuple(cell.cell.values()) for cell in crossed][:2] == [
        ("control", "b"),
        ("control", "a"),
    ]
    assert numbers(crossed[3]) == expected(values[1, group == 0, 0])
    [change] = describe(frame.drop(columns="arm"), change="condition=control,drug", window="0:0")
    assert numbers(change) == expected(values[1, :, 0] - values[0, :, 0])
    periods = crossover_frame(["ABAB", "BABA"] * 3)
    means = periods.query("time == 0 and condition == 'B'").groupby("subject").value.mean()
    assert numbers(describe(periods, period="period", window="0:0")[1]) == expected(
        means.to_numpy()
    )
    [tested] = compare(frame, between="arm")
    assert [cell.n for cell in tested.cells] == [4, 5, 4, 5]


def test_groups_in_the_column_of_conditions_are_not_pooled():
    frame = FRAME.assign(subject=FRAME.subject + FRAME.condition)
    assert [cell.n for cell in describe(frame.rename(columns={"condition": "arm"}))] == [7, 7]
    alone = describe(frame.rename(columns={"condition": "site"}))
    assert alone[0].n == 14 and mentions(" ".join(alone.notes), "described together", "--between")


def test_logarithms_give_geometric_means():
    [of_area, _], [of_values, _] = (
        describe(FRAME, log=True, summary=name) for name in ("auc", None)
    )
    assert of_area.geometric_mean == pytest.approx(stats.gmean(9 * time_mean(VALUES[0])))
    assert of_area.points[1].mean == pytest.approx(VALUES[0, :, 1].mean())
    assert of_values.points[1].geometric_mean == pytest.approx(stats.gmean(VALUES[0, :, 1]))
    row = describe(FRAME, log=True, summary="max").to_table().iloc[0]
    assert row.geometric_sd == pytest.approx(stats.gstd(VALUES[0].max(axis=1)))
    assert f"{row.ci_low:.2f} to {row.ci_high:.2f}" in str(describe(FRAME, log=True, summary="max"))


def test_a_cell_of_one_subject_has_no_sd_and_says_so():
    results = describe(FRAME.query("subject == 's1' or condition == 'control'"))
    lone = results[1]
    assert (lone.n, lone.sd, lone.ci_low, lone.median) == (1, None, None, lone.mean)
    assert codes(lone) == ["no-spread"] and not results[0].warnings
    assert mentions(" ".join(str(results).split()), "'drug' has 1 subject", "SD", "none are given")


def test_curves_that_stop_count_at_their_own_times():
    early = FRAME.query("time < 9 or condition == 'drug'")
    stopped, _ = describe(early)
    assert (stopped.n, stopped.mean, stopped.points[3].n, stopped.points[4].n) == (0, None, 7, 0)
    assert "short-curves" in codes(stopped)
    assert "of 6 and 7 full-length curves" in " ".join(str(compare(FRAME.drop(index=4))).split())


def test_adjusted_means_equal_emmeans():
    # R 4.5.3 and emmeans 2.0.4.
    # d <- subset(read.csv("trial.csv"), time..weeks. == 12)
    # emmeans(lm(value..mmHg. ~ arm + age, d), "arm")
    cells = describe(TRIAL, between="arm", covariate="age", window="12:12")
    found = {cell.cell["arm"]: cell.adjusted_mean for cell in cells}
    assert found == pytest.approx(
        {"high": 135.652664839, "low": 144.112683047, "placebo": 148.469878652}, abs=1e-6
    )
    # d <- subset(read.csv("strides.csv"), time.... == 15 & trial == 1)
    # fit <- lm(value..deg. ~ subject + shoe * incline + speed..m.s., d)
    # emmeans(fit, ~ incline * shoe)
    cells = describe(STRIDES, model="shoe * incline + speed", window="15:15", where="trial=1")
    assert [cell.adjusted_mean for cell in cells] == pytest.approx(
        [16.3600810029, 22.3464149755, 20.4447705871, 25.8487334345], abs=1e-6
    )


def test_the_interval_of_an_adjusted_mean_is_the_jackknifes():
    last = pd.read_csv(TRIAL).query("`time (weeks)` == 12")
    x = np.column_stack([pd.get_dummies(last.arm), last.age - last.age.mean()]).astype(float)
    y = last["value (mmHg)"].to_numpy()
    n = len(y)
    without = np.array(
        [np.linalg.lstsq(np.delete(x, i, 0), np.delete(y, i))[0][0] for i in range(n)]
    )
    high = describe(last, between="arm", covariate="age")[0]
    se = np.sqrt((n - 1) / n * np.sum((without - high.adjusted_mean) ** 2))
    assert high.adjusted_ci_high - high.adjusted_mean == pytest.approx(
        stats.t.isf(0.025, high.n - 1) * se
    )


def test_no_mean_is_adjusted_for_what_cannot_be_told_from_the_groups():
    frame = pd.read_csv(TRIAL).assign(site=lambda trial: trial.arm + " clinic")
    assert {cell.adjusted_mean for cell in describe(frame, between="arm", covariate="site")} == {
        None
    }


@pytest.mark.parametrize(
    ("per", "n_rows", "name"), [("cell", 2, "q3"), ("time", 10, "time"), ("subject", 14, "value")]
)
def test_rows_in_every_format_and_labels_stay_text(pairfn, tmp_path, per, n_rows, name):
    label = "=[red]*1*|\x1b"
    path = save(tmp_path, FRAME.replace("drug", label))
    rows = list(
        csv.DictReader(io.StringIO(pairfn("describe", path, "--per", per, "--format=csv").out))
    )
    assert len(rows) == n_rows and rows[-1]["cell_condition"] == r"'=[red]*1*|\x1b"
    assert [float(row[name]) for row in rows] == describe(path, per=per).to_frame()[name].tolist()
    assert r"=[red]*1*|\x1b" in pairfn("describe", path, "--per", per).out
    assert r"=\[red\]\*1\*\|" in pairfn("describe", path, "--per", per, "--format=markdown").out
    assert pairfn("describe", path, "--json").results[1]["cell"] == {"condition": label}
    assert "<b>" not in describe(FRAME.replace("drug", "<b>"), per=per)._repr_html_()


def test_what_has_no_meaning_is_refused_or_noted():
    with pytest.raises(UsageError, match="no ordinary mean"):
        describe(FRAME, circular=360)
    with pytest.raises(UsageError, match="no summary changes"):
        describe(FRAME, per="time", summary="auc,max")
    assert "--all-pairs has no effect" in describe(FRAME, all_pairs=True).notes[0]
    assert compare(FRAME, circular=360)[0].cells == ()


def test_adjusted_means_at_each_time_are_those_of_a_regression_there():
    frame = pd.read_csv(SAMPLES / "trial.csv").set_axis(["subject", "arm", "age", "t", "y"], axis=1)
    results = describe(frame, value="y", between="arm", covariate="age", per="time")
    last = frame[frame.t == 12].dropna()
    mean_age = frame.groupby("subject").age.first().mean()
    columns = np.column_stack([pd.get_dummies(last.arm), last.age - mean_age]).astype(float)
    expected = np.linalg.lstsq(columns, last.y)[0][:3]
    assert [cell.points[-1].adjusted_mean for cell in results] == pytest.approx(expected)
    assert list(results.to_frame())[-4:-2] == ["warnings", "adjusted_mean"]
    assert f"{expected[0]:.1f}" in str(results)
    assert "--summary does not" in describe(frame, value="y", per="time", summary="max").notes[-1]
