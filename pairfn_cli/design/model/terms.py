"""The terms of a model: what its variables are taken for, and their columns.

A factor's columns sum to 0 over its levels, a slope is centred at its weighted mean, and an
interaction's columns are the products of its parts'. A curve's weight is 1 over the number of its
subject's curves in the same cell of the factors. Arrays are subject × curve × column.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, crossed, observed_mean
from pairfn_cli.common.errors import DataError, TooFewSubjectsError
from pairfn_cli.common.wording import listing, quoted, quoted_listing
from pairfn_cli.curves.curves import Curves
from pairfn_cli.inference.regression import Regression
from pairfn_cli.inference.relabellings import contrast_rows
from pairfn_cli.reading.labels import CONTROL_NAMES, Labels, fold
from pairfn_cli.reading.variables import MAX_UNDECLARED, Variable, few_levels
from pairfn_cli.settings.design import DesignSettings
from pairfn_cli.settings.formula import Formula, ModelColumn, Term, as_factor
from pairfn_cli.settings.values import split_commas


@dataclass(frozen=True, eq=False)
class Predictor:
    """A variable, as the curves of one analysis hold it."""

    name: str
    values: Floats  # subject × curve: a number, or a level's place. NaN where there is no curve
    levels: tuple[str, ...]  # the reference first; none for a slope
    stated: bool = True  # whether the call says which level is the reference
    unit: str | None = None
    mean_of: str | None = None  # the column, if this is each subject's mean of one

    @property
    def written(self) -> str:
        """As a formula takes it."""
        if self.mean_of:
            return str(ModelColumn.declared("mean", self.mean_of))
        return as_factor(self.name, self.levels)

    def subject_means(self) -> list["Predictor"]:
        """Of a slope, or of having each level but the first; those that differ between subjects."""
        present = ~np.isnan(self.values)
        columns = {self.name: self.values}
        if self.levels:
            columns = {
                f"{self.name}={level}": np.where(present, self.values == place, np.nan)
                for place, level in enumerate(self.levels[1:], 1)
            }
        found = []
        for name, values in columns.items():
            means = observed_mean(values, axis=1)
            if np.ptp(means) > 1e-9 * np.nanmax(np.abs(values)):
                spread_out = np.where(present, means[:, None], np.nan)
                found.append(Predictor(f"mean({name})", spread_out, (), mean_of=name))
        return found

    @cached_property
    def within(self) -> bool:
        return bool(
            (np.fmax.reduce(self.values, axis=1) > np.fmin.reduce(self.values, axis=1)).any()
        )

    @property
    def width(self) -> int:
        return max(len(self.levels) - 1, 1)

    def centre(self, weight: Floats) -> float:
        return float(np.average(np.nan_to_num(self.values), weights=weight))

    @property
    def coding(self) -> Floats:
        """Level × column, of a factor. It sums to 0, and two levels are 1 apart."""
        if self.width == 1:
            return np.array([[-0.5], [0.5]])
        return contrast_rows(np.ones(len(self.levels))).T

    def columns(self, weight: Floats) -> Floats:
        """A slope is centred."""
        if not self.levels:
            return np.nan_to_num(self.values - self.centre(weight))[..., None]
        return self.coding[np.nan_to_num(self.values).astype(np.intp)]


@dataclass(frozen=True, eq=False)
class Terms:
    """`all` are fitted, and of those, `tested` are tested. A term holds keys of `predictors`."""

    predictors: Mapping[str, Predictor]
    all: tuple[Term, ...]
    tested: tuple[Term, ...]
    present: Bools  # subject × curve
    derived: tuple[str, ...] = ()  # the predictors that the call does not name
    time: str | None = None  # what the formula calls it, if it has it
    over_time: tuple[Term, ...] = ()  # those that it crosses with the time; () is the time itself

    @classmethod
    def of(cls, curves: Curves, settings: DesignSettings) -> "Terms":
        present = curves.present.T
        controls = _controls(settings.control if settings.model else None, curves.variables)
        predictors = {
            key: _predictor(variable, present, controls.get(key), designed=key.startswith("--"))
            for key, variable in curves.variables.items()
        }
        covariates: list[Term] = [(model_column.name,) for model_column in settings.covariate]
        if settings.model:
            return cls._of_formula(settings.model, predictors, covariates, present)
        design: list[Term] = [(key,) for key in predictors if key.startswith("--")]
        question = tuple(key for key in ("--condition", "--between") if key in predictors)
        derived: dict[str, Predictor] = {}
        if len(question) == 2:
            # The groups are compared on each subject's difference, so that is what an attribute
            # of the subject must be allowed for in. So must its mean of what varies.
            design.append(question)
            attributes = [key for (key,) in covariates if not predictors[key].within]
            named = {predictor.name for predictor in predictors.values()}
            for (key,) in covariates:
                means = predictors[key].subject_means() if predictors[key].within else []
                derived |= {mean.name: mean for mean in means if mean.name not in named}
            covariates += [("--condition", key) for key in (*attributes, *derived)]
        every_term = (*design, *covariates)
        return cls(predictors | derived, every_term, (question,), present, tuple(derived))

    @classmethod
    def _of_formula(
        cls,
        formula: Formula,
        predictors: Mapping[str, Predictor],
        covariates: Sequence[Term],
        present: Bools,
    ) -> "Terms":
        """The reader has left the time out of the variables, and every term is fitted at each."""
        times = [column.name for column in formula.model_columns if column.name not in predictors]
        if len(times) > 1:
            raise DataError(f"{quoted_listing(times)} in --model are both the time. Keep one.")
        time = next(iter(times), None)
        tested = tuple(term for term in formula.terms if time not in term)
        over_time = tuple(
            tuple(key for key in term if key != time) for term in formula.terms if time in term
        )
        return cls(predictors, (*tested, *covariates), tested, present, (), time, over_time)

    @property
    def adjusters(self) -> list[Predictor]:
        """The covariates and slopes, for which a cell's mean can be adjusted."""
        tested = {key for term in self.tested for key in term}
        return [
            predictor
            for key, predictor in self.predictors.items()
            if key not in (*tested, *self.derived) or (key in tested and not predictor.levels)
        ]

    def parts(self, term: Term) -> list[Predictor]:
        return [self.predictors[key] for key in term]

    def name(self, term: Term) -> str:
        return ":".join(predictor.name for predictor in self.parts(term))

    def name_with_time(self, term: Term) -> str:
        return ":".join(filter(None, [self.name(term), self.time]))

    @property
    def names_of_parts(self) -> tuple[tuple[str, ...], ...]:
        """The names that make up each term, with the terms that are crossed with the time last."""
        plain = [tuple(part.name for part in self.parts(term)) for term in self.all]
        crossed = [tuple(part.name for part in self.parts(term)) for term in self.over_time]
        return (*plain, *((*names, self.time or "") for names in crossed))

    def within(self, term: Term) -> bool:
        return any(predictor.within for predictor in self.parts(term))

    def width(self, term: Term) -> int:
        return math.prod(predictor.width for predictor in self.parts(term))

    def cells(self, predictors: Iterable[Predictor]) -> Ints:
        """For each curve that there is, a number for its subject and its levels of these."""
        cell = np.nonzero(self.present)[0]
        for predictor in predictors:
            cell = crossed(cell, predictor.values[self.present].astype(np.intp))
        return cell

    @cached_property
    def weight(self) -> Floats:
        """Every subject counts alike in every cell of the factors."""
        cell = self.cells(predictor for predictor in self.predictors.values() if predictor.levels)
        weight = np.zeros(self.present.shape)
        weight[self.present] = 1 / np.bincount(cell)[cell]
        return weight

    def columns(self, terms: Iterable[Term]) -> Floats:
        """Subject × curve × column."""
        each = [np.empty((*self.present.shape, 0))]
        for term in terms:
            columns = np.ones((*self.present.shape, 1))
            for predictor in self.parts(term):
                products = columns[..., None] * predictor.columns(self.weight)[..., None, :]
                columns = products.reshape(*self.present.shape, -1)
            each.append(columns)
        return np.dstack(each)

    def row(self, cell: Mapping[str, int]) -> Floats:
        """All columns for a cell, which gives the place of some factors' levels.

        The other factors' levels weigh equally and the slopes are at their means, so these are 0.
        """
        each = [np.empty(0)]
        for term in self.all:
            columns = np.ones(1)
            for key, predictor in zip(term, self.parts(term), strict=True):
                coded = predictor.coding[cell[key]] if key in cell else np.zeros(predictor.width)
                columns = np.outer(columns, coded).ravel()
            each.append(columns)
        return np.concatenate(each)

    def regression(self, term: Term, without: Sequence[Term] = ()) -> Regression:
        others = self.columns(other for other in self.all if other not in (term, *without))
        return Regression(self.columns([term]), others, self.weight, self.within(term), bool(term))


