"""The mixed model for repeated measures: which terms it crosses with time, and when it fits.

A formula that names the time is fitted as written, and otherwise every term is crossed with time.
Times before --window stay in the fit, but no question is asked about them.
Source: Mallinckrodt and others (2008), Drug Information Journal 42.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.wording import counted
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.classical.model import (
    Cell,
    ClassicalModel,
    Question,
    all_columns,
    cell_row,
    changes_over_time,
    column_terms,
    refusing,
)
from pairfn_cli.design.model.terms import Terms
from pairfn_cli.inference.classical.hypothesis import LinearTest, PointwiseTests
from pairfn_cli.inference.classical.kenward_roger import MixedModel, fit_mixed_model
from pairfn_cli.inference.classical.reml import FitError
from pairfn_cli.settings.methods import MMRM

MAX_TIMES = 20
_OTHER_METHODS = "Join the times with --bin, or use --method anova or --method scan instead."
_FEWER_TIMES = f"If few subjects reach the last times, end --window earlier. {_OTHER_METHODS}"


@dataclass(frozen=True, eq=False)
class Mixed(ClassicalModel):
    asked_times: Bools  # those inside --window

    method = MMRM

    @cached_property
    def fit(self) -> MixedModel:
        if obstacle := size_obstacle(self.curves, self.terms):
            raise DataError(f"{obstacle} {self._earlier_times}{_OTHER_METHODS}")
        self._require_spread()
        terms = self.terms
        crossed = [not terms.time or term in terms.over_time for term in column_terms(terms)]
        try:
            return fit_mixed_model(self.values, all_columns(terms), np.array(crossed))
        except FitError as error:
            raise DataError(
                f"mmrm cannot be fitted. {error} {self._earlier_times}{_FEWER_TIMES}"
            ) from None

    @property
    def _earlier_times(self) -> str:
        if self.asked_times.all():
            return ""
        return "The times before --window are in the model too, unless --where leaves them out. "

    def _require_spread(self) -> None:
        """Refuse a time at which nothing varies, such as the start of a change from baseline."""
        values = self.curves.values
        is_constant = np.nanmax(values, axis=(0, 1)) == np.nanmin(values, axis=(0, 1))
        if is_constant.any():
            label = self.curves.scale.label(self.curves.times[is_constant][0])
            raise DataError(
                f"mmrm needs values that vary at every time, and at time {label} they do not. If "
                "that is the baseline, give it to --baseline. Otherwise leave it out with --where."
            )

    def test(self, question: Question) -> LinearTest:
        n_times = int(self.asked_times.sum())
        weights = changes_over_time(n_times) if question.over_time else _average(n_times)
        return self._test(question.rows(self.terms), weights)

    def test_each_time(self, question: Question) -> PointwiseTests:
        n_times = int(self.asked_times.sum())
        rows = question.rows(self.terms)
        each_time = np.eye(n_times) - question.over_time * _average(n_times)
        return PointwiseTests.of([self._test(rows, weights[None]) for weights in each_time])

    def means(self, cells: Sequence[Cell], alpha: float, each_time: bool) -> Floats:
        """Return cell × time × 3: the least-squares means, and the ends of their intervals.

        Without `each_time` there is one time, the average. NaN is a mean that the data lack.
        """
        n_times = int(self.asked_times.sum())
        times = np.eye(n_times) if each_time else _average(n_times)
        found = np.full((len(cells), len(times), 3), np.nan)
        for place, time in np.ndindex(found.shape[:2]):
            rows = self._over_times(cell_row(self.terms, cells[place])[None], times[[time]])
            if self.fit.estimable(rows):
                found[place, time] = self.fit.test(rows).interval(alpha)
        return np.asarray(found + self.null_level)

    def _test(self, rows: Floats, time_weights: Floats) -> LinearTest:
        fit = self.fit
        with refusing(MMRM.name, _FEWER_TIMES):
            return fit.test(self._over_times(rows, time_weights))

    def _over_times(self, rows: Floats, time_weights: Floats) -> Floats:
        """Cross row × column with weights on the asked times, into row × column × time."""
        on_all_times = time_weights @ np.eye(len(self.asked_times))[self.asked_times]
        crossed = np.einsum("rc,wt->rwct", rows, on_all_times)
        return np.asarray(crossed.reshape(-1, *crossed.shape[2:]))


def _average(n_times: int) -> Floats:
    return np.full((1, n_times), 1 / n_times)


def size_obstacle(curves: Curves, terms: Terms) -> str:
    """Say why there are too many times or too few subjects for the model, or return ''."""
    n_times = len(curves.times)
    if n_times > MAX_TIMES:
        return f"mmrm takes at most {MAX_TIMES} times, and these curves have {n_times:,}."
    needed = n_times + sum(not terms.within(term) for term in column_terms(terms))
    if len(curves.subjects) >= needed:
        return ""
    return (
        f"with {counted(n_times, 'time')}, mmrm needs at least {needed} subjects in this design, "
        f"and there are {len(curves.subjects)}."
    )
