"""The restricted wild cluster bootstrap as plain loops, with a refit after every flip."""

from itertools import product

import numpy as np
import pandas as pd
from scipy import linalg


def dummies(labels):
    return pd.get_dummies(np.asarray(labels)).to_numpy(dtype=float)


def residuals(columns, values):
    return values - columns @ np.linalg.lstsq(columns, values, rcond=None)[0]


class Refits:
    """The rows of `values` (× time), `tested` and `others` are curves."""

    def __init__(self, values, tested, others, subject, weight=None, alternative="two-sided"):
        root = np.sqrt(np.ones(len(values)) if weight is None else weight)[:, None]
        self.values, self.tested, self.others = values * root, tested * root, others * root
        self.subject, self.alternative = pd.factorize(np.asarray(subject))[0], alternative
        self.free = residuals(self.others, self.tested)
        self.basis = linalg.orth(self.free, 1e-9)
        if tested.shape[1] == 1:
            self.basis = self.free / np.linalg.norm(self.free)
        self.restricted = self.restrict(values * root)
        whole = linalg.orth(np.hstack([self.tested, self.others]))
        self.hat = whole @ whole.T
        self.members = dummies(self.subject).T == 1

    def restrict(self, values, columns=None):
        columns = self.others if columns is None else columns
        restricted = np.zeros(values.shape)
        for time, seen in enumerate(~np.isnan(values.T)):
            restricted[seen, time] = residuals(columns[seen], values[seen, time])
        return restricted

    def parts(self, columns):
        """The tested scores, and the sum of the squares of the subjects' own after the fit."""
        left = columns - self.hat @ columns
        each = [self.basis[own].T @ left[own] for own in self.members]
        return self.basis.T @ columns, np.square(each).sum(axis=(0, 1))

    def statistics(self, columns):
        """Flip × column, the observed flip first: T, with a sign if the test is one-sided."""
        rows = []
        for signs in product([1, -1], repeat=self.subject.max() + 1):
            scores, variance = self.parts(np.array(signs)[self.subject, None] * columns)
            side = {"two-sided": 1, "greater": np.sign(scores[0]), "less": -np.sign(scores[0])}
            rows.append(side[self.alternative] * np.square(scores).sum(axis=0) / variance)
        return np.array(rows)

    def max_t(self):
        t = self.statistics(self.restricted)
        raw = np.array([shares(t[:, t[0] <= own].max(axis=1), own) for own in t[0]])
        return [raw[t[0] >= own].max() for own in t[0]]

    def scan(self):
        n_times = self.values.shape[1]
        least = []
        for width in [*(2**k for k in range(n_times) if 2**k < n_times), n_times]:
            starts = {*range(0, n_times - width + 1, max(1, width // 4)), n_times - width}
            sums = np.array([self.restricted[:, at : at + width].sum(axis=1) for at in starts]).T
            maxima = self.statistics(sums).max(axis=1)
            least.append(shares(maxima, maxima))
        least = np.min(least, axis=0)
        return np.mean(least <= least[0])

    def omnibus(self, double_ranks, ranks):
        shift, each = (
            self.statistics(self.restrict(own)) for own in (double_ranks[:, None], ranks)
        )
        energy = (each / (1 + each / (self.subject.max() + 1))).sum(axis=1)
        parts = (shift[:, 0], energy, self.statistics(self.restricted).max(axis=1))
        least = np.min([shares(one, one) for one in parts], axis=0)
        return np.mean(least <= least[0])

    def band(self, alpha=0.05):
        """The coefficient at each time, and half the band's width."""
        both, means, information = np.hstack([self.tested, self.others]), [], []
        maxima = [
            self.statistics(columns).max(axis=1)
            for columns in (self.restricted, self.restrict(self.values, both))
        ]
        critical = np.sqrt(np.quantile(maxima, 1 - alpha, axis=1, method="inverted_cdf").max())
        for time, seen in enumerate(~np.isnan(self.values.T)):
            means.append(np.linalg.lstsq(both[seen], self.values[seen, time], rcond=None)[0][0])
            information.append(np.square(residuals(self.others[seen], self.tested[seen])).sum())
        errors = np.sqrt(self.parts(self.restricted)[1]) * np.linalg.norm(self.free) / information
        return np.array(means), critical * errors


def shares(statistics, reached):
    """How often each of `reached` is reached, ties included."""
    reached = np.asarray(reached)
    return (statistics >= (reached - 1e-8 * np.abs(reached))[..., None]).mean(axis=-1)