def _controls(control: str | None, variables: Mapping[str, Variable]) -> dict[str, int]:
    """The code of the reference, for each factor that --control names a level of."""
    if control is None:
        return {}
    factors = {
        key: Labels(variable.name, variable.codes, tuple(levels), aliases=variable.aliases)
        for key, variable in variables.items()
        if (levels := variable.texts or few_levels(variable))
    }
    known = {fold(name) for labels in factors.values() for name in labels.names}
    controls: dict[str, int] = {}
    for name in split_commas([control], is_whole=lambda entry: fold(entry) in known):
        found = {}
        for key, labels in factors.items():
            with suppress(DataError):
                found[key] = labels.find(name, range(len(labels.names)), "--control")
        if not found:
            levels = [name for labels in factors.values() for name in labels.names]
            held = f"Those are {quoted_listing(levels)}" if levels else "It has none"
            raise DataError(
                f"--control names {quoted(name)}, which is no level of the model's factors. {held}."
            )
        controls |= found
    return controls


def _predictor(
    variable: Variable, present: Bools, control: int | None, designed: bool
) -> Predictor:
    """The levels of what is `designed` are in order already."""
    codes = variable.codes.T
    name = variable.name
    used: list[int] = np.unique(codes[present]).tolist()
    if len(used) == 1:
        raise TooFewSubjectsError(
            f"{quoted(name)} is {quoted(variable.label(used[0]))} in every curve that is used, so "
            "it can have no effect.",
            "Take it out of the model, and check any --where or --by.",
        )
    # The file's kept rows decide, so that a column is the same thing in each of its analyses.
    n_values = len(variable.numbers)
    if variable.kind is None and 2 < n_values <= MAX_UNDECLARED:
        raise DataError(
            f"{quoted(name)} holds the {n_values} numbers {listing(few_levels(variable))}. "
            f"Write {ModelColumn(name, 'factor')} to compare them as levels, or "
            f"{ModelColumn(name, 'slope')} to fit a straight line."
        )
    if variable.kind == "slope" or (variable.kind is None and n_values > 2):
        numbers = np.where(present, variable.numbers[codes], np.nan)
        return Predictor(name, numbers, (), unit=variable.unit, mean_of=variable.mean_of)
    if not designed:
        used.sort(
            key=lambda code: (code != control, fold(variable.label(code)) not in CONTROL_NAMES)
        )
    place = np.zeros(len(variable.numbers))
    place[used] = np.arange(len(used))
    values = np.where(present, place[codes], np.nan)
    levels = tuple(map(variable.label, used))
    return Predictor(name, values, levels, stated=designed or control in used)
