"""Simulated data and small conveniences for the tests."""

import os
import re
import signal
import subprocess
import sys
import time
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pairfn_cli import DataError, compare
from pairfn_cli.advice.hints import with_hints
from pairfn_cli.analysis.batch import run_batch
from pairfn_cli.reading.dataset import datasets
from pairfn_cli.settings.reading import InputSettings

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
        [
            list(conditions),
            [f"s{i + 1}" for i in range(n)],
            range(n_times) if times is None else times,
        ],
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


def all_cases(data, **options):
    """The curves that an input gives for each analysis, before any smoothing."""
    settings = InputSettings(**options)
    inputs = datasets([data], settings)
    batch = with_hints(run_batch(inputs, settings, list), inputs, settings)
    if batch.errors:
        raise DataError(batch.errors[0].message)
    return batch


def read_case(data, term=None, **options):
    [case] = (one for one in all_cases(data, **options) if one.about.term == term)
    return case


def refusal(data, **options):
    """As the command line words it."""
    with pytest.raises(DataError) as caught:
        compare.__wrapped__(data, **options)
    return str(caught.value)


def codes(result):
    warnings = result.log.concerns if hasattr(result, "log") else result.warnings
    return [warning.code for warning in warnings]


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


def crossover_frame(sequences, n_times=5, seed=0, effect=0.0, period_effect=1.0, missing=0.0):
    """A subject for each sequence such as "AB". Each letter after A adds `effect` once more."""
    generator, parts = np.random.default_rng(seed), []
    for subject, sequence in enumerate(sequences):
        level = generator.normal()
        for period, given in enumerate(sequence):
            mean = level + period_effect * period + effect * (ord(given) - ord("A"))
            values = generator.normal(mean, size=n_times)
            values[1:][generator.random(n_times - 1) < missing] = np.nan
            keys = {"subject": f"s{subject + 1}", "condition": given, "period": period + 1}
            parts.append(pd.DataFrame(keys | {"time": range(n_times), "value": values}))
    return pd.concat(parts, ignore_index=True)


def as_array(frame, first="condition"):
    """`first` × subject × time, with the subjects in the frame's order."""
    table = frame.pivot_table("value", [first, "subject"], "time")
    index = pd.MultiIndex.from_product([sorted(frame[first].unique()), frame.subject.unique()])
    return table.reindex(index).to_numpy(copy=True).reshape(*index.levshape, -1)


def grouped_frame(sizes, shifts=None, n_times=5, seed=0, missing=0.0):
    """Groups a, b, … whose differences are shifted so."""
    group = np.repeat(np.arange(len(sizes)), sizes)
    values = curves(len(group), n_times, seed, missing=missing)
    values[1] += np.array(shifts or [0] * len(sizes))[group, None]
    arms = {f"s{i + 1}": chr(ord("a") + own) for i, own in enumerate(group)}
    frame = long_frame(values)
    return frame.assign(arm=frame.subject.map(arms)), values, group


def double_rank(rows):
    """Of subject × time, by SciPy."""
    ranks = stats.rankdata(rows, axis=0, nan_policy="omit") / ((~np.isnan(rows)).sum(axis=0) + 1)
    return stats.rankdata(np.nanmean(ranks, axis=1).round(12))


def signed_double_rank(differences):
    ranks = np.sign(differences) * stats.rankdata(np.abs(differences), axis=0)
    scores = ranks.sum(axis=1)
    second = stats.rankdata(np.where(scores == 0, np.nan, np.abs(scores)), nan_policy="omit")
    return np.nan_to_num(np.sign(scores) * second)


def share_as_extreme(statistics):
    """The observed statistic comes first."""
    return np.mean(np.array(statistics) >= statistics[0] - 1e-9)


def wide_frame(values, headings):
    frame = long_frame(values).pivot(index=["subject", "condition"], columns="time", values="value")
    return frame.set_axis(headings.split(), axis=1).reset_index()


def assert_as_stored(text, name):
    """Compare with a snapshot, which PAIRFN_REWRITE=1 writes anew."""
    stored = PROJECT / "tests" / name
    if os.environ.get("PAIRFN_REWRITE"):
        stored.parent.mkdir(exist_ok=True)
        stored.write_text(text, encoding="utf-8")
    assert text == stored.read_text(encoding="utf-8")


def shows(text, *numbers):
    """Whether the text holds each number, correctly rounded to at least two digits."""
    written = re.findall(r"[-+]?\d+(?:\.\d+)?(?:e[-+]\d+)?", text)

    def is_rounding(word, number):
        exact = Decimal(word).as_tuple()
        close = abs(float(word) - number) <= 0.5000001 * 10.0**exact.exponent
        return close and (len(exact.digits) >= 2 or exact.exponent <= -2)

    return all(any(is_rounding(word, number) for word in written) for number in numbers)
