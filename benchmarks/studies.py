"""Simulated studies with no effect, and how often each method finds one."""

from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from pairfn_cli.analysis.batch import run_batch
from pairfn_cli.analysis.comparing import compare_case
from pairfn_cli.analysis.locating import locate_case
from pairfn_cli.analysis.pipeline import smooth_cases
from pairfn_cli.common.arrays import Floats
from pairfn_cli.reading.dataset import datasets
from pairfn_cli.settings.analysis import InferenceSettings, LocateSettings, SmoothSettings
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.simulation.model import Model

REPS, N_TIMES, FLIPS = 2_000, 30, 499
TIMES = np.linspace(0, 1, N_TIMES)
Random = np.random.Generator


class Study(NamedTuple):
    draw: Callable[[Random], pd.DataFrame]
    options: Mapping[str, object]
    methods: str = "sdrt,scan"
    term: int = 0  # which of a model's terms has no effect
    gaps: float = 0.0
    margin: str | None = None


def noise(random: Random, *shape: int) -> Floats:
    """Independent curves of the paper's Gaussian process, with its noise."""
    model = Model(int(np.prod(shape)), N_TIMES, 0.0, "gaussian", 0.0)
    return model.draw(random, 1)[0, 0].reshape(*shape, N_TIMES)


def table(values: Floats, **keys: object) -> pd.DataFrame:
    """From subject × curve × time, and keys that broadcast to subject × curve."""
    keys = {"subject": np.arange(len(values))[:, None]} | keys
    columns = {
        name: np.broadcast_to(own, values.shape[:2]).repeat(N_TIMES) for name, own in keys.items()
    }
    time = np.tile(np.arange(N_TIMES), values.size // N_TIMES)
    return pd.DataFrame(columns | {"time": time, "value": values.ravel()})


def outcome(study: Study, seed: int) -> dict[str, bool]:
    random = np.random.default_rng(seed)
    frame = study.draw(random)
    frame = frame[random.random(len(frame)) >= study.gaps]
    reading = InputSettings.of(study.options)
    batch = run_batch(datasets([frame], reading), reading, list)
    case = batch[study.term]
    asked = {"method": study.methods, "flips": FLIPS, "seed": seed, "margin": study.margin}
    inference = InferenceSettings.asked(asked)
    tests = compare_case(case, smooth_cases([case], SmoothSettings()), inference)
    if study.margin:
        return {"equivalent": tests[0].equivalence.p_value <= 0.05}
    location, effect = locate_case(case, LocateSettings(), inference), tests[0].effect
    found = {one.method: one.p_value <= 0.05 for one in (*tests, location)}
    if effect.estimate is not None:
        # A small group may give no interval, and so no wrong one.
        found["interval"] = effect.ci_low is None or effect.ci_low <= 0 <= effect.ci_high
        bands = [(one.band_low, one.band_high) for one in location.points if one.band_low]
        found["band"] = all(low <= 0 <= high for low, high in bands)
    return found | {notice.code: True for test in tests for notice in test.warnings}


def rates(study: Study) -> pd.Series:
    threadpool_limits(limits=1)
    return pd.DataFrame([outcome(study, seed) for seed in range(REPS)], dtype=float).sum() / REPS


def run_studies(studies: Mapping[str, Study]) -> pd.DataFrame:
    """A row for each study. A warning's column gives the share of data sets that got it."""
    with ProcessPoolExecutor() as pool:
        each = list(pool.map(rates, studies.values()))
    return pd.DataFrame(each, index=pd.Index(studies, name="setting"))
