"""The plan that `inspect` writes."""

import tomllib
from pathlib import Path

import pandas as pd
import pytest

from tests.support import SAMPLES, mentions


@pytest.mark.parametrize(
    ("data", "design"),
    [
        ("trial.csv", {"between": "arm"}),
        ("crossover.csv", {"period": "period"}),
        ("strides.csv", {"model": "shoe * incline"}),
    ],
)
def test_it_fits_the_design_and_runs_from_any_folder(pairfn, plan, data, design):
    Path("plans").mkdir()
    odd = Path(data).rename(f'a "b" \\ é {data}')
    outcome = pairfn("inspect", odd, "-o", "plans/start.toml")
    assert outcome.status == 0 and mentions(outcome.err, "Wrote a plan", "pairfn run")
    written = tomllib.loads(Path("plans/start.toml").read_text(encoding="utf-8"))
    assert written.items() >= {"format_version": 1, "data": f"../{odd}", **design}.items()
    assert [step["command"] for step in written["step"]] == ["describe", "test", "plot"]
    assert written["step"][-1]["locate"] == "none"
    assert {result["step"] for result in pairfn("run", "plans/start.toml", "--json").results} == {
        1,
        2,
    }


def test_a_doubt_is_a_blank_that_run_refuses(pairfn, plan):
    pd.read_csv("flight.csv").drop(columns="time").to_csv("untimed.csv", index=False)
    assert pairfn("inspect", "untimed.csv", "-o", "start.toml").status == 0
    start = Path("start.toml")
    assert mentions(start.read_text(), 'time = "___"', "':order'")
    refusal = pairfn("run", start)
    assert refusal.status == 2 and mentions(refusal.err, "start.toml, key 'time'", "blank")


def test_a_plan_that_was_edited_is_never_written_over(pairfn, tmp_path):
    plan = tmp_path / "plan.toml"
    call = ("inspect", SAMPLES / "flight.csv", "-o", plan)
    assert [pairfn(*call).status, pairfn(*call).status] == [0, 0]
    plan.write_text(edited := plan.read_text() + "# decided in advance\n")
    outcome = pairfn(*call)
    assert (outcome.status, plan.read_text()) == (2, edited)
    assert "another name" in outcome.err
