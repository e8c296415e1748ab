import csv
import io
import re

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import compare, locate
from pairfn_cli.reporting.export.machine import csv_cell
from pairfn_cli.reporting.text.comparisons import describe_comparisons
from pairfn_cli.reporting.text.document import Screen, render_terminal
from pairfn_cli.reporting.text.facts import _bars
from pairfn_cli.reporting.text.formatting import NumberFormat, p_text
from pairfn_cli.reporting.text.locations import describe_locations
from pairfn_cli.reporting.text.p_values import statistic_decimals
from tests.support import FLIGHT, OUTCOMES, SAMPLES, curves, long_frame, mentions, save, shows

ABOUT = "file outcome group control treatment n_pairs n_times missing_fraction dropped_subjects"
HOSTILE = ("=[bold]a|b*\x1b[31m:smile:", "@$x_1$<i>")


@pytest.fixture
def hostile(tmp_path):
    return save(tmp_path, long_frame(curves(shift=2), conditions=HOSTILE))


def test_the_json_of_test(pairfn):
    envelope = pairfn("test", FLIGHT, "--json").json
    [result] = envelope.pop("results")
    assert envelope.pop("options")["seed"] == 0
    assert envelope == {"schema_version": 1, "pairfn_version": "0.4.0", "errors": []}
    fields = (
        "method alternative statistic null_mean n_zero p_value p_method p_adjusted p_unsmoothed"
    )
    assert set(result) >= {*ABOUT.split(), *fields.split(), "warnings"}
    assert set(result["effect"]) == {
        "ratio",
        "widened",
        "estimator",
        "tied",
        "ratio_low",
        "ratio_high",
        "estimate",
        "ci_low",
        "ci_high",
        "level",
        "rank_biserial",
        "cohen_d",
    }
    assert set(result["smoothing"]) == {"method", "n_components", "pve"}
    assert (result["n_pairs"], result["n_times"], result["null_mean"]) == (34, 79, 297.5)


def test_the_json_of_locate(pairfn):
    [result] = pairfn("locate", FLIGHT, "--json").results
    assert set(result) >= {*ABOUT.split(), "p_value", "warnings"}
    assert set(result["regions"][0]) >= {"start", "end", "direction", "p_value", "mean_difference"}
    assert set(result["points"][0]) == {
        *("n", "se", "ci_low", "ci_high", "p_value", "statistic", "p_fdr", "df_error", "df"),
        "equivalent",
        "time",
        "mean_difference",
        "band_low",
        "band_high",
        "p_adjusted",
        "cohen_d",
    }


def test_the_table_says_what_a_reader_needs(pairfn):
    [result], text = compare(FLIGHT), pairfn("test", FLIGHT).out
    numbers = (f"W = {result.statistic}", p_text(result.p_value))
    assert shows(text, result.effect.estimate, result.effect.ci_low, result.effect.ci_high)
    assert mentions(text, "flight - control", "34 pairs", "SC", "95% CI", "higher than", *numbers)


@pytest.mark.parametrize("command", ["test", "locate"])
def test_numbered_conditions_read_as_words(pairfn, tmp_path, command):
    data = save(tmp_path, long_frame(curves(shift=5), conditions=(1, 2)))
    assert "evidence that condition 2" in pairfn(command, data).out


def test_a_large_p_is_not_taken_for_proof(pairfn):
    text = " ".join(pairfn("test", OUTCOMES, "--value=lf").out.split())
    assert mentions(text, "no clear evidence", "not ruled out")


@pytest.mark.parametrize("command", [("test", "--method=all"), ("locate",)])
@pytest.mark.parametrize("several", [False, True])
def test_nothing_is_cut_off_at_80_columns(pairfn, tmp_path, command, several):
    times = pd.date_range("2024-03-01 08:00", periods=14, freq="min", tz="UTC")
    frame = long_frame(curves(n=60, shift=2) * 1e-9, times, ("control", "x" * 70))
    frame["an outcome with a very long name indeed"] = -frame.value
    outcomes = ",".join(frame.columns[3 : 4 + several])
    call = (*command, save(tmp_path, frame), "--value", outcomes, "--flips=999")
    text = pairfn(*call).out
    assert max(map(len, text.splitlines())) <= 80
    assert "…" not in text
    for result in pairfn(*call, "--json").results:
        assert p_text(result["p_value"]) in text
        assert shows(text, *(one["mean_difference"] for one in result.get("regions", [])))


