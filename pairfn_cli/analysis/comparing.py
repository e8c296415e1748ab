"""Do the curves of one case differ, and by how much?"""

from functools import cache

import numpy as np

from pairfn_cli.analysis import cautions
from pairfn_cli.analysis.case import Case
from pairfn_cli.analysis.describing import contributions, known, sketch
from pairfn_cli.common.settings import PAPER_METHODS, InferenceSettings, Method
from pairfn_cli.design.base import Fits
from pairfn_cli.design.crossover import of_period
from pairfn_cli.design.groups import Groups
from pairfn_cli.inference.screen import changes_sign
from pairfn_cli.inference.verdicts import run_tests
from pairfn_cli.results import Comparison, Effect, PeriodEffect, Smoothing


def compare_case(case: Case, fits: Fits, settings: InferenceSettings) -> list[Comparison]:
    design, alpha = case.design, settings.alpha
    observed = cache(lambda: [design.observed(settings)])
    on_fits = [method for method in settings.methods if fits and method != "scan"]
    smoothed = run_tests(on_fits, lambda: design.scores(fits, settings), observed)
    unsmoothed = run_tests(settings.methods, lambda: design.scores([], settings), observed)

    (estimate, low, high), cohen_d = (
        design.effect(alpha) if design.directed else ((None,) * 3, np.nan)
    )
    crossing = (
        design.directed
        and not set(PAPER_METHODS).isdisjoint(settings.methods)
        and changes_sign(design.leads())
    )
    outline, parts = sketch(case), contributions(case, slice(None))

    comparisons = []
    for method in settings.methods:
        [plain] = unsmoothed[method]
        [verdict] = smoothed.get(method, [plain])
        warnings = [
            *case.warnings,
            *cautions.about_reach(
                case, verdict.n_zero, verdict.p_value, verdict.p_method, settings
            ),
        ]
        warnings += cautions.about_smoothing(method, verdict, plain, alpha)
        warnings += cautions.about_direction(method, verdict, estimate, settings)
        if crossing and method in PAPER_METHODS:
            warnings.append(cautions.CHANGES_SIGN)
        comparisons.append(
            Comparison(
                **vars(case.about),
                method=method,
                alternative=settings.alternative,
                statistic=int(verdict.statistic)
                if verdict.statistic % 1 == 0
                else verdict.statistic,
                null_mean=verdict.null_mean,
                n_zero=verdict.n_zero,
                p_value=verdict.p_value,
                p_method=verdict.p_method,
                p_adjusted=verdict.p_value,
                p_unsmoothed=plain.p_value if method in smoothed else None,
                alpha=alpha,
                adjust=settings.adjust,
                effect=Effect(
                    estimate=estimate,
                    ci_low=low,
                    ci_high=high,
                    level=round(1 - alpha, 14),
                    rank_biserial=verdict.rank_biserial,
                    cohen_d=known(cohen_d),
                ),
                smoothing=_describe_fits(fits if method in smoothed else []),
                warnings=tuple(warnings),
                weight=settings.weight,
                period_effect=_period_effect(
                    case, fits if method in smoothed else [], method, settings
                ),
                outcomes=parts,
                _sketch=outline,
            )
        )
    return comparisons


def _period_effect(
    case: Case, fits: Fits, method: Method, settings: InferenceSettings
) -> PeriodEffect | None:
    periods = case.curves.period
    if not isinstance(case.design, Groups) or periods is None or len(set(periods.flat) - {-1}) != 2:
        return None
    design = of_period(case.design)
    scores = design.scores(fits, InferenceSettings(weight=settings.weight))
    [verdict] = scores.verdicts("fst-int" if method == "fst-int" else "sdrt")
    (estimate, _, _), _ = design.effect(settings.alpha)
    return PeriodEffect(estimate=estimate, p_value=verdict.p_value)


def _describe_fits(fits: Fits) -> Smoothing:
    """Of several outcomes, the components add up, and the share is the least."""
    if not fits:
        return Smoothing(method="none", n_components=None, pve=None)
    counts = [int(fit.components.count[0]) for fit in fits]
    shares = [float(fit.components.explained[0]) for fit, n in zip(fits, counts, strict=True) if n]
    method = "+".join(dict.fromkeys(fit.method for fit in fits))
    return Smoothing(method=method, n_components=sum(counts), pve=min(shares, default=None))
