"""A plan that a user wrote for an earlier release must still run, and give the same numbers."""

import json
from pathlib import Path

from tests.release.test_pinned import assert_holds

PLANS = Path(__file__).with_name("plans")


def test_a_plan_of_format_1(pairfn):
    stored = json.loads((PLANS / "version1.json").read_text())
    assert_holds(pairfn("run", PLANS / "version1.toml", "--json").json, stored)