@pytest.mark.parametrize(
    ("describe", "analyse"), [(describe_comparisons, compare), (describe_locations, locate)]
)
def test_the_sketch_shows_only_in_a_terminal_and_falls_back_to_ascii(describe, analyse):
    values = curves(n_times=8)
    values[1] = values[0] + range(8)
    results = analyse(long_frame(values))

    def shown(**screen):
        return render_terminal(describe(results, Screen(**screen)), Screen(**screen))

    assert "▁▂▃▄▅▆▇█" in shown(terminal=True)
    assert "▁" not in shown()
    assert "_.:-=+*#" in shown(terminal=True, unicode=False)
    assert shown(terminal=True, unicode=False).isascii()


def test_labels_stay_text_in_the_table_and_in_messages(pairfn, hostile):
    table, message = pairfn("test", hostile).out, pairfn("test", hostile, "--control=none").err
    for text in (table, message):
        assert r"=[bold]a|b*\x1b[31m:smile:" in text
        assert "\x1b" not in text


def test_labels_stay_text_in_markdown(pairfn, hostile):
    text = pairfn("test", hostile, "--format=markdown").out
    assert mentions(text, r"\[bold\]a\|b\*", r"\$x\_1\$\<i\>")
    rows = [line for line in text.splitlines() if line.startswith("|")]
    assert [len(re.findall(r"(?<!\\)\|", row)) for row in rows] == [6] * 3


@pytest.mark.parametrize("command", ["test", "locate", "smooth"])
def test_no_csv_cell_runs_as_a_formula(pairfn, hostile, command):
    cells = {
        cell
        for row in csv.reader(io.StringIO(pairfn(command, hostile, "--format=csv").out))
        for cell in row
    }
    assert "'" + HOSTILE[1] in cells
    assert not any(cell.startswith(("=", "@")) for cell in cells)


def test_json_keeps_labels_exactly(pairfn, hostile):
    [result] = pairfn("test", hostile, "--json").results
    assert (result["control"], result["treatment"]) == HOSTILE


def test_numbers_for_people():
    assert list(map(p_text, (0.02987, 2**-59, 1.0))) == ["0.0299", "<0.0001", "1.0000"]
    assert [
        NumberFormat.fitting([size], None).text(size, signed=True)
        for size in (1.899, -1234.5678, 2e-9)
    ] == ["+1.90", "-1235", "+2.00e-09"]
    assert list(map(csv_cell, ("-1.5", "-1+A1", 'a,"b"'))) == ["-1.5", "'-1+A1", '"a,""b"""']


@pytest.mark.parametrize("command", [("test", "--method=all,scan"), ("locate", "--method=scan")])
@pytest.mark.parametrize(
    ("sample", "option", "words"),
    [
        ("crossover", "--period=period", ["allowing for the period", "placebo then drug (16)"]),
        (
            "three_arms",
            "--between=arm",
            ["between the advice, diet and exercise groups", "diet (10)"],
        ),
        ("three_arms", "--between=arm=advice,exercise", ["exercise - advice", "mmol/L"]),
        (
            "three_doses",
            "--overall",
            ["differs between high, low and placebo", "Mean (SD) high"],
        ),
        ("three_doses", "--all-pairs", ["3 analyses", "placebo - low"]),
    ],
)
def test_each_design_is_reported_in_its_own_words(pairfn, command, sample, option, words):
    text = pairfn(*command, SAMPLES / f"{sample}.csv", option, "--flips=199").out
    assert max(map(len, text.splitlines())) <= 80
    assert mentions(" ".join(text.split()), *words[: 1 + (command[0] == "test")]), text


def test_the_sketch_runs_from_the_lowest_mean_to_the_highest():
    bars = _bars([3, np.nan, 4, 6.5, 5], Screen())
    assert (bars, _bars([2, 2], Screen(unicode=False))) == ("▁ ▃█▅", "__")


@pytest.mark.parametrize(
    ("number", "text"),
    [(12345.5, "12345.5"), (12345678.5, "12345678.5"), (12345.678, "12345.68"), (12345.0, "12345")],
)
def test_sums_of_ranks_are_printed_whole(number, text):
    assert f"{number:.{statistic_decimals([number])}f}" == text
