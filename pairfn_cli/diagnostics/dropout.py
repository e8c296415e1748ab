"""Do those who leave differ from those who stay?

In each cell, at each time, the m values are standardised, and those of the k curves that end there
are summed. The sums over time, divided by √Σ k(m − k)/m, are a standard deviate if leaving is
chance. Values are curve × time.
"""

import numpy as np

from pairfn_cli.common.arrays import Floats, observed_ends, observed_mean, ratio
from pairfn_cli.common.notices import Log
from pairfn_cli.curves.curves import Curves
from pairfn_cli.inference.estimates import column_norms
from pairfn_cli.settings.design import DesignSettings

_CLEAR = 2.5
_NOTABLE_SHARE = 0.1


def check_dropout(curves: Curves, settings: DesignSettings, log: Log) -> None:
    early = curves.present & np.isnan(curves.values[..., -1])
    if not early.any() or curves.full_turn is not None:
        return
    cells = curves.cells
    for cell in set(cells[early].tolist()):
        held = curves.present & (cells == cell)
        if early[held].mean() < _NOTABLE_SHARE:
            continue
        deviate = _leavers_deviate(curves.values[held])
        if abs(deviate) > _CLEAR:
            log.warn(
                "selective-dropout",
                "" if settings.can_impute else "no remedy",
                curves=curves.some(early & held),
                side="higher" if deviate > 0 else "lower",
            )
            return


def _leavers_deviate(values: Floats) -> float:
    _, last = observed_ends(values)
    leavers = np.flatnonzero(last < values.shape[1] - 1)
    n_seen = np.count_nonzero(~np.isnan(values), axis=0)
    centred = values - observed_mean(values)
    sd = ratio(column_norms(centred), np.sqrt(np.maximum(n_seen - 1, 0)))
    total = ratio(centred[leavers, last[leavers]], sd[last[leavers]]).sum()
    n_ending = np.bincount(last[leavers], minlength=values.shape[1]) * (sd > 0)
    variance = ratio(n_ending * (n_seen - n_ending * 1.0), n_seen * 1.0).sum()
    return float(total / np.sqrt(variance)) if variance else 0.0
