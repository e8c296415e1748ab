import dataclasses
import inspect
import io
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pairfn_cli
from pairfn_cli import DataError, UsageError, compare, locate, plot
from pairfn_cli.api import keywords as api
from pairfn_cli.cli.analysis_commands import locate as locate_command
from pairfn_cli.cli.analysis_commands import test as compare_command
from pairfn_cli.cli.groups import with_groups
from tests.support import FLIGHT, OUTCOMES, curves, long_frame, mentions


def test_the_public_names():
    names = "Comparison DataError Description Location PairfnError Results UsageError compare"
    names += " describe locate plot power report run simulate smooth study"
    assert pairfn_cli.__all__ == names.split()
    assert [getattr(pairfn_cli, name).__name__ for name in names.split()] == names.split()


@pytest.mark.parametrize(
    ("command", "keywords"),
    [(compare_command, api.CompareOptions), (locate_command, api.LocateOptions)],
)
def test_every_option_is_a_keyword(command, keywords):
    options = set(inspect.signature(with_groups(command)).parameters)
    output = {"files", "output_format", "json", "output", "strict", "quiet"}
    assert options - output == set(keywords.__annotations__)


@pytest.mark.parametrize(("function", "command"), [(compare, "test"), (locate, "locate")])
def test_python_and_the_command_agree(pairfn, function, command):
    results = function(OUTCOMES, value=["hr", "lf"], window=(50, None))
    call = (command, OUTCOMES, "--value=hr,lf", "--window=50:")
    assert results.to_dict() == pairfn(*call, "--json").json
    printed = pd.read_csv(io.StringIO(pairfn(*call, "--format=csv").out))
    assert list(results.to_frame()) == list(printed)
    assert results.to_frame().p_adjusted.tolist() == pytest.approx(printed.p_adjusted.tolist())


def test_a_frame_gives_what_its_file_gives_and_is_left_alone():
    frame = pd.read_csv(FLIGHT)
    untouched = frame.copy()
    [expected] = compare(Path(FLIGHT))
    indexed = frame.set_index(["subject", "condition"])
    for one in (frame, indexed, frame.convert_dtypes(), frame.astype({"subject": "category"})):
        assert compare(one)[0] == dataclasses.replace(expected, file="DataFrame")
    pd.testing.assert_frame_equal(frame, untouched)


def test_results_are_frozen_and_can_be_pickled():
    results = compare(long_frame(curves()))
    with pytest.raises(dataclasses.FrozenInstanceError):
        results[0].p_value = 0
    assert pickle.loads(pickle.dumps(results)) == results


def test_a_partial_batch_warns_and_keeps_the_rest():
    with pytest.warns(UserWarning, match="absent.csv"):
        results = compare([FLIGHT, "absent.csv"])
    assert (len(results), [failure.file for failure in results.errors]) == (1, ["absent.csv"])


def test_numbers_serve_as_levels():
    frame = long_frame(curves(), conditions=(1, 2)).assign(site=5)
    [result] = compare(frame, control=2, where={"site": 5})
    assert (result.control, result.treatment) == ("2", "1")


def test_mistaken_calls():
    with pytest.raises(TypeError, match="methd"):
        compare(FLIGHT, methd="sdrt")
    with pytest.raises(TypeError, match="DataFrame"):
        compare(curves())
    with pytest.raises(UsageError, match="fst-int"):
        compare(FLIGHT, method="wilcoxon")


def test_plot_returns_the_figure_that_it_saves(tmp_path):
    figure = plot(long_frame(curves()), tmp_path / "curves.svg", ylabel="Force (N)")
    assert figure.axes[0].get_ylabel() == "Force (N)"
    assert "Force (N)" in (tmp_path / "curves.svg").read_text()


def test_arrays_give_what_their_frame_gives():
    values, times = curves(n=11, missing=0.1), np.arange(14.0) ** 2
    [expected] = compare(long_frame(values, times))
    for data in (values, tuple(values), values.tolist(), {"drug": values[1], "sham": values[0]}):
        [result] = compare(data, times=times)
        assert (result.p_value, result.effect) == (expected.p_value, expected.effect)
    with pytest.raises(DataError, match="14 times"):
        compare(values.transpose(0, 2, 1), times=times)
    with pytest.raises(DataError, match="same subjects"):
        compare([values[0], values[1, :5]], times=times)


@pytest.mark.parametrize("analyse", [compare, locate])
def test_results_show_as_a_table_in_a_notebook(analyse):
    results = analyse(long_frame(curves(n=5), conditions=("<b>", "x")))
    for shown in (results._repr_html_(), results[0]._repr_html_()):
        assert mentions(shown, "<table", "&lt;b&gt;", "Warning") and "<b>" not in shown


def test_plot_passes_on_what_it_cannot_draw(tmp_path):
    with pytest.warns(UserWarning) as caught:
        plot(long_frame(curves(n=12)), tmp_path / "a.png", ylabel="心拍", flips=9)
    assert mentions(" ".join(str(one.message) for one in caught), "too-few-flips", "font lacks")
