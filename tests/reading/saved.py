"""One small simulated study, to be saved in many ways."""

import numpy as np

from tests.support import curves, long_frame, read_case

VALUES = (20 + curves(n=6, n_times=4, shift=1)).round(3)
FRAME = long_frame(VALUES).astype({"subject": object, "condition": object})
HOURS = np.array([0, 2, 12, 27]) * 3600.0


def at(times):
    return FRAME.assign(time=np.tile(np.array(times), 12))


def times_of(data, **options):
    return read_case(data, **options).curves.times.tolist()


def values_of(data, **options):
    return read_case(data, **options).curves.values
