import numpy as np
import pandas as pd
import pytest

from pairfn_cli import locate, plot
from tests.support import FLIGHT, OUTCOMES, SAMPLES, curves, long_frame, mentions, save


@pytest.mark.parametrize(
    ("kind", "mark"),
    [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF"), ("tiff", b"II*"), ("eps", b"%!PS")],
)
def test_each_format_gives_the_same_bytes_twice(pairfn, tmp_path, kind, mark):
    data = save(tmp_path, long_frame(curves()))
    paths = [tmp_path / f"{name}.{kind}" for name in "ab"]
    assert [pairfn("plot", data, "-o", path).status for path in paths] == [0, 0]
    assert paths[0].read_bytes().startswith(mark)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_the_panels_show_the_data():
    values = curves(n=10, shift=np.repeat([0, 4], 7))
    frame = long_frame(values)
    both, pairs, mean = plot(frame, curves="observed").axes
    assert np.array([line.get_ydata() for line in both.lines]) == pytest.approx(values.mean(axis=1))
    drawn = np.array(pairs.collections[0].get_segments())[:, :, 1]
    assert drawn == pytest.approx(values[1] - values[0])
    assert len(mean.patches) == len(locate(frame)[0].regions) == 1
    assert plot(frame).axes[1].lines[0].get_ydata() != pytest.approx(drawn.mean(axis=0))


def test_one_row_for_each_outcome_with_its_test():
    figure = plot(OUTCOMES, value=["hr", "sdnn"], flips=99)
    assert [axes.get_ylabel() for axes in figure.axes[::3]] == ["hr", "sdnn"]
    assert all(mentions(row.get_suptitle(), "sdrt p = ", "adjusted") for row in figure.subfigs)


def test_many_pairs_are_thinned_and_the_title_says_so():
    pairs = plot(long_frame(curves(n=400)), flips=99).axes[1]
    assert len(pairs.collections[0].get_segments()) == 100
    assert "100 of 400 pairs" in pairs.get_title("left")


def test_labels_stay_text(tmp_path):
    frame = long_frame(curves(), conditions=("_a", r"$\frac{$"))
    plot(frame, tmp_path / "figure.svg", xlabel="$5 to $9")
    assert mentions((tmp_path / "figure.svg").read_text(), "_a (mean)", r"$\frac{$", "$5 to $9")


def test_clock_times_label_the_axis():
    times = [f"{(22 + hour) % 24:02}:00" for hour in range(6)]
    axes = plot(long_frame(curves(n_times=6), times)).axes[0]
    assert [label.get_text() for label in axes.get_xticklabels()] == times


def test_an_unknown_format_is_refused_first(pairfn, tmp_path):
    call = pairfn("plot", FLIGHT, "-o", tmp_path / "figure.bmp")
    assert (call.status, list(tmp_path.iterdir())) == (2, [])
    assert ".svg" in call.err


@pytest.mark.parametrize(
    ("sample", "options", "curves_named", "differences_named"),
    [
        ("three_doses", {"overall": True}, ["high", "low", "placebo"], ["high", "low", "placebo"]),
        ("three_arms", {"between": "arm"}, ["before", "after"], ["advice", "diet", "exercise"]),
        ("crossover", {"period": "period"}, ["placebo", "drug"], ["drug first", "placebo first"]),
    ],
)
def test_the_figure_suits_the_design(sample, options, curves_named, differences_named):
    frame = pd.read_csv(SAMPLES / f"{sample}.csv").set_axis(
        [*["subject", "condition", "time", "value"], *options.values()][
            : 4 + ("overall" not in options)
        ],
        axis=1,
    )
    both, differences, _ = plot(frame, curves="observed", flips=99, **options).axes
    for axes, names in ((both, curves_named), (differences, differences_named)):
        assert [
            own.get_text().removesuffix(" (mean)") for own in axes.get_legend().get_texts()
        ] == names
    means = frame.pivot_table("value", "condition", "time").loc[curves_named].to_numpy()
    assert np.array([line.get_ydata() for line in both.lines]) == pytest.approx(means)


def test_adjusted_has_one_meaning_in_a_figure():
    figure = plot(OUTCOMES, value=["hr", "sdnn"], flips=99)
    assert not any(
        "adjusted" in text.get_text()
        for axes in figure.axes
        for text in axes.get_legend().get_texts()
    )


def test_the_cells_of_an_interaction_can_be_told_apart():
    with pytest.warns(UserWarning, match="covariate-differs"):
        figure = plot(SAMPLES / "strides.csv", model="shoe * speed", flips=99)
    assert [text.get_text() for text in figure.axes[-3].get_legend().get_texts()] == [
        f"{shoe}, {side} speed" for shoe in ("control", "rocker") for side in ("low", "high")
    ]


@pytest.mark.parametrize(
    ("log", "title"), [(False, "Observed mean difference"), (True, "Ratio of the geometric means")]
)
def test_the_last_panel_says_what_its_curve_is(log, title):
    assert plot(FLIGHT, log=log, flips=99).axes[-1].get_title("left") == title
