import shutil

import pytest

from tests.support import SAMPLES


@pytest.fixture
def plan(tmp_path, monkeypatch):
    """Save a plan beside copies of the samples, in the working directory, and return its name."""
    for sample in SAMPLES.glob("*.csv"):
        shutil.copy(sample, tmp_path)
    monkeypatch.chdir(tmp_path)

    def save(text):
        (tmp_path / "plan.toml").write_text(text, encoding="utf-8")
        return "plan.toml"

    return save
