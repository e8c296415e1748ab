"""The analysis of variance of complete subjects.

Where the within-subject variables are crossed factors, each subject is one row. The responses are
the contrasts of the term's within factors, averaged over the other within factors, and they are
regressed on the between-subject terms. That is the repeated-measures ANOVA of afex and SPSS.

Otherwise each curve is a row. A within term is tested with an intercept for each subject, and a
between term on the subjects' means.

A term without time takes each response's plain mean over the times.
Source: Greenhouse and Geisser (1959); Senn (2002), for crossovers.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, observed_mean
from pairfn_cli.common.errors import DataError
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.classical.model import (
    PERIOD,
    Cell,
    ClassicalModel,
    Question,
    all_columns,
    cell_row,
    refusing,
)
from pairfn_cli.design.model.terms import Terms
from pairfn_cli.inference.classical.anova import anova_at_each_time
from pairfn_cli.inference.classical.hypothesis import LinearTest, PointwiseTests
from pairfn_cli.settings.methods import ANOVA

_REMEDY = "Check the design with pairfn describe, or take a term out of the model."
_NEGLIGIBLE = 1e-12  # as a share of a column's largest entry


class _Regression(NamedTuple):
    """The least-squares problem that answers one question."""

    responses: Floats  # row × response × time
    columns: Floats  # row × column
    tested_rows: Floats  # L
    subjects: Ints | None = None  # of each row, if each subject has an intercept


@dataclass(frozen=True, eq=False)
class Anova(ClassicalModel):
    method = ANOVA

    def test(self, question: Question) -> LinearTest:
        regression = self._regression(question)
        responses = regression.responses
        n_rows, n_responses, n_times = responses.shape
        n_contrasts = n_responses * (n_times - 1 if question.over_time else 1)
        if not question.over_time:
            responses = responses.mean(axis=2)
        elif n_times == 2:
            responses = np.diff(responses)
        else:
            responses = responses - responses.mean(axis=2, keepdims=True)
        found = self._solve(regression, responses.reshape(n_rows, -1, 1), n_contrasts).at(0)
        if found.exact_fit and found.statistic:
            raise DataError(
                "the effect is exactly the same in every subject, so anova has no error to judge "
                "it by. Check that the values are measurements, and look at them with pairfn plot."
            )
        return found

    def test_each_time(self, question: Question) -> PointwiseTests:
        regression = self._regression(question)
        responses = regression.responses
        if question.over_time:
            responses = responses - responses.mean(axis=2, keepdims=True)
        return self._solve(regression, responses, responses.shape[1])

    def means(self, cells: Sequence[Cell], alpha: float, each_time: bool) -> Floats | None:
        """Give no adjusted means where they would contradict a test between subjects.

        That test takes a covariate's slope between subjects, and the means take it within them.
        """
        has_groups = any(
            not self.terms.predictors[key].within
            for key in cells[0]
            if key in self.terms.predictors
        )
        if each_time or not has_groups or has_every_cell(self.terms).any():
            return None
        return np.full((len(cells), 1, 3), np.nan)

    def _solve(self, regression: _Regression, responses: Floats, k: int) -> PointwiseTests:
        tested, others = _split(regression.columns, regression.tested_rows)
        magnitude = max(self.curves.magnitude, float(np.nanmax(np.abs(self.curves.values))))
        with refusing(ANOVA.name, _REMEDY):
            return anova_at_each_time(
                responses, tested, others, regression.subjects, n_contrasts=k, magnitude=magnitude
            )

    def _regression(self, question: Question) -> _Regression:
        if has_every_cell(self.terms).any():
            return self._of_subjects(question)
        if self.terms.within(question.term):
            present = self.terms.present
            columns = all_columns(self.terms)[present]
            rows = question.rows(self.terms)
            return _Regression(self.values[present][:, None], columns, rows, np.nonzero(present)[0])
        return self._of_subject_means(question)

    def _of_subjects(self, question: Question) -> _Regression:
        """Split the question into weights on the within cells, and a test between subjects."""
        terms = self.terms
        within = _within_keys(terms)
        weights: Floats = np.eye(1)
        for key in within:
            weights = np.asarray(np.kron(weights, _weights(terms, key, question)))
        cell_weights = weights[_within_cells(terms)] * terms.present[..., None]
        responses = cell_weights.swapaxes(1, 2) @ np.nan_to_num(self.values)

        between_part = tuple(key for key in question.term if key not in within)
        fitted = (term for term in (*terms.all, between_part) if term and not terms.within(term))
        between = replace(terms, all=tuple(dict.fromkeys(fitted)))
        if question.cells and not between_part:
            rows = cell_row(between, question.cells[0])[None]
        else:
            rows = Question(between_part, question.cells).rows(between)
        return _Regression(responses, _subject_means(all_columns(between), terms.present), rows)

    def _of_subject_means(self, question: Question) -> _Regression:
        """A contrast at one level of a within factor uses only that level's curves."""
        terms = self.terms
        used = terms.present.copy()
        for key, place in question.cells[0].items() if question.cells else ():
            if terms.predictors[key].within:
                used &= terms.predictors[key].values == place
        return _Regression(
            _subject_means(self.values, used)[:, None],
            _subject_means(all_columns(terms), used),
            question.rows(terms),
        )


