"""Checks of a model's variables: what was estimated may not be what was meant."""

from typing import TYPE_CHECKING

import numpy as np

from pairfn_cli.common.arrays import observed_mean
from pairfn_cli.common.notices import Warn
from pairfn_cli.common.wording import quoted
from pairfn_cli.design.case import Case
from pairfn_cli.inference.screens import bonferroni_z, welch_z
from pairfn_cli.reading.roles import ATTRIBUTE, column_key
from pairfn_cli.settings.formula import ModelColumn

if TYPE_CHECKING:
    from pairfn_cli.design.model.terms import Predictor

_FALSE_ALARM_RATE = 0.02
_MIN_WITHIN_SHARE = 0.1


def check_numbering(case: Case, warn: Warn) -> None:
    """Warn if a variable that should be fixed for a subject, such as its group, changes."""
    for predictor in case.design.predictors.values():
        if predictor.within and ATTRIBUTE.fullmatch(column_key(predictor.name)):
            warn("model", column=predictor.name)


def check_variation(case: Case, warn: Warn) -> None:
    """Warn if a slope is estimated within subjects, where its variable hardly varies."""
    for slope in case.design.tested_predictors:
        if slope.levels or not slope.within:
            continue
        within = slope.values - observed_mean(slope.values, axis=1)[:, None]
        share = np.nanvar(within) / np.nanvar(slope.values)
        if share < _MIN_WITHIN_SHARE:
            warn(
                column=slope.name,
                percent=100 * share,
                mean=ModelColumn.declared("mean", slope.name),
            )


def check_adjustment(case: Case, warn: Warn) -> None:
    """Warn if a covariate differs between the levels of a tested factor."""
    covariates = [model_column.name for model_column in case.settings.covariate]
    factors = [predictor for predictor in case.design.tested_predictors if predictor.levels]
    for key, other in case.design.predictors.items():
        if other.levels and (key not in covariates or other.width > 1):
            continue
        for factor in factors:
            meaning = (
                f"If {quoted(factor.name)} changes {quoted(other.name)}, adjusting for "
                f"{quoted(other.name)} answers another question: how much of the effect remains "
                f"when {quoted(other.name)} is held fixed."
            )
            if found := _clear_gap(factor, other):
                level, gap = found
                warn(
                    column=other.name,
                    gap=abs(gap),
                    side="higher" if gap > 0 else "lower",
                    level=level,
                    reference=factor.levels[0],
                    meaning=meaning,
                )
            elif key in covariates and other.within:
                case.log.note(meaning)


def _clear_gap(factor: "Predictor", other: "Predictor") -> tuple[str, float] | None:
    """Return a level at which `other` clearly differs from the first level, and by how much."""
    reference_means, *level_means = (
        observed_mean(np.where(factor.values == code, other.values, np.nan), axis=1)
        for code in range(len(factor.levels))
    )
    threshold = bonferroni_z(_FALSE_ALARM_RATE, factor.width)
    for level, means in zip(factor.levels[1:], level_means, strict=True):
        sample = means - reference_means if factor.within else means
        reference = np.zeros(len(sample)) if factor.within else reference_means
        gap = float(observed_mean(sample) - observed_mean(reference))
        sizeable = abs(gap) > 0.1 * np.nanstd(other.values)
        if sizeable and abs(welch_z(sample, reference)) > threshold:
            return level, gap
    return None
