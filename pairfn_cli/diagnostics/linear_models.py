"""Checks of what the ANOVA and the mixed model assume: equal spread, and enough subjects."""

import numpy as np

from pairfn_cli.common.arrays import Floats, observed_mean, ratio
from pairfn_cli.common.notices import Warn
from pairfn_cli.design.case import Case
from pairfn_cli.design.classical.choosing import count_complete, has_few_complete
from pairfn_cli.design.classical.model import ClassicalModel, Question, all_columns, design_terms
from pairfn_cli.results.records import Comparison, Location

# How much the effect's variance may grow when each group keeps its own spread. An F with more
# degrees of freedom is harmed by less, and its spreads are also estimated better.
_MAX_GROWTH = 0.5
_MAX_COUNTED_DF = 9
_MIN_SUBJECTS_FOR_SCAN = 6


def check_complete_subjects(model: ClassicalModel, warn: Warn) -> None:
    """Warn if the mixed model has to estimate its covariance from few complete subjects."""
    if model.method.models_gaps and has_few_complete(model.curves):
        warn("mixed model", n=count_complete(model.curves), n_times=len(model.curves.times))


def check_pooled_error(
    case: Case, model: ClassicalModel, result: Comparison | Location, warn: Warn
) -> None:
    """Warn if the groups that the test weighs most also vary most.

    The pooled error is then too small. With groups of equal size, unequal spread hardly matters.
    """
    groups = case.design.independent_groups
    if len(groups) < 2:
        return
    question = model.question_of(case.design)
    squares = _squared_errors(case, question, each_time=isinstance(result, Location))
    sizes = np.array([members.sum() for members in groups], dtype=np.float64)
    variances = ratio(np.array([squares[members].sum() for members in groups]), sizes - 1)
    outside = ~np.any(groups, axis=0)
    pooled = squares.sum() / max(sizes.sum() - len(groups) + outside.sum(), 1)
    is_f_test = case.design.contrast is None
    weights = 1 - sizes / sizes.sum() if is_f_test else 1 / sizes
    df = min(getattr(result, "df", None) or 1, _MAX_COUNTED_DF)
    if np.average(variances, weights=weights) > (1 + _MAX_GROWTH / df**0.5) * pooled > 0:
        widest = int(np.argmax(weights * (variances - pooled)))
        size = int(sizes[widest])
        others = ~groups[widest]
        rest = squares[others].sum() / max(others.sum() - len(groups) + 1, 1)
        warn(
            "pooled" if sizes.min() >= _MIN_SUBJECTS_FOR_SCAN else "pooled, small",
            method=result.method,
            size=size,
            ratio=np.sqrt(variances[widest] / max(rest, 1e-6 * pooled)),
        )


def _squared_errors(case: Case, question: Question, each_time: bool) -> Floats:
    """Return each subject's squared residual, in that part of its values which is tested."""
    terms = design_terms(case.curves, case.settings)
    residuals = _residuals(case.curves.values.swapaxes(0, 1), all_columns(terms))
    own_means = observed_mean(residuals, axis=2)[..., None]
    if question.over_time:
        residuals = residuals - own_means
    elif not each_time:
        residuals = own_means
    within = tuple(key for key in question.term if terms.predictors[key].within)
    weights = ratio(terms.columns([within]), terms.present.sum(axis=1)[:, None, None])
    contrasts = weights.swapaxes(1, 2) @ np.nan_to_num(residuals)
    return np.asarray(np.square(ratio(contrasts, np.abs(contrasts).max())).sum(axis=(1, 2)))


def _residuals(values: Floats, columns: Floats) -> Floats:
    """Fit the columns at each time by least squares. Arrays start with subject × curve."""
    residuals = np.full(values.shape, np.nan)
    seen = ~np.isnan(values)
    same_gaps = (seen == seen[..., :1]).all()
    n_times = values.shape[2]
    for times in [slice(None)] if same_gaps else (slice(at, at + 1) for at in range(n_times)):
        rows = seen[..., times][..., 0]
        design = ratio(columns[rows], np.abs(columns[rows]).max(axis=0))
        observed = values[..., times][rows]
        residuals[..., times][rows] = (
            observed - design @ np.linalg.lstsq(design, observed, rcond=None)[0]
        )
    return residuals
