"""What the ANOVA and the mixed model share: a design as terms, and a question as rows of weights.

The model's columns are an intercept and then those of `Terms.all`. A question tests that L β = 0,
where L is row × column.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.errors import DataError
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import Design
from pairfn_cli.design.model.terms import Predictor, Terms
from pairfn_cli.inference.classical.hypothesis import LinearTest, PointwiseTests, UntestableError
from pairfn_cli.settings.design import DesignSettings
from pairfn_cli.settings.formula import Term
from pairfn_cli.settings.methods import Method

PERIOD = "--period"
Cell = Mapping[str, int]  # the place of some factors' levels


class Question(NamedTuple):
    """A term of the model, or the contrast between two cells."""

    term: Term  # without the time; () is the overall mean
    cells: Sequence[Cell] = ()  # the reference first
    over_time: bool = False  # whether it asks how the term's effect changes over time

    def rows(self, terms: Terms) -> Floats:
        """Return L."""
        if self.cells:
            reference, other = (cell_row(terms, cell) for cell in self.cells)
            return (other - reference)[None]
        tested = [term == self.term for term in column_terms(terms)]
        return np.eye(len(tested))[tested]


@dataclass(frozen=True, eq=False)
class ClassicalModel(ABC):
    """A linear model of some curves, which answers all the questions about them."""

    curves: Curves  # every value that is fitted
    terms: Terms
    null_level: float  # what the overall mean is tested against

    method: ClassVar[Method]

    @property
    def values(self) -> Floats:
        """Subject × curve × time."""
        return self.curves.values.swapaxes(0, 1) - self.null_level

    def question_of(self, design: Design) -> Question:
        term = self.terms.tested[0] if design.tested_term is None else design.tested_term
        return Question(term, design.compared_cells, design.asks_of_time)

    @abstractmethod
    def test(self, question: Question) -> LinearTest:
        """Test the question once, for all the times together."""

    @abstractmethod
    def test_each_time(self, question: Question) -> PointwiseTests:
        """Test it at each time. With `over_time`, the effect there less its average is tested."""

    def means(self, cells: Sequence[Cell], alpha: float, each_time: bool) -> Floats | None:
        """Return the cells' least-squares means, or None if those of `describe` serve."""
        return None


def design_terms(curves: Curves, settings: DesignSettings) -> Terms:
    """Return the terms of the call's model, or write a named design as a model."""
    if settings.model_columns:
        return Terms.of(curves, settings)
    present = curves.present.T
    layers = np.arange(present.shape[1]) % len(curves.levels)
    factors = {"--condition": (curves.condition_column, layers, curves.levels)}
    if curves.group is not None:
        factors["--between"] = (curves.column, curves.group[:, None], curves.groups)
    if curves.period is not None:
        used = curves.used_periods
        names = tuple(curves.periods[period] for period in used)
        factors[PERIOD] = (curves.column, np.searchsorted(used, curves.period.T), names)
    predictors = {
        key: Predictor(name, np.where(present, places, np.nan), levels)
        for key, (name, places, levels) in factors.items()
        if len(levels) > 1
    }
    tested = tuple(key for key in predictors if key != PERIOD)
    interaction = [tested] if len(tested) > 1 else []
    return Terms(predictors, (*((key,) for key in predictors), *interaction), (tested,), present)


def column_terms(terms: Terms) -> list[Term]:
    """Return the term that each column belongs to."""
    return [term for term in ((), *terms.all) for _ in range(terms.width(term))]


def all_columns(terms: Terms) -> Floats:
    """Return subject × curve × column."""
    return terms.columns([(), *terms.all])


def cell_row(terms: Terms, cell: Cell) -> Floats:
    """Return the weights that give a cell's least-squares mean."""
    return np.append(1.0, terms.row(cell))


def changes_over_time(n_times: int) -> Floats:
    """Return change × time: each time less the average or, of two, the last less the first."""
    return np.array([[-1.0, 1.0]]) if n_times == 2 else np.eye(n_times) - 1 / n_times


@contextmanager
def refusing(method: str, remedy: str) -> Iterator[None]:
    """Turn a test that the data cannot support into a message for the user."""
    try:
        yield
    except UntestableError as error:
        raise DataError(f"{method} cannot run this test. {error} {remedy}") from None
