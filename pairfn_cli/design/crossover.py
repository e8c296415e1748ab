"""One contrast of a crossover (Koch, 1972): the orders are groups, compared on later − earlier."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log, counted, quoted, quoted_listing
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.groups import Groups


def strata_of(curves: Curves) -> tuple[Ints, Bools]:
    """Each subject's stratum, and whether it had the treatment later.

    A stratum holds those whose two conditions occupy the same two sets of periods.
    """
    assert curves.period is not None
    sets = [
        [tuple(sorted(set(own[side::2]) - {-1})) for side in (0, 1)]
        for own in curves.period.T.tolist()
    ]
    keys = [tuple(sorted(pair)) for pair in sets]
    numbers = {key: number for number, key in enumerate(sorted(set(keys)))}
    later = [treatment > control for control, treatment in sets]
    return np.array([numbers[key] for key in keys]), np.array(later)


def informative(curves: Curves) -> Bools:
    """The subjects of the strata that hold both orders."""
    stratum, later = strata_of(curves)
    mixed: Bools = (np.bincount(stratum, later) > 0) & (np.bincount(stratum, ~later) > 0)
    return mixed[stratum]


def keep_informative(curves: Curves, log: Log) -> Curves:
    kept, (stratum, _) = informative(curves), strata_of(curves)
    control, treatment = map(quoted, curves.levels)
    if not kept.any() and not stratum.any():
        raise DataError(
            f"every subject had {control} and {treatment} in the same order, so the treatment "
            "cannot be told from the period. Without --period, the test mixes the two."
        )
    if not kept.any():
        raise DataError(
            f"no two periods hold {control} and {treatment} in both orders, as in a single Latin "
            "square, so this contrast cannot be freed of the period. Test all conditions at once "
            "with --overall, without --control, --treatment or --all-pairs."
        )
    if not kept.all():
        names = np.array(curves.subjects, dtype=object)[~kept]
        log.warn(
            "one-order-stratum",
            f"Left out {counted(len(names), 'subject')} whose periods nobody had in the other "
            f"order, which says nothing of the treatment: {quoted_listing(names, 6)}.",
        )
        curves = curves.keeping(kept)
    if np.bincount(strata_of(curves)[1]).min() < 2:
        log.warn(
            "lone-sequence",
            "Just one subject had one of the two orders, so the result rests on that subject.",
        )
    return curves


def crossover(curves: Curves, values: Floats, magnitude: float) -> Groups:
    """The treatment shows twice in the difference between the orders, and the period not at all."""
    stratum, later = strata_of(curves)
    turn = np.where(later, 1.0, -1.0)
    return Groups(values, curves.times, magnitude, later.astype(np.intp), stratum, turn, 0.5)


def of_period(design: Groups) -> Groups:
    """The same test on treatment − control finds the later period minus the earlier."""
    return replace(design, turn=np.abs(design.turn))


def sequence_sizes(curves: Curves) -> dict[str, int]:
    """A period in which a subject has none of these conditions shows as a dot."""
    assert curves.period is not None
    used = np.unique(curves.period[curves.period >= 0]).tolist()
    given = (dict(zip(own, curves.conditions, strict=True)) for own in curves.period.T.tolist())
    sequences = Counter("-".join(own.get(period, ".") for period in used) for own in given)
    return dict(sorted(sequences.items()))
