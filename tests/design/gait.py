"""A simulated study of shoes and loads, for the tests of models."""

from itertools import product

import numpy as np
import pandas as pd

KEYS = ["subject", "shoe", "load", "speed", "age", "arm"]


def gait(seed=0, n=9, trials=(1, 1), n_times=5, missing=0.0, loads="ab"):
    random, parts = np.random.default_rng(seed), []
    for subject in range(n):
        level, age = random.normal(), 20 + 40 * random.random()
        for shoe, load in product(("control", "rocker"), loads):
            for _ in range(random.integers(trials[0], trials[1] + 1)):
                speed = random.normal(1 + 0.05 * (shoe == "rocker"), 0.2)
                values = random.normal(level + 2 * speed + 0.6 * (shoe == "rocker"), 1, n_times)
                values[1:][random.random(n_times - 1) < missing] = np.nan
                keys = (f"s{subject}", shoe, load, speed, age, "new" if subject < 4 else "old")
                curve = {"time": np.arange(n_times) ** 2, "value": values}
                parts.append(pd.DataFrame(dict(zip(KEYS, keys, strict=True)) | curve))
    return pd.concat(parts, ignore_index=True)


ONE_LOAD = gait(n=12, loads="a")
FRAME = gait()
NUMBER = FRAME.subject.str[1:].astype(int)


def of_term(call, frame, terms, tested, **options):
    return next(
        one
        for one in call(
            frame,
            model="+".join(f"slope({one})" if one == "age" else one for one in terms),
            **options,
        )
        if one.term == tested
    )
