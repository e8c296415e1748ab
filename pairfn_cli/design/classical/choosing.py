"""Choose the subjects and times that the ANOVA or the mixed model is fitted to."""

import math
from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import Bools
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import quoted
from pairfn_cli.curves.curves import Curves
from pairfn_cli.curves.transforms import baseline_times
from pairfn_cli.design.classical.anova import Anova, complete_subjects
from pairfn_cli.design.classical.mixed import Mixed, size_obstacle
from pairfn_cli.design.classical.model import design_terms
from pairfn_cli.settings.methods import MMRM, SCAN
from pairfn_cli.settings.reading import InputSettings


def anova_of(curves: Curves, settings: InputSettings, log: Log) -> Anova:
    """Return the ANOVA of the complete subjects, and warn of the others."""
    complete = complete_subjects(curves, design_terms(curves, settings))
    if not complete.all():
        alternative = MMRM.name if suits_mixed_model(curves, settings) else None
        if complete.sum() < 2:
            methods = " or ".join(f"--method {name}" for name in (alternative, SCAN.name) if name)
            raise DataError(
                f"anova needs subjects with a value at every time, and {int(complete.sum())} of "
                f"the {len(complete):,} have that. To use every value, choose {methods}. If the "
                "subjects were measured at slightly different times, merge those with --bin."
            )
        left_out = np.array(curves.subjects, dtype=object)[~complete].tolist()
        log.warn("unpaired-subjects", "gaps, mmrm" if alternative else "gaps", subjects=left_out)
        curves = curves.keeping(complete)
    return Anova(curves, design_terms(curves, settings), _null_level(settings))


def mixed_model_of(curves: Curves, window_start: float, settings: InputSettings, log: Log) -> Mixed:
    """Return the mixed model of every value after the baseline, which is no outcome."""
    outcomes = ~baseline_times(curves.times, settings.baseline, curves.scale)
    if not (outcomes & (curves.times >= window_start)).any():
        raise DataError(
            f"every time that is analysed lies in --baseline {settings.baseline}, so mmrm has no "
            "outcome. Narrow --baseline, or move --window."
        )
    fitted = at_times(curves, outcomes)
    if lost := fitted.dropped_subjects[len(curves.dropped_subjects) :]:
        log.warn("unpaired-subjects", "not in pairs", subjects=lost, lacking="later values")
    terms = design_terms(fitted, settings)
    is_narrowed = fitted.times[0] < window_start
    if terms.time and is_narrowed and not set(terms.tested) <= set(terms.over_time):
        log.note(
            f"A term that --model does not cross with {terms.time} has one effect for all the "
            "times, so --window does not make it the effect at a chosen visit."
        )
    return Mixed(fitted, terms, _null_level(settings), fitted.times >= window_start)


def asked_curves(model: Mixed, settings: InputSettings) -> Curves:
    """Return the curves inside --window, which must hold every level that the model has."""
    curves = at_times(model.curves, model.asked_times)
    inside = design_terms(curves, settings).predictors
    for key, predictor in model.terms.predictors.items():
        if predictor.levels and (key not in inside or inside[key].levels != predictor.levels):
            raise DataError(
                f"some level of {quoted(predictor.name)} has values only before --window "
                f"{settings.window}. Move the window, or leave that level out with --where."
            )
    return curves


def at_times(curves: Curves, kept: Bools) -> Curves:
    """Return the curves at some times, without the subjects who have no value there."""
    cut = replace(curves, values=curves.values[..., kept], times=curves.times[kept])
    period = None if cut.period is None else np.where(cut.present, cut.period, -1)
    cut = replace(cut, period=period, n_earlier_times=0)
    return cut.keeping(np.asarray(cut.present.any(axis=0)))


def suits_mixed_model(curves: Curves, settings: InputSettings) -> bool:
    """Decide whether mmrm can be advised: it takes the options, and has enough subjects."""
    if settings.lacks(MMRM.name) or settings.change:
        return False
    try:
        terms = design_terms(curves, settings)
    except DataError:  # which the analysis itself will report
        return False
    cells = curves.cells
    in_cells = (
        curves.values[curves.present & (cells == cell)]
        for cell in set(cells[curves.present].tolist())
    )
    has_empty_visit = any(np.isnan(values).all(axis=0).any() for values in in_cells)
    return not (has_empty_visit or size_obstacle(curves, terms) or has_few_complete(curves))


def has_few_complete(curves: Curves) -> bool:
    """Decide whether there are gaps, and too few complete subjects to trust mmrm."""
    n_complete = count_complete(curves)
    return n_complete < len(curves.subjects) and n_complete < 2 * len(curves.times)


def count_complete(curves: Curves) -> int:
    """Count the subjects who have as many values as anyone could have."""
    most = curves.present.sum(axis=0).max() * len(curves.times)
    return int(np.count_nonzero(curves.n_values.sum(axis=0) == most))


def _null_level(settings: InputSettings) -> float:
    if settings.against is None:
        return 0.0
    return math.log(settings.against) if settings.log else settings.against
