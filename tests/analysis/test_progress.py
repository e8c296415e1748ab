"""Progress is reported within a job."""

import pytest

from pairfn_cli.analysis.pipeline import compare_all
from pairfn_cli.reading.dataset import datasets
from pairfn_cli.settings.analysis import InferenceSettings, SmoothSettings
from pairfn_cli.settings.reading import InputSettings
from tests.support import SAMPLES


def test_each_contrast_of_each_summary_advances_the_progress():
    reading = InputSettings(model="arm", contrasts="arm", summary=["auc", "max"])
    inputs = datasets([str(SAMPLES / "trial.csv")], reading)
    shares = []
    compare_all(
        inputs,
        reading,
        SmoothSettings(),
        InferenceSettings(),
        lambda done, total: shares.append(done / total),
    )
    assert shares == pytest.approx([1 / 6, 2 / 6, 3 / 6, 4 / 6, 5 / 6, 1, 1])
