"""Simulated studies, and the rows that test them. Values are subject × curve × time.

R was given the same values as a long table `d`, with the factors subject, curve and time, the
column value, and each study's own columns.
"""

import numpy as np


def curves(seed, n_subjects, n_curves, n_times):
    """Return correlated values whose variance grows with time, so that sphericity fails."""
    random = np.random.default_rng(seed)
    shared = random.normal(size=(n_subjects, 1, n_times)).cumsum(axis=2)
    own = random.normal(size=(n_subjects, n_curves, n_times))
    trend = np.outer(np.arange(1, n_curves + 1), np.linspace(0, 0.5, n_times))
    return 10 + trend + shared + own + random.normal(size=(n_subjects, n_curves, 1))


def with_gaps(seed, values, share):
    return np.where(np.random.default_rng(seed).random(values.shape) < share, np.nan, values)


def trial(seed=1, n_subjects=45, n_times=4):
    """Return a trial with dropout and gaps. Its columns are three arms' indicators, and age."""
    random = np.random.default_rng([seed, 1])
    arms = np.eye(3)[np.arange(n_subjects) % 3]
    age = random.normal(50, 10, n_subjects)
    values = with_gaps(seed, curves(seed, n_subjects, 1, n_times), 0.05)
    values += np.outer(arms[:, 2], np.arange(n_times) / 2)[:, None] + age[:, None, None] / 20
    n_attended = random.integers(2, 3 * n_times, n_subjects)
    values[np.arange(n_times) >= n_attended[:, None, None]] = np.nan
    return values, np.column_stack([arms, age])[:, None]


def pair_columns(n_subjects):
    """Return the intercept, and the second curve less the first."""
    return np.tile([[1, -0.5], [1, 0.5]], (n_subjects, 1, 1))


def centred(values):
    return values - values.mean(axis=-1, keepdims=True)


def rows(over_columns, over_times):
    """Return every product of weights on the columns and weights on the times."""
    products = np.einsum("aj,bt->abjt", np.atleast_2d(over_columns), np.atleast_2d(over_times))
    return products.reshape(-1, *products.shape[2:])


def numbers(test):
    """Return the statistic, its degrees of freedom and its p-value, as a table prints them."""
    return test.statistic, test.df, test.df_error, test.p_value()
