"""Do the curves of one case differ, and by how much?"""

from dataclasses import replace
from functools import cache

from pairfn_cli.analysis import equivalence
from pairfn_cli.analysis.cells import tested_cells
from pairfn_cli.analysis.preparing import require_direction
from pairfn_cli.analysis.sketching import contributions, sketch
from pairfn_cli.common.arrays import as_ratio, known
from pairfn_cli.design.base import FpcaFits
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics.diagnosing import with_warnings
from pairfn_cli.inference.effect import JackknifeEstimate, TiedEstimate
from pairfn_cli.inference.testing import run_tests
from pairfn_cli.results.records import Comparison, Effect, PeriodEffect, Smoothing, TimeSpan
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.methods import METHODS, SCAN


def compare_case(case: Case, fits: FpcaFits, settings: InferenceSettings) -> list[Comparison]:
    require_direction(case, settings)
    if case.model:
        from pairfn_cli.analysis import classical

        return [classical.compare(case, case.model, settings)]
    design = case.design
    resampled = tuple(name for name in settings.methods if not METHODS[name].classical)
    # For a term with time, a sum over time would cancel.
    settings = replace(settings, methods=(SCAN.name,) if design.asks_of_time else resampled)
    observed = cache(lambda: [case.observed(settings)])
    on_fits = [name for name in settings.methods if fits and METHODS[name].smoothed]
    smoothed = run_tests(on_fits, lambda: design.scores(fits, settings), observed)
    unsmoothed = run_tests(settings.methods, lambda: design.scores([], settings), observed)
    effect = _effect(case, settings.alpha)
    contrast = design.contrast if design.has_effect else None
    margin = equivalence.of_effect(contrast.effect, case, settings) if contrast else None
    outcomes = contributions(case, slice(None))
    outline = sketch(case, design.contrast.mean) if design.contrast else None
    cells = tested_cells(case, settings.alpha)

    comparisons = []
    for method in settings.methods:
        [on_observed] = unsmoothed[method]
        [verdict] = smoothed.get(method, [on_observed])
        fits_used = fits if method in smoothed else []
        n_uninformative = design.n_uninformative(bool(fits_used)) if verdict.n_zero else 0
        comparison = Comparison(
            **vars(case.about),
            method=method,
            alternative=settings.alternative,
            statistic=int(verdict.statistic) if verdict.statistic % 1 == 0 else verdict.statistic,
            null_mean=verdict.null_mean,
            n_zero=verdict.n_zero,
            n_uninformative=min(n_uninformative, verdict.n_zero),
            p_value=verdict.p_value,
            p_method=verdict.p_method,
            p_adjusted=verdict.p_value,
            p_unsmoothed=on_observed.p_value if fits_used else None,
            alpha=settings.alpha,
            adjust=settings.adjust,
            effect=replace(effect, rank_biserial=verdict.rank_biserial),
            smoothing=_describe_fits(fits_used),
            warnings=(),
            weight=settings.weight,
            period_effect=_period_effect(case, fits_used, method, settings),
            outcomes=outcomes,
            resampling=verdict.resampling,
            equivalence=margin,
            cells=cells,
            effect_span=_effect_span(case),
            _sketch=outline,
            _has_short_curves=case.curves.has_short_curves,
        )
        comparisons.append(with_warnings(case, comparison, settings, verdict.n_zero))
    return comparisons


def _effect(case: Case, alpha: float) -> Effect:
    contrast = case.design.contrast
    level = round(1 - alpha, 14)
    if contrast is None or not case.design.has_effect:
        return Effect(estimate=None, ci_low=None, ci_high=None, level=level, rank_biserial=None)
    estimate, low, high = contrast.effect.interval(alpha)
    by_mean = isinstance(contrast.effect, JackknifeEstimate)
    effect = Effect(
        estimate=estimate,
        ci_low=low,
        ci_high=high,
        level=level,
        rank_biserial=None,
        widened=not by_mean and case.design.widens_interval,
        cohen_d=known(contrast.cohen_d()) if case.design.quantity.is_observed else None,
        estimator="mean" if by_mean else "hodges-lehmann",
        tied=isinstance(contrast.effect, TiedEstimate),
    )
    return with_ratios(effect) if case.settings.log else effect


def with_ratios(effect: Effect) -> Effect:
    """Return an effect on logarithms, with the ratios that it stands for."""
    ratio, low, high = map(as_ratio, (effect.estimate, effect.ci_low, effect.ci_high))
    return replace(effect, ratio=ratio, ratio_low=low, ratio_high=high)


def _effect_span(case: Case) -> TimeSpan | None:
    """Return the span that the effect is averaged over, if thin times were left out."""
    design = case.design
    if not design.has_effect or design.averaged_times.all():
        return None
    start, end = design.times[design.averaged_times][[0, -1]]
    return TimeSpan.of(start, end, case.curves.scale)


def _period_effect(
    case: Case, fits: FpcaFits, method: str, settings: InferenceSettings
) -> PeriodEffect | None:
    if (design := case.design.of_period) is None or design.contrast is None:
        return None
    effect = design.contrast.effect

    def by_ranks() -> float:
        scores = design.scores(fits, InferenceSettings(weight=settings.weight))
        return scores.verdicts(METHODS[method].score or "double ranks")[0].p_value

    def by_mean() -> float:
        return min(2 * min(effect.p_value(0, "greater"), effect.p_value(0, "less")), 1.0)

    p_value = design.quantity.estimator(by_ranks, by_mean)
    estimate, _, _ = effect.interval(settings.alpha)
    earlier, later = case.about.design.periods
    return PeriodEffect(estimate=estimate, p_value=p_value, earlier=earlier, later=later)


def _describe_fits(fits: FpcaFits) -> Smoothing:
    """Describe the smoothing. Of several outcomes, give all components and the least share."""
    if not fits:
        return Smoothing(method="none", n_components=None, pve=None)
    counts = [int(fit.components.count[0]) for fit in fits]
    shares = [float(fit.components.explained[0]) for fit, n in zip(fits, counts, strict=True) if n]
    method = "+".join(dict.fromkeys(fit.method for fit in fits))
    return Smoothing(method=method, n_components=sum(counts), pve=min(shares, default=None))
