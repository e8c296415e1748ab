"""Test and locate with the ANOVA or the mixed model."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.analysis import equivalence
from pairfn_cli.analysis.cells import tested_cells
from pairfn_cli.analysis.comparing import with_ratios
from pairfn_cli.analysis.sketching import sketch
from pairfn_cli.common.arrays import Floats, known, plain_values
from pairfn_cli.common.notices import Log
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.case import Case
from pairfn_cli.design.classical.choosing import anova_of, asked_curves, mixed_model_of
from pairfn_cli.design.classical.model import PERIOD, ClassicalModel, Question
from pairfn_cli.diagnostics.diagnosing import with_warnings
from pairfn_cli.inference.adjust import adjust_p_values
from pairfn_cli.inference.classical.hypothesis import LinearTest, PointwiseTests
from pairfn_cli.inference.max_t import DifferingRun, find_times
from pairfn_cli.results.records import (
    Comparison,
    Effect,
    Location,
    PeriodEffect,
    Point,
    Region,
    Smoothing,
)
from pairfn_cli.settings.analysis import InferenceSettings, LocateSettings
from pairfn_cli.settings.methods import Method
from pairfn_cli.settings.reading import InputSettings


def classical_model(
    method: Method, gathered: Curves, finished: Curves, settings: InputSettings, log: Log
) -> tuple[ClassicalModel, Curves]:
    """Return the method's model, and those of its curves that the questions are about."""
    if not method.models_gaps:
        anova = anova_of(finished, settings, log)
        return anova, anova.curves
    mixed = mixed_model_of(finished, gathered.times[gathered.n_earlier_times], settings, log)
    return mixed, asked_curves(mixed, settings)


def compare(case: Case, model: ClassicalModel, settings: InferenceSettings) -> Comparison:
    question = model.question_of(case.design)
    test = model.test(question)
    p_value = test.p_value(alternative=settings.alternative)
    is_t = test.df is None
    has_effect = is_t and not question.over_time
    comparison = Comparison(
        **vars(case.about),
        method=model.method.name,
        alternative=settings.alternative,
        statistic=test.statistic,
        null_mean=0 if is_t else None,
        n_zero=0,
        p_value=p_value,
        p_method="approximate",
        p_adjusted=p_value,
        p_unsmoothed=None,
        alpha=settings.alpha,
        adjust=settings.adjust,
        effect=_effect(test, settings.alpha, case.settings.log),
        smoothing=Smoothing(method="none", n_components=None, pve=None),
        warnings=(),
        weight=settings.weight,
        period_effect=_period_effect(case, model),
        equivalence=equivalence.of_effect(test, case, settings) if has_effect else None,
        cells=tested_cells(case, settings.alpha),
        df=test.df,
        df_error=test.df_error,
        epsilon=test.epsilon,
        partial_eta_squared=test.partial_eta_squared,
        _sketch=sketch(case, model.test_each_time(question).estimate) if has_effect else None,
        _has_short_curves=case.curves.has_short_curves,
    )
    return with_warnings(case, comparison, settings, n_zero=0)


def _effect(test: LinearTest, alpha: float, logarithms: bool) -> Effect:
    estimate, low, high = test.interval(alpha)
    effect = Effect(
        estimate=estimate,
        ci_low=low,
        ci_high=high,
        level=round(1 - alpha, 14),
        rank_biserial=None,
        estimator=None if estimate is None else "least-squares",
    )
    return with_ratios(effect) if logarithms else effect


def _period_effect(case: Case, model: ClassicalModel) -> PeriodEffect | None:
    if case.design.of_period is None:
        return None
    test = model.test(Question((PERIOD,)))
    earlier, later = case.about.design.periods
    return PeriodEffect(
        estimate=test.estimate, p_value=test.p_value(), earlier=earlier, later=later
    )


def locate(
    case: Case, model: ClassicalModel, locating: LocateSettings, settings: InferenceSettings
) -> Location:
    """Test each time, adjust by Holm's method, and give Bonferroni's band."""
    tests = model.test_each_time(model.question_of(case.design))
    columns = _point_columns(tests, settings)
    mean = columns["mean_difference"]
    located = find_times(columns["p_adjusted"], np.sign(np.nan_to_num(mean)), settings.alpha)
    within, equivalent = equivalence.of_band(
        case, settings, columns["band_low"], columns["band_high"]
    )
    has_value = ~np.isnan(case.curves.values).all(axis=0)
    columns |= {
        "time": case.curves.times,
        "equivalent": np.array(equivalent),
        "n": np.count_nonzero(has_value, axis=0),
    }
    location = Location(
        **vars(case.about),
        alternative=settings.alternative,
        p_value=located.p_value,
        p_method="approximate",
        p_adjusted=located.p_value,
        alpha=settings.alpha,
        adjust=settings.adjust,
        flips=0,
        time_unit=case.curves.scale.number_unit,
        warnings=(),
        regions=tuple(_region(case, run, mean) for run in located.runs),
        points=Point._of_columns({name: plain_values(column) for name, column in columns.items()}),
        method=locating.method,
        equivalence=within,
        _sketch=sketch(case, mean),
        _per=locating.per,
        _scale=case.curves.scale,
    )
    return with_warnings(case, location, settings, n_zero=0)


def _point_columns(tests: PointwiseTests, settings: InferenceSettings) -> dict[str, NDArray[Any]]:
    """A time at which nothing varies, such as the baseline, has no test and does not count."""
    tested = ~tests.exact_fit
    blank = np.where(tested, 0.0, np.nan)
    tests = replace(
        tests, statistic=tests.statistic + blank, standard_error=tests.standard_error + blank
    )
    p_values = tests.p_values(settings.alternative)
    p_adjusted = np.ones(len(tested))
    p_adjusted[tested] = adjust_p_values(p_values[tested].tolist(), "holm") if tested.any() else []
    n_sides = 2 if settings.alternative == "two-sided" else 1
    low, high = tests.intervals(2 / n_sides * settings.alpha / max(int(tested.sum()), 1))
    ci_low, ci_high = tests.intervals(settings.alpha)
    absent = np.full(len(tested), np.nan)
    return {
        "mean_difference": tests.estimate,
        "band_low": absent if settings.alternative == "less" else low,
        "band_high": absent if settings.alternative == "greater" else high,
        "p_adjusted": p_adjusted,
        "cohen_d": absent,
        "se": tests.standard_error,
        "ci_low": ci_low,
        "ci_high": ci_high,
        "p_value": p_values,
        "statistic": tests.statistic,
        "p_fdr": absent,
        "df_error": tests.df_error + blank,
        "df": tests.df + blank,
    }


def _region(case: Case, run: DifferingRun, mean: Floats) -> Region:
    start, end = case.curves.times[run.times][[0, -1]].tolist()
    return Region(
        start=start,
        end=end,
        direction=("higher" if run.sign > 0 else "lower") if run.sign else None,
        p_value=run.p_value,
        p_adjusted=run.p_value,
        mean_difference=known(mean[run.times].mean()),
        start_label=case.curves.scale.label(start),
        end_label=case.curves.scale.label(end),
    )
