"""R's answers, at the tolerances that docs/validation.md gives."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.support import REAL, REFERENCE, needs_real_data

CASES = [
    pytest.param(folder, case, id=case["name"])
    for folder in (REFERENCE, REAL)
    if folder.is_dir()
    for case in json.loads((folder / "expected.json").read_text())
]
OPTIONS = ("subject", "condition", "time", "value", "control", "treatment", "smooth")
EEG = (REAL / "eeg_wide.csv", "--wide", "--condition", "visibility", "--duplicates", "mean")
PLANTAR = (REAL / "plantar_arch.csv",)


def arguments(folder, case):
    return [folder / case["file"], *(f"--{name}={case[name]}" for name in OPTIONS)]


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_statistics_and_p_values(pairfn, folder, case):
    call = pairfn("test", *arguments(folder, case), "--method=sdrt,fst-int,fst-suff", "--json")
    expected = case["expected"]
    assert len(call.results) == 3
    for result in call.results:
        n, wanted = result["n_pairs"], expected[result["method"]]
        assert (n, result["n_times"]) == (expected["n_pairs"], expected["n_times"])
        assert result["smoothing"]["n_components"] == expected.get("n_components")
        near_ties = result["method"] == "sdrt" and case["smooth"] != "none"
        slack = max(1, 0.001 * n * (n + 1) / 2) if near_ties else 0
        assert abs(result["statistic"] - wanted["statistic"]) <= slack
        assert abs(result["p_value"] / wanted["p_value"] - 1) <= (0.1 if near_ties else 1e-8)


@pytest.mark.parametrize(
    ("folder", "n_cases", "unequal"),
    [(REFERENCE, 9, {}), pytest.param(REAL, 11, {"dti-rcst": 1}, marks=needs_real_data)],
)
def test_all_statistics_but_one_equal_rs(pairfn, folder, n_cases, unequal):
    cases, gaps = json.loads((folder / "expected.json").read_text()), {}
    for case in cases:
        call = pairfn("test", *arguments(folder, case), "--method=sdrt,fst-int,fst-suff", "--json")
        for one in call.results:
            if gap := one["statistic"] - case["expected"][one["method"]]["statistic"]:
                gaps[case["name"]] = gaps.get(case["name"], 0) + abs(gap)
    assert (len(cases), gaps) == (n_cases, unequal)


@pytest.mark.parametrize(("folder", "case"), [one for one in CASES if "fitted" in one.values[1]])
def test_fitted_curves(pairfn, tmp_path, folder, case):
    assert pairfn("smooth", *arguments(folder, case), "-o", tmp_path / "fit.csv").status == 0
    ours, theirs = (
        pd.read_csv(path).sort_values(["subject", "condition", "time"])
        for path in (tmp_path / "fit.csv", folder / case["fitted"])
    )
    spread = pd.read_csv(folder / case["file"])[case["value"]].std()
    assert np.allclose(ours.time, theirs.time)
    assert np.abs(ours.value.to_numpy() - theirs.value.to_numpy()).max() <= 0.002 * spread


@needs_real_data
def test_locate_finds_the_end_of_stance(pairfn):
    [result] = pairfn("locate", *PLANTAR, "--json").results
    assert [(one["start"], one["end"]) for one in result["regions"]] == [(95, 100)]
    assert (result["flips"], result["p_method"]) == (1024, "exact")


@needs_real_data
def test_locate_finds_two_regions_inside_permucos_cluster(pairfn):
    [result] = pairfn("locate", *EEG, "--json").results
    first, second = result["regions"]
    ends = [first["start"], first["end"], second["start"], second["end"]]
    assert ends == pytest.approx([131, 175, 208, 243], abs=2)


@needs_real_data
@pytest.mark.parametrize(("data", "unsmoothed"), [(EEG, 0.23), (PLANTAR, 0.19)])
def test_omnibus_catches_what_sdrt_misses(pairfn, data, unsmoothed):
    sdrt, omnibus = pairfn("test", *data, "--method=sdrt,omnibus", "--json").results
    assert round(sdrt["p_unsmoothed"], 2) == unsmoothed
    assert max(omnibus["p_value"], omnibus["p_unsmoothed"]) < 0.01


@needs_real_data
def test_the_eeg_difference_is_seen_to_change_sign(pairfn):
    assert "[difference-changes-sign]" in pairfn("test", *EEG).err
