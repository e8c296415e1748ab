"""Checks of a model's variables: what was estimated may not be what was meant."""

from typing import TYPE_CHECKING

import numpy as np

from pairfn_cli.common.arrays import observed_mean
from pairfn_cli.common.notices import Warn
from pairfn_cli.common.wording import quoted
from pairfn_cli.design.case import Case
from pairfn_cli.inference.screens import clear_deviate, gap_deviate
from pairfn_cli.reading.roles import ATTRIBUTE, column_key
from pairfn_cli.settings.formula import ModelColumn

if TYPE_CHECKING:
    from pairfn_cli.design.model.terms import Predictor

_FALSE_ALARMS = 0.02
_LITTLE_VARIANCE = 0.1


def check_numbering(case: Case, warn: Warn) -> None:
    for predictor in case.design.predictors.values():
        if predictor.within and ATTRIBUTE.fullmatch(column_key(predictor.name)):
            warn("model", column=predictor.name)


def check_variation(case: Case, warn: Warn) -> None:
    """A slope that varies within subjects is estimated within them, however little it does."""
    for slope in case.design.tested_predictors:
        if slope.levels or not slope.within:
            continue
        within = slope.values - observed_mean(slope.values, axis=1)[:, None]
        share = np.nanvar(within) / np.nanvar(slope.values)
        if share < _LITTLE_VARIANCE:
            warn(
                column=slope.name,
                percent=100 * share,
                mean=ModelColumn.declared("mean", slope.name),
            )


def check_adjustment(case: Case, warn: Warn) -> None:
    """Does a factor that is tested go with another variable, which it may have changed?"""
    covariates = [model_column.name for model_column in case.settings.covariate]
    factors = [predictor for predictor in case.design.tested_predictors if predictor.levels]
    for key, other in case.design.predictors.items():
        if other.levels and (key not in covariates or other.width > 1):
            continue
        for factor in factors:
            meaning = (
                f"If {quoted(factor.name)} changes {quoted(other.name)}, allowing for it asks "
                f"another question: what is left of the effect at equal {other.name}."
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
    """A level at which `other` clearly differs from the reference level, and by how much."""
    reference_means, *level_means = (
        observed_mean(np.where(factor.values == place, other.values, np.nan), axis=1)
        for place in range(len(factor.levels))
    )
    threshold = clear_deviate(_FALSE_ALARMS, factor.width)
    for level, means in zip(factor.levels[1:], level_means, strict=True):
        sample = means - reference_means if factor.within else means
        reference = np.zeros(len(sample)) if factor.within else reference_means
        gap = float(observed_mean(sample) - observed_mean(reference))
        sizeable = abs(gap) > 0.1 * np.nanstd(other.values)
        if sizeable and abs(gap_deviate(sample, reference)) > threshold:
            return level, gap
    return None
