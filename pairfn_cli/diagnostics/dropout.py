"""Do those who leave differ from those who stay?

In each group or condition, the m values at each time are standardised, and those of the k curves
that end there are summed. The total over time, divided by √Σ k(m − k)/m, is a z score if subjects
drop out by chance. Values are curve × time.
"""

import numpy as np

from pairfn_cli.common.arrays import Floats, observed_ends, observed_mean, ratio
from pairfn_cli.common.notices import Log
from pairfn_cli.curves.curves import Curves
from pairfn_cli.inference.estimates import column_norms
from pairfn_cli.settings.reading import InputSettings

_MIN_Z = 2.5
_MIN_DROPOUT_SHARE = 0.1


def check_dropout(curves: Curves, settings: InputSettings, log: Log) -> None:
    """Warn if the curves that end early were higher or lower than the rest when they ended."""
    early = curves.present & np.isnan(curves.values[..., -1])
    if not early.any() or curves.full_turn is not None:
        return
    cells = curves.cells
    for cell in set(cells[early].tolist()):
        in_cell = curves.present & (cells == cell)
        if early[in_cell].mean() < _MIN_DROPOUT_SHARE:
            continue
        z = _dropout_z(curves.values[in_cell])
        if abs(z) > _MIN_Z:
            log.warn(
                "selective-dropout",
                _remedy(curves, settings),
                curves=curves.some(early & in_cell),
                side="higher" if z > 0 else "lower",
            )
            return


def _remedy(curves: Curves, settings: InputSettings) -> str:
    """Return the variant of the warning that names the methods which suit this call."""
    from pairfn_cli.design.classical.choosing import suits_mixed_model

    if suits_mixed_model(curves, settings):
        return "mixed model"
    return "" if settings.can_impute else "no remedy"


def _dropout_z(values: Floats) -> float:
    """Return the z score of the last values of the curves that end early."""
    _, last = observed_ends(values)
    leavers = np.flatnonzero(last < values.shape[1] - 1)
    n_seen = np.count_nonzero(~np.isnan(values), axis=0)
    centred = values - observed_mean(values)
    sd = ratio(column_norms(centred), np.sqrt(np.maximum(n_seen - 1, 0)))
    total = ratio(centred[leavers, last[leavers]], sd[last[leavers]]).sum()
    n_ending = np.bincount(last[leavers], minlength=values.shape[1]) * (sd > 0)
    variance = ratio(n_ending * (n_seen - n_ending * 1.0), n_seen * 1.0).sum()
    return float(total / np.sqrt(variance)) if variance else 0.0
