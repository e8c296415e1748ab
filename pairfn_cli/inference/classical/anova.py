"""The least-squares test of one term, with Greenhouse and Geisser's correction.

The responses Y are k orthonormal contrasts of the within-subject factors, or a single column.
In Y = X β + Z γ + error, X holds the tested columns and Z all others, the intercept included.
H is the matrix of sums of squares and products that X explains after Z, on q degrees of freedom,
and E is that of the residuals, on ν:

    F = (tr H / q) / (tr E / ν),    on εkq and εkν degrees of freedom
    ε = (tr E)² / (k tr E²),        partial η² = tr H / (tr H + tr E)

If X and Y each have one column, the test is the t of β, whose square is F. The traces depend on Y
only through YYᵀ. So values less each row's mean over the times give the same test as k = times − 1
contrasts of time, and no matrix of contrasts is needed.

Where the model fits exactly, tr E is raised to the round-off of the values, ε is 1, and the result
has `exact_fit`. A real effect then has a huge but finite statistic and an interval of almost no
width. An effect that is itself only round-off is 0, with a two-sided p-value of 1.

Responses are row × response, or row × response × time. X and Z are row × column. Nothing is NaN.
Source: Greenhouse and Geisser (1959); Fox and Weisberg (2019), as R's car and afex compute it.
"""

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, ratio
from pairfn_cli.inference.classical.hypothesis import (
    LinearTest,
    PointwiseTests,
    UntestableError,
)
from pairfn_cli.inference.estimates import column_norms

_MIN_SINGULAR_VALUE = 1e-9  # of columns that have length 1
_ROUND_OFF = 1e-13  # as a share of the largest value


def anova_test(
    responses: Floats,
    tested: Floats,
    others: Floats,
    subjects: Ints | None = None,
    *,
    n_contrasts: int | None = None,
    magnitude: float = 0.0,
) -> LinearTest:
    """Test the columns `tested`, with the columns `others` in the model.

    `subjects` has a code for each row, and gives each subject an intercept. `n_contrasts` is k, if
    the responses are centred values and so have more than k columns. `magnitude` is the size of
    the values from which the responses were computed, and sets what counts as round-off.

    Raises UntestableError if the other columns explain the tested columns, or if no degrees of
    freedom are left for the error.
    """
    return anova_at_each_time(
        responses[..., None], tested, others, subjects, n_contrasts=n_contrasts, magnitude=magnitude
    ).at(0)


def anova_at_each_time(
    responses: Floats,
    tested: Floats,
    others: Floats,
    subjects: Ints | None = None,
    *,
    n_contrasts: int | None = None,
    magnitude: float = 0.0,
) -> PointwiseTests:
    """Run `anova_test` separately at each time of `responses`, which is row × response × time."""
    n_rows, n_responses, n_times = responses.shape
    k = n_responses if n_contrasts is None else n_contrasts
    other_basis = _basis(others, np.empty((n_rows, 0)), subjects)
    tested_basis = _basis(tested, other_basis, subjects)
    n_intercepts = 0 if subjects is None else len(np.unique(subjects))
    q = tested_basis.shape[1]
    residual_df = n_rows - n_intercepts - other_basis.shape[1] - q
    if q == 0 or k == 0:
        raise UntestableError("The term cannot be told apart from the other terms.")
    if residual_df < 1:
        raise UntestableError("No degrees of freedom are left for the error.")

    # With the largest value at 1, no square overflows, and round-off has a known size.
    unit = np.abs(responses).max(axis=(0, 1), initial=magnitude)
    unit[unit == 0] = 1
    scaled = (responses / unit).reshape(n_rows, -1)
    adjusted = _project_out(_centre_subjects(scaled, subjects), other_basis)
    scores = tested_basis.T @ adjusted
    residuals = (adjusted - tested_basis @ scores).reshape(responses.shape)
    hypothesis_ss = np.square(scores).reshape(-1, n_times).sum(axis=0)
    error_ss = np.einsum("irt,irt->t", residuals, residuals)

    round_off_ss = n_rows * n_responses * _ROUND_OFF**2
    exact_fit = error_ss <= round_off_ss
    error_ss[exact_fit] = round_off_ss
    hypothesis_ss[exact_fit & (hypothesis_ss <= round_off_ss)] = 0

    absent = np.full(n_times, np.nan)
    epsilon = np.ones(n_times)
    if k > 1:
        epsilon[~exact_fit] = _greenhouse_geisser(residuals[..., ~exact_fit], k)
    statistic = (hypothesis_ss / q) / (error_ss / residual_df)
    df, estimate, standard_error = epsilon * k * q, absent, absent
    if tested.shape[1] == n_responses == 1:
        signed_length = float(tested_basis[:, 0] @ tested[:, 0])  # of X after Z
        estimate = np.where(hypothesis_ss > 0, scores[0] * unit / signed_length, 0.0)
        standard_error = np.sqrt(error_ss / residual_df) * unit / abs(signed_length)
        statistic, df = estimate / standard_error, absent
    return PointwiseTests(
        statistic=statistic,
        df=df,
        df_error=epsilon * k * residual_df,
        estimate=estimate,
        standard_error=standard_error,
        epsilon=epsilon if k > 1 else absent,
        partial_eta_squared=hypothesis_ss / (hypothesis_ss + error_ss),
        exact_fit=exact_fit,
    )


def _greenhouse_geisser(residuals: Floats, k: int) -> Floats:
    """Return ε at each time."""
    by_time = np.ascontiguousarray(residuals.transpose(2, 0, 1))
    # RRᵀ has the same traces as E = RᵀR, so the smaller of the two serves.
    if by_time.shape[1] > by_time.shape[2]:
        by_time = by_time.swapaxes(1, 2)
    gram = by_time @ by_time.swapaxes(1, 2)
    epsilon: Floats = np.einsum("tii->t", gram) ** 2 / (k * np.einsum("tij,tij->t", gram, gram))
    return np.clip(epsilon, 1 / k, 1)


def _basis(columns: Floats, earlier: Floats, subjects: Ints | None) -> Floats:
    """Return an orthonormal basis of what `columns` add to the intercepts and to `earlier`."""
    # Scaling comes first, so that a column which the others explain is left with only round-off.
    scaled = ratio(columns, column_norms(columns))
    remainder = _project_out(_centre_subjects(scaled, subjects), earlier)
    u, singular_values, _ = np.linalg.svd(remainder, full_matrices=False)
    return np.asarray(u[:, singular_values > _MIN_SINGULAR_VALUE])


def _project_out(columns: Floats, basis: Floats) -> Floats:
    """Return the residuals of `columns` on an orthonormal basis."""
    # The second pass removes the round-off that a large offset leaves in the first.
    residuals = columns - basis @ (basis.T @ columns)
    return residuals - basis @ (basis.T @ residuals)


def _centre_subjects(columns: Floats, subjects: Ints | None) -> Floats:
    """Subtract each subject's mean from its rows, which fits an intercept for each subject."""
    if subjects is None:
        return columns
    _, codes, counts = np.unique(subjects, return_inverse=True, return_counts=True)
    sums = np.add.reduceat(columns[np.argsort(codes)], counts.cumsum() - counts)
    return np.asarray(columns - (sums / counts[:, None])[codes])