def complete_subjects(curves: Curves, terms: Terms) -> Bools:
    """Mark the subjects with no gap, and with every combination of any crossed factors."""
    has_gap = (np.isnan(curves.values).any(axis=2) & curves.present).any(axis=0)
    crossed = has_every_cell(terms)
    return np.asarray(~has_gap & (crossed | ~crossed.any()))


def has_every_cell(terms: Terms) -> Bools:
    """Mark the subjects with a curve in each within cell. None has, unless those are crossed."""
    tested = {key for term in terms.tested for key in term} - {PERIOD}
    within = _within_keys(terms)
    if not all(key in tested and terms.predictors[key].levels for key in within):
        return np.zeros(len(terms.present), dtype=bool)
    n_cells = math.prod(len(terms.predictors[key].levels) for key in within)
    return np.asarray(terms.present.sum(axis=1) == n_cells)


def _within_keys(terms: Terms) -> list[str]:
    return [key for key, predictor in terms.predictors.items() if predictor.within]


def _within_cells(terms: Terms) -> Ints:
    """Number each curve's combination of the within factors, in the order of np.kron."""
    cell = np.zeros(terms.present.shape, dtype=np.intp)
    for factor in terms.parts(tuple(_within_keys(terms))):
        cell = cell * len(factor.levels) + np.nan_to_num(factor.values).astype(np.intp)
    return cell


def _weights(terms: Terms, key: str, question: Question) -> Floats:
    """Return level × response: what the question takes of one within factor."""
    n_levels = len(terms.predictors[key].levels)
    levels = np.eye(n_levels)
    if question.cells and key in question.cells[0]:
        reference, other = (levels[:, [cell[key]]] for cell in question.cells)
        return other - reference if key in question.term else other
    if key not in question.term:
        return np.full((n_levels, 1), 1 / n_levels)
    if n_levels == 2:
        return np.array([[-1.0], [1.0]])
    return _orthogonal_to(np.ones((1, n_levels)))


def _subject_means(values: Floats, used: Bools) -> Floats:
    """Average subject × curve × column over the used curves, for the subjects who have any."""
    means = observed_mean(np.where(used[..., None], values, np.nan), axis=1)[used.any(axis=1)]
    # A balanced factor's mean is 0, and its round-off must not pass for a column.
    means[np.abs(means) <= _NEGLIGIBLE * np.nanmax(np.abs(values), axis=(0, 1))] = 0
    return means


def _split(columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """Recombine the columns into those whose coefficients are L β, and all the others."""
    involved = rows.any(axis=0)
    weights = rows[:, involved]
    tested = columns[:, involved] @ (weights.T / np.square(weights).sum(axis=1))
    others = columns[:, involved] @ _orthogonal_to(weights)
    others[np.abs(others) <= _NEGLIGIBLE * np.abs(tested).max()] = 0
    return tested, np.hstack([columns[:, ~involved], others])


def _orthogonal_to(rows: Floats) -> Floats:
    """Return orthonormal columns that span all that is orthogonal to these independent rows."""
    return np.asarray(np.linalg.svd(rows)[2][len(rows) :].T)
