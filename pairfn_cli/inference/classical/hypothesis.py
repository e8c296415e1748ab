"""The t or F test of a linear hypothesis, as the ANOVA and the mixed model both give it.

A hypothesis of one row has an estimate b with a standard error s, on ν degrees of freedom:

    t = (b − null) / s,    and the interval is b ± s · (the 1 − α/2 quantile of t on ν)

So the interval leaves out exactly the nulls whose two-sided p-value is below α. A hypothesis of
several rows has only F and its two degrees of freedom, which need not be whole numbers.

A p-value is never exactly 0. SciPy is imported on first use, so that other methods start quickly.
Source: Searle (1971), Linear Models, chapter 3.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, known
from pairfn_cli.inference.effect import Interval
from pairfn_cli.settings.analysis import Alternative

_SMALLEST_P = sys.float_info.min


class UntestableError(ArithmeticError):
    """The data cannot estimate the hypothesis, or they leave it no degrees of freedom."""


@dataclass(frozen=True)
class LinearTest:
    """A t test if `df` is None, and otherwise an F test."""

    statistic: float
    df: float | None
    df_error: float
    estimate: float | None = None  # of a t test
    standard_error: float | None = None  # of a t test, and always positive
    epsilon: float | None = None  # Greenhouse and Geisser's, already applied to both df
    partial_eta_squared: float | None = None
    exact_fit: bool = False  # whether the residuals are only round-off; see anova.py

    def interval(self, alpha: float) -> Interval:
        """Return the estimate and its two-sided interval. An F test has None for all three."""
        if self.estimate is None or self.standard_error is None:
            return None, None, None
        margin = float(t_critical(alpha, self.df_error)) * self.standard_error
        return self.estimate, self.estimate - margin, self.estimate + margin

    def p_value(self, null: float = 0.0, alternative: Alternative = "two-sided") -> float:
        """Return the p-value against an effect of the size `null`. Only t takes the arguments."""
        if self.estimate is not None and self.standard_error is not None:
            t = (self.estimate - null) / self.standard_error
            return float(t_p_value(t, self.df_error, alternative))
        if self.df is None or null != 0 or alternative != "two-sided":
            raise ValueError("Only a test with an estimate can have a margin or a direction.")
        return float(f_p_value(self.statistic, self.df, self.df_error))


@dataclass(frozen=True, eq=False)
class PointwiseTests:
    """The fields of `LinearTest` with an entry for each time, and NaN in place of None."""

    statistic: Floats
    df: Floats
    df_error: Floats
    estimate: Floats
    standard_error: Floats
    epsilon: Floats
    partial_eta_squared: Floats
    exact_fit: Bools

    @classmethod
    def of(cls, tests: Sequence[LinearTest]) -> "PointwiseTests":
        numbers = {
            entry.name: np.array([getattr(test, entry.name) for test in tests], dtype=np.float64)
            for entry in fields(cls)
            if entry.name != "exact_fit"
        }
        return cls(**numbers, exact_fit=np.array([test.exact_fit for test in tests]))

    def at(self, time: int) -> LinearTest:
        """Return the test of the time at this position."""
        return LinearTest(
            statistic=float(self.statistic[time]),
            df=known(self.df[time]),
            df_error=float(self.df_error[time]),
            estimate=known(self.estimate[time]),
            standard_error=known(self.standard_error[time]),
            epsilon=known(self.epsilon[time]),
            partial_eta_squared=known(self.partial_eta_squared[time]),
            exact_fit=bool(self.exact_fit[time]),
        )

    def intervals(self, alpha: float) -> tuple[Floats, Floats]:
        """Return the low and the high end of each time's interval. F tests have NaN."""
        margin = t_critical(alpha, self.df_error) * self.standard_error
        return self.estimate - margin, self.estimate + margin

    def p_values(self, alternative: Alternative = "two-sided") -> Floats:
        """Return each time's p-value against no effect. Only t tests can be one-sided."""
        if np.isnan(self.df).all():
            return t_p_value(self.statistic, self.df_error, alternative)
        if alternative != "two-sided":
            raise ValueError("Only a test with an estimate can have a direction.")
        return f_p_value(self.statistic, self.df, self.df_error)


def t_critical(alpha: float, df_error: Floats | float) -> Floats:
    """Return the |t| whose two-sided p-value is `alpha`."""
    from scipy.special import stdtrit

    # The lower tail keeps the digits of a tiny alpha, such as Bonferroni's over many times.
    return np.asarray(-stdtrit(df_error, alpha / 2))


def t_p_value(t: Floats | float, df_error: Floats | float, alternative: Alternative) -> Floats:
    """Return the p-value of each t."""
    from scipy.special import stdtr

    sides = 2 if alternative == "two-sided" else 1
    lower_tail_end = {"two-sided": -np.abs(t), "greater": -t, "less": t}[alternative]
    p_value = sides * stdtr(df_error, lower_tail_end)
    return np.asarray(np.maximum(p_value, _SMALLEST_P))


def f_p_value(f: Floats | float, df: Floats | float, df_error: Floats | float) -> Floats:
    """Return the p-value of each F."""
    from scipy.special import fdtrc

    return np.asarray(np.maximum(fdtrc(df, df_error, f), _SMALLEST_P))
