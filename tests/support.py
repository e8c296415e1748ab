"""Simulated data and small conveniences for the tests."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import DataError, compare
from pairfn_cli.analysis.batch import run_batch
from pairfn_cli.common.input_settings import InputSettings
from pairfn_cli.reading.dataset import datasets

PROJECT = Path(__file__).parents[1]
SAMPLES = PROJECT / "sample_data"
FLIGHT, OUTCOMES = str(SAMPLES / "flight.csv"), str(SAMPLES / "flight_outcomes.csv")
REFERENCE = PROJECT / "tests" / "reference"
REAL = Path(os.environ.get("PAIRFN_REAL_DATA", PROJECT.parent / "shared" / "real"))
EXECUTABLE = str(Path(sys.executable).with_name("pairfn"))

needs_real_data = pytest.mark.skipif(not REAL.is_dir(), reason="the public data sets are absent")


def curves(n=8, n_times=14, seed=0, shift=0.0, missing=0.0):
    """Condition × pair × time: a subject's own walk, plus noise."""
    generator = np.random.default_rng(seed)
    walks = generator.normal(size=(n, n_times)).cumsum(axis=1) / 2
    values = walks + generator.normal(size=(2, n, n_times))
    values[1] += shift
    gaps = generator.random(values.shape) < missing
    gaps[:, :, 0] = gaps[:, 0] = False
    return np.where(gaps, np.nan, values)


def long_frame(values, times=None, conditions=("control", "drug")):
    _, n, n_times = values.shape
    index = pd.MultiIndex.from_product(
        [conditions, [f"s{i + 1}" for i in range(n)], range(n_times) if times is None else times],
        names=["condition", "subject", "time"],
    )
    frame = pd.DataFrame({"value": values.ravel()}, index).reset_index()
    return frame[["subject", "condition", "time", "value"]]


def save(folder, content, name="data.csv"):
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False)
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return str(path)


def read_case(data, **options):
    """The paired curves that an input gives, before any smoothing."""
    settings = InputSettings(**options)
    batch = run_batch(datasets([data], settings), settings, lambda case: [case])
    if batch.errors:
        raise DataError(batch.errors[0].message)
    [case] = batch
    return case


def refusal(data, **options):
    with pytest.raises(DataError) as caught:
        compare(data, **options)
    return str(caught.value)


def codes(result):
    return [warning.code for warning in result.warnings]


def mentions(text, *parts):
    return all(part in text for part in parts)


def execute(*arguments, **options):
    """The installed command, in a process of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120} | options
    return subprocess.run([EXECUTABLE, *map(str, arguments)], **options)


def start(*arguments, **options):
    """The command, left running. It hears Ctrl-C even if the tests were started deaf to it."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen([EXECUTABLE, *map(str, arguments)], **pipes, **options)
    finally:
        signal.signal(signal.SIGINT, previous)


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
