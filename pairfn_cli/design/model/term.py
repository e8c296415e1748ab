"""One term of a model, tested with all the others allowed for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, observed_mean, ratio
from pairfn_cli.common.units import unit_of
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import Contrast, FpcaFits, Samples
from pairfn_cli.design.model.scores import ModelScores
from pairfn_cli.design.model.terms import Predictor, Terms
from pairfn_cli.design.model.words import spoken_name
from pairfn_cli.design.regression_design import RegressionDesign
from pairfn_cli.design.words import level_phrase
from pairfn_cli.inference.effect import JackknifeEstimate
from pairfn_cli.inference.regression import Regression
from pairfn_cli.inference.screens import clear_spread
from pairfn_cli.inference.testing import Scores
from pairfn_cli.results.picture import CurvesByGroup, DrawnCurves
from pairfn_cli.results.records import DesignSummary, ModelVariable
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.formula import Term


@dataclass(frozen=True, eq=False)
class Model(RegressionDesign):
    terms: Terms
    tested: Term

    @cached_property
    def regression(self) -> Regression:
        return self.terms.regression(self.tested)

    @property
    def term(self) -> str:
        return self.terms.name(self.tested)

    @property
    def tested_term(self) -> Term:
        return self.tested

    @property
    def model_terms(self) -> Terms:
        return self.terms

    @property
    def predictors(self) -> dict[str, Predictor]:
        terms = self.terms
        return {key: terms.predictors[key] for key in terms.predictors if key not in terms.derived}

    @property
    def tested_predictors(self) -> list[Predictor]:
        keys = dict.fromkeys(key for term in self.terms.tested for key in term)
        return self.terms.parts(tuple(keys))

    @cached_property
    def tested_parts(self) -> list[Predictor]:
        return self.terms.parts(self.tested)

    @property
    def compared_curves(self) -> list[Bools]:
        factors = [part for part in self.tested_parts if part.levels]
        return list(self._cells(factors).values())

    @property
    def independent_groups(self) -> list[Bools]:
        """A main effect weighs equally the groups that the model crosses its factor with."""
        if not all(part.levels for part in self.tested_parts):
            return []
        terms = self.terms
        crossed = (term for term in terms.all if set(self.tested) <= set(term))
        others = terms.parts(tuple({key for term in crossed for key in term} - set(self.tested)))
        factors = [
            part for part in (*self.tested_parts, *others) if part.levels and not part.within
        ]
        compared = np.any(self.compared_curves, axis=0)
        groups = ((held & compared).any(axis=1) for held in self._cells(factors).values())
        return [members for members in groups if members.any()]

    @property
    def _factor(self) -> Predictor | None:
        """If the term is just that."""
        parts = self.tested_parts
        return parts[0] if len(parts) == 1 and parts[0].levels else None

    @property
    def has_stated_direction(self) -> bool:
        return bool(self.contrast) and all(
            predictor.stated for predictor in self.terms.parts(self.tested)
        )

    @cached_property
    def ranks_mislead(self) -> bool:
        """Ranks stretch a narrow cell's residuals, and with them the error in another factor's
        fit, which all subjects share and so no flip shows."""
        factors = [
            predictor
            for predictor in self.terms.predictors.values()
            if predictor.levels and predictor.within
        ]
        if len(factors) < 2 or self.regression.isolated or not self.terms.within(self.tested):
            return False
        residuals = self.residuals.swapaxes(0, 1)
        pairs = combinations(factors, 2)
        return any(clear_spread(self._cell_means(residuals, pair)) for pair in pairs)

    def describe(self, curves: Curves) -> DesignSummary:
        terms = self.terms
        asked = {key for term in terms.tested for key in term}
        variables = (
            ModelVariable(
                name=predictor.name,
                kind="factor" if predictor.levels else "slope",
                varies="within" if predictor.within else "between",
                levels=predictor.levels,
                centre=None if predictor.levels else predictor.centre(terms.weight),
                covariate=key not in asked,
                low=None if predictor.levels else float(np.nanmin(predictor.values)),
                high=None if predictor.levels else float(np.nanmax(predictor.values)),
                unit=None
                if predictor.levels
                else predictor.unit or unit_of(predictor.mean_of or predictor.name),
                mean_of=predictor.mean_of,
            )
            for key, predictor in self.predictors.items()
        )
        return DesignSummary(
            kind="model",
            conditions=curves.named_levels,
            terms=(*map(terms.name, terms.all), *map(terms.name_with_time, terms.over_time)),
            variables=tuple(variables),
            tested=tuple(predictor.name for predictor in terms.parts(self.tested)),
            own_contrasts=self.regression.symmetric,
            unequal_spread=self.ranks_mislead,
            _n_terms_with_time=len(terms.over_time),
            _parts_of_terms=terms.names_of_parts,
        )

    def sides(self, curves: Curves) -> tuple[str | None, str | None]:
        levels = self._factor.levels if self._factor and self._factor.within else curves.levels
        return (levels[0], levels[1]) if len(levels) == 2 else (None, None)

    def scores(self, fits: FpcaFits, settings: InferenceSettings) -> Scores:
        return ModelScores(self, fits, settings, self.ranks_mislead)

    @property
    def contrast(self) -> Contrast | None:
        return self if self.regression.rank == 1 else None

    @cached_property
    def effect(self) -> JackknifeEstimate:
        return self.jackknife_effect

    def cohen_d(self, times: slice | None = None) -> float:
        """A model has no one standard deviation to divide by."""
        return math.nan

    @property
    def cohen_d_by_time(self) -> Floats:
        return np.full(len(self.times), np.nan)

    def samples(self, curves: Curves) -> Samples:
        if self._factor is None or self._factor.within:
            return Samples()
        curves_by_group = self._cell_means(self.values)
        groups = {
            name: curves_in_cell[~np.isnan(curves_in_cell).all(axis=1)]
            for name, curves_in_cell in curves_by_group.items()
        }
        return Samples(groups=groups, shuffled=False)

    def by_condition(self, curves: Curves) -> CurvesByGroup:
        if len(curves.levels) == 1 and self._factor and self._factor.within:
            means = self._cell_means(self.values).values()
            return dict(zip(self._factor.levels, means, strict=True))
        return super().by_condition(curves)

    def draw(self, curves: Curves, fits: FpcaFits) -> DrawnCurves:
        curves_by_group = self._cell_means(self.drawn(fits))
        within = self.terms.within(self.tested)
        means = observed_mean(np.array(list(curves_by_group.values())))
        if self._factor and within and self.contrast:
            control, treatment = curves_by_group.values()
            return DrawnCurves(curves_by_group, {"": treatment - control}, bool(fits))
        centre = means if within else observed_mean(means)
        differences = {
            name: curves_in_cell - centre for name, curves_in_cell in curves_by_group.items()
        }
        reference = "own mean" if within else "grand mean"
        return DrawnCurves(
            curves_by_group, differences, bool(fits), reference, of_groups=not within
        )

    def _cells(self, predictors: Sequence[Predictor]) -> dict[tuple[str, ...], Bools]:
        """The curves, subject × curve, at each combination of levels. A slope is halved."""
        cells: dict[tuple[str, ...], Bools] = {(): self.terms.present}
        for predictor in predictors:
            if predictor.levels:
                names = [level_phrase(level, predictor.name) for level in predictor.levels]
                places = predictor.values
            else:
                spoken = spoken_name(predictor.name, predictor.mean_of)
                names = [f"low {spoken}", f"high {spoken}"]
                places = np.where(predictor.values > predictor.centre(self.terms.weight), 1.0, 0.0)
            cells = {
                (*cell, name): members & (places == place)
                for cell, members in cells.items()
                for place, name in enumerate(names)
            }
        return {cell: members for cell, members in cells.items() if members.any()}

    def _cell_means(self, values: Floats, parts: Sequence[Predictor] = ()) -> dict[str, Floats]:
        """Each subject's mean curve in each cell of the term, or of these."""
        weight = self.terms.weight
        cells = self._cells(parts or self.tested_parts)
        seen = ~np.isnan(values)
        filled = np.nan_to_num(values)

        def mean(held: Bools) -> Floats:
            sums = np.einsum("ic,cis->is", weight * held, filled)
            totals = np.einsum("ic,cis->is", weight * held, seen)
            return ratio(sums, totals, np.nan)

        return {", ".join(names): mean(held) for names, held in cells.items()}
