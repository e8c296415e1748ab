"""A model that the data cannot support is refused, with the reason."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pairfn_cli.common.errors import DataError, TooFewSubjectsError
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import counted, in_words, quoted
from pairfn_cli.design.model.terms import Terms
from pairfn_cli.inference.regression import Regression
from pairfn_cli.reading.numbers import looks_numeric
from pairfn_cli.settings.formula import ModelColumn, Term

_MOST_COLUMNS = 100
_FEWEST_SUBJECTS = 3  # that a term may rest on


def require_estimable(
    terms: Terms, subjects: Sequence[str], covariates: Sequence[str], resampled: bool
) -> None:
    """Flipping subjects needs more of them than a classical test, which counts its own error."""
    n_subjects = len(subjects)
    n_columns = sum(map(terms.width, terms.all))
    all_within = bool(terms.tested) and all(map(terms.within, terms.tested))
    for key in covariates:
        if (
            all_within
            and not terms.predictors[key].within
            and ("--condition", key) not in terms.all
        ):
            raise _removed_by_pairing(terms, key)
    if (resampled and len(terms.all) > n_subjects) or n_columns > _MOST_COLUMNS:
        raise _too_many(terms, n_subjects)
    for term in terms.all:
        _require_cells(terms, term)
    for term in terms.all:
        regression = terms.regression(term)
        # A subject's own contrast needs no help from the others.
        crowded = n_columns + 1 >= n_subjects and not regression.isolated
        if resampled and term in terms.tested and crowded:
            raise _too_many(terms, n_subjects)
        may_repeat = term == ("--period",) or term[-1] in terms.derived
        rivals = [other for other in terms.all if other[-1] in terms.derived]
        if rivals and term not in terms.tested:
            regression = terms.regression(term, without=rivals)
        if regression.rank < terms.width(term) and not may_repeat:
            raise _confounded(terms, term, regression.rank)
    for term in dict.fromkeys((*terms.tested, *terms.over_time)) if resampled else ():
        name = quoted(terms.name(term) or terms.time or "")
        require_support(terms.regression(term), f"the term {name}", subjects)


def _removed_by_pairing(terms: Terms, key: str) -> DataError:
    factors = [predictor.written for predictor in terms.parts((*terms.tested[0], key))]
    return DataError(
        f"each subject has one {quoted(terms.predictors[key].name)}, so comparing within subjects "
        "allows for it already. Drop it from --covariate or, to ask whether the effect depends on "
        f"it, use {flags(model=' * '.join(factors))}"
    )


def _too_many(terms: Terms, n_subjects: int) -> DataError:
    widest = max(terms.predictors.values(), key=lambda factor: len(factor.levels))
    levels = ""
    if widest.width > 4:
        levels = f" {quoted(widest.name)} has {len(widest.levels):,} levels."
        if all(map(looks_numeric, widest.levels)):
            levels += f" If it is a measurement, write {ModelColumn(widest.name, 'slope')}."
    return DataError(
        f"the model has {counted(len(terms.all), 'term')}, with "
        f"{counted(sum(map(terms.width, terms.all)), 'coefficient')}, which is too many for "
        f"{counted(n_subjects, 'subject')}.{levels} Take some out of --model or --covariate."
    )


def _require_cells(terms: Terms, term: Term) -> None:
    factors = [factor for factor in terms.parts(term) if factor.levels]
    if len(factors) < 2:
        return
    counts = np.zeros([len(factor.levels) for factor in factors], dtype=np.int64)
    np.add.at(counts, tuple(factor.values[terms.present].astype(np.intp) for factor in factors), 1)
    if counts.all():
        return
    cell = zip(factors, np.argwhere(counts == 0)[0], strict=True)
    levels = in_words(f"{factor.name} {quoted(factor.levels[at])}" for factor, at in cell)
    raise DataError(
        f"no curve has {levels}, so "
        f"the term {terms.name(term)} cannot be estimated. Leave a level out with --where or, "
        "if you can assume that the factors do not interact, write + in place of *. Contrasts at "
        "each level of a factor need the interaction."
    )


def _confounded(terms: Terms, term: Term, rank: int) -> DataError:
    rivals = [
        quoted(terms.name(other))
        for other in terms.all
        if other != term and terms.regression(term, without=[other]).rank > rank
    ]
    return DataError(
        f"{quoted(terms.name(term))} cannot be told from {in_words(rivals) or 'the other terms'}: "
        "in these data, one follows from the other. Take one of them out of the model."
    )


def is_surely_supported(regression: Regression) -> bool:
    """Decide whether `require_support` must pass for every contrast of the tested columns."""
    return regression.survives_loss_of(_FEWEST_SUBJECTS - 1)


def require_support(regression: Regression, what: str, subjects: Sequence[str]) -> None:
    """Leave out those who weigh most, one after the other."""
    gone = list[str]()
    while len(gone) < _FEWEST_SUBJECTS - 1:
        shares = np.linalg.eigvalsh(regression.leverage[..., : regression.rank])[:, -1]
        gone.append(subjects[heaviest := int(shares.argmax())])
        weight = regression.weight.copy()
        weight[heaviest] = 0
        regression = replace(regression, weight=weight)
        if regression.rank < regression.tested.shape[2]:
            raise _resting(what, gone)


def require_several(terms: Terms, informative: Sequence[str]) -> None:
    if len(informative) < _FEWEST_SUBJECTS:
        raise _resting(f"the term {quoted(terms.name(terms.tested[0]))}", informative)


def _resting(what: str, subjects: Sequence[str]) -> DataError:
    return TooFewSubjectsError(
        f"{what} rests on {in_words(map(quoted, subjects))} alone, "
        f"and a test needs at least {_FEWEST_SUBJECTS} subjects to inform it.",
        "Check their values, leave a rare level out with --where, or take the term out.",
    )
