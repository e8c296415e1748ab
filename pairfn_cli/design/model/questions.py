"""What a call asks of a model: each of its terms, or the contrasts among a factor's levels."""

from itertools import compress

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.model.contrasts import level_contrasts
from pairfn_cli.design.model.estimable import require_estimable, require_several
from pairfn_cli.design.model.over_time import TimeTerm
from pairfn_cli.design.model.term import Model
from pairfn_cli.design.model.terms import Terms
from pairfn_cli.settings.design import DesignSettings


def model_designs(
    curves: Curves, settings: DesignSettings, log: Log, resampled: bool
) -> tuple[Curves, list[Model]]:
    """The curves that can be used, and a design for each question."""
    terms = Terms.of(curves, settings)
    lone = curves.present.sum(axis=0) == 1
    if resampled and terms.tested and all(map(terms.within, terms.tested)) and lone.any():
        left_out = list(compress(curves.subjects, lone))
        log.warn("unpaired-subjects", "not in pairs", subjects=left_out, lacking="second curve")
        require_several(terms, list(compress(curves.subjects, ~lone)))
        curves = curves.keeping(~lone)
        terms = Terms.of(curves, settings)
    covariates = [model_column.name for model_column in settings.covariate]
    require_estimable(terms, curves.subjects, covariates, resampled)
    if settings.contrasts:
        return curves, level_contrasts(curves, terms, settings.contrasts, resampled)
    shared = (curves.values, curves.times, curves.magnitude, terms)
    designs = [Model(*shared, term) for term in terms.tested]
    if terms.time and len(curves.times) == 1 and designs and not (resampled or settings.summary):
        log.note(f"Only one time is analysed, so no term with {terms.time} is tested.")
        return curves, designs
    if terms.time and len(curves.times) == 1:
        remedy = "Take it out of --model" + (", or drop --summary." if settings.summary else ".")
        raise DataError(
            f"each curve is one number here, so {terms.time} cannot be a term. {remedy}"
        )
    if terms.time and curves.as_observed.n_values.max() == 1:
        raise DataError(
            f"every subject has a single value, so no curve shows a change over {terms.time}. "
            "Check that --subject names a column whose label stays the same along a curve."
        )
    designs += [TimeTerm(*shared, term) for term in terms.over_time]
    return curves, sorted(designs, key=lambda design: len(design.tested) + design.asks_of_time)
