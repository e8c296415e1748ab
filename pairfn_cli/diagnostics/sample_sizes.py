"""Checks of how many subjects a result rests on, in each group and at each time."""

import numpy as np

from pairfn_cli.common.notices import Log, Warn
from pairfn_cli.curves.curves import Curves
from pairfn_cli.diagnostics.outcomes import FinishedTest
from pairfn_cli.results.records import Comparison
from pairfn_cli.settings.values import Span

_MIN_SUBJECTS_FOR_BOOTSTRAP = 6
_MIN_SHARE_WITH_ONE_VALUE = 0.9


def check_thin_times(finished: FinishedTest, warn: Warn) -> None:
    """Warn if the effect had to leave out times that too few subjects reach."""
    design = finished.case.design
    if not (isinstance(finished.result, Comparison) and design.has_effect) or finished.model:
        return
    thin = design.thin_times
    if thin.all():
        warn("all")
    elif thin.any():
        label = finished.case.curves.scale.label
        used = np.flatnonzero(~thin)
        first, last = map(label, design.times[used[[0, -1]]].tolist())
        inside = thin[used[0] : used[-1]].any()
        warn(
            "inside" if inside else "",
            times=list(map(label, design.times[thin].tolist())),
            first=first,
            last=last,
            window=Span.parse([first, last], "--window"),
        )


def check_group_sizes(finished: FinishedTest, warn: Warn) -> None:
    """Warn if an approximate p-value or a jackknife interval rests on a very small group."""
    if model := finished.model:
        from pairfn_cli.diagnostics.linear_models import check_complete_subjects

        check_complete_subjects(model, warn)
        return
    result = finished.result
    sizes = finished.case.design.cell_counts.sizes
    cannot_reject = finished.smallest_p(result.method) > result.alpha
    if sizes.min() >= _MIN_SUBJECTS_FOR_BOOTSTRAP or cannot_reject:
        return
    if result.resampling == "wild-bootstrap":
        warn(size=int(sizes.min()))
    elif len(sizes) > 1 and isinstance(result, Comparison) and result.effect.estimator == "mean":
        warn("interval", size=int(sizes.min()))


def check_single_values(curves: Curves, log: Log) -> None:
    """Warn if nearly every curve has one value, as when the subject's label changes on each row."""
    if len(curves.times) > 1 and curves.missing_fraction > 0.4:
        n_values = curves.n_values[curves.present]
        if np.mean(n_values == 1) >= _MIN_SHARE_WITH_ONE_VALUE:
            log.warn("single-values", n_subjects=len(curves.subjects), n_times=len(curves.times))
