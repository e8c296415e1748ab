"""The manual shows each sample plan as it is. `test_docs.py` runs them."""

from tests.support import PROJECT, SAMPLES


def test_the_manual_shows_the_four_plans():
    manual = (PROJECT / "docs" / "plans.md").read_text(encoding="utf-8")
    shown = [plan.stem for plan in sorted(SAMPLES.glob("*.toml")) if plan.read_text() in manual]
    assert shown == ["crossover", "factorial", "gait", "trial"]
