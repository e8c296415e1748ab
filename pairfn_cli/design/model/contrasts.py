"""--contrasts: one level of a factor against another, from the whole model.

With M all the model's columns, and l the second cell's row of M less the first's:

    X = M l / ‖l‖²,   Z = M times a basis of what is orthogonal to l

so that the coefficient of X is the difference of the two cells' means. Factors that are not named
weigh their levels equally. Columns are subject × curve × column.
Source: Searle, Speed and Milliken (1980), whose marginal means R's emmeans gives.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product

import numpy as np

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.wording import quoted
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.model.estimable import is_surely_supported, require_support
from pairfn_cli.design.model.term import Model
from pairfn_cli.design.model.terms import Predictor, Terms
from pairfn_cli.inference.jackknife import JackknifeFits
from pairfn_cli.inference.regression import Regression
from pairfn_cli.results.records import DesignSummary
from pairfn_cli.settings.analysis import Alternative
from pairfn_cli.settings.formula import Contrasts, ModelColumn


@dataclass(frozen=True, eq=False)
class SharedFits(JackknifeFits):
    """What is the same for every contrast: the fits of the whole model, and its residuals."""

    magnitude: float

    @cached_property
    def residuals(self) -> Floats:
        return self.regression.full_residuals(self.values, self.magnitude)


@dataclass(frozen=True, eq=False)
class LevelContrast(Model):
    """`tested` holds just the factor."""

    pair: tuple[int, int]  # the places of the reference and of the other level
    given: Mapping[str, int]  # the place of each other factor's level
    shared_fits: SharedFits

    @property
    def compared_cells(self) -> list[dict[str, int]]:
        return [{self.tested[0]: place, **self.given} for place in self.pair]

    @cached_property
    def regression(self) -> Regression:
        terms = self.terms
        first, second = map(terms.row, self.compared_cells)
        difference = second - first
        orthogonal = np.linalg.svd(difference[None])[2][1:].T
        columns = terms.columns(terms.all)
        tested = columns @ difference[:, None] / (difference @ difference)
        return Regression(tested, columns @ orthogonal, terms.weight, terms.within(self.tested))

    @cached_property
    def _estimates(self) -> Floats:
        return self.shared_fits.estimates(self.regression)

    @cached_property
    def mean(self) -> Floats:
        return self._estimates[0, :]

    @cached_property
    def left_out(self) -> Floats:
        return self._estimates[1:]

    @cached_property
    def full_residuals(self) -> Floats:
        return self.shared_fits.residuals

    @cached_property
    def tested_parts(self) -> list[Predictor]:
        """The factor, as if it had only the two cells' curves."""
        factor = self.terms.predictors[self.tested[0]]
        values = np.select([factor.values == place for place in self.pair], [0.0, 1.0], np.nan)
        for key, place in self.given.items():
            values[self.terms.predictors[key].values != place] = np.nan
        levels = tuple(factor.levels[place] for place in self.pair)
        return [replace(factor, values=values, levels=levels)]

    def smallest_p(self, method: str, alternative: Alternative, n_zero: int = 0) -> float:
        """Only the subjects of the two cells can make the contrast clear."""
        n_outside = int(np.isnan(self.tested_parts[0].values).all(axis=1).sum())
        return super().smallest_p(method, alternative, max(n_zero, n_outside))

    @property
    def at_levels(self) -> dict[str, str]:
        factors = self.terms.parts(tuple(self.given))
        places = self.given.values()
        return {factor.name: factor.levels[at] for factor, at in zip(factors, places, strict=True)}

    def describe(self, curves: Curves) -> DesignSummary:
        return replace(super().describe(curves), pairwise=True)

    def sides(self, curves: Curves) -> tuple[str | None, str | None]:
        reference, other = self.tested_parts[0].levels
        return reference, other


def level_contrasts(curves: Curves, terms: Terms, asked: Contrasts, resampled: bool) -> list[Model]:
    """Each level against the one that --control names or, if it names none, every pair."""
    factor, *others = (_factor(terms, key) for key in (asked.factor, *asked.given))
    pairs = list(combinations(range(len(factor.levels)), 2))
    if factor.stated:
        pairs = [pair for pair in pairs if pair[0] == 0]
    whole = _of_all_contrasts(terms, asked)
    fits = SharedFits(whole, curves.values.swapaxes(0, 1), curves.magnitude)
    may_lack_support = resampled and not is_surely_supported(whole)
    shared = (curves.values, curves.times, curves.magnitude, terms, (asked.factor,))
    designs: list[Model] = []
    for places in product(*(range(len(other.levels)) for other in others)):
        given = dict(zip(asked.given, places, strict=True))
        for pair in pairs:
            design = LevelContrast(*shared, pair, given, fits)
            if may_lack_support:
                name = " - ".join(design.tested_parts[0].levels[::-1])
                require_support(design.regression, f"the contrast {quoted(name)}", curves.subjects)
            designs.append(design)
    return designs


def _of_all_contrasts(terms: Terms, asked: Contrasts) -> Regression:
    """Return the model with, as its tested columns, all the terms that a contrast can weigh."""
    named = {asked.factor, *asked.given}
    weighed = [term for term in terms.all if asked.factor in term and named.issuperset(term)]
    others = terms.columns(term for term in terms.all if term not in weighed)
    return Regression(terms.columns(weighed), others, terms.weight, terms.within((asked.factor,)))


def _factor(terms: Terms, key: str) -> Predictor:
    if key == terms.time:
        raise DataError(
            f"--contrasts takes factors, and {quoted(key)} is the time. For a contrast at each "
            "time, take it out of --contrasts and use pairfn locate --per time."
        )
    predictor = terms.predictors[key]
    if not predictor.levels:
        raise DataError(
            f"--contrasts compares levels, and {quoted(predictor.name)} is a slope. If it has "
            f"levels, write {ModelColumn(predictor.name, 'factor')} in --model."
        )
    return predictor
