"""One contrast of a crossover: the orders are groups, compared on later − earlier.

With τ the treatment's effect and π the period's, and no carry-over:

    later − earlier = π + τ for those who had the treatment later, and π − τ for the others

So half the difference between the orders is τ. Values are condition × subject × time.
Source: Koch (1972).
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import in_words, listing, quoted
from pairfn_cli.common.works import KOCH, Cited, citing, joined
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import Design, Samples, compared_values
from pairfn_cli.design.named.groups import Groups, RankSumWords
from pairfn_cli.design.named.paired import PairedWords
from pairfn_cli.design.words import Words
from pairfn_cli.results.picture import CurvesByGroup
from pairfn_cli.results.records import DesignKind, DesignSummary, Order

_MOST_SPOKEN = 3


@dataclass(frozen=True, eq=False)
class Crossover(Groups):
    """The treatment shows twice in the difference between the orders, and the period not at all."""

    n_periods: int
    tests_period: bool = False  # the same test on treatment − control finds later − earlier

    share = 0.5

    @classmethod
    def of(cls, curves: Curves) -> "Crossover":
        stratum, later = strata_of(curves)
        values, magnitude = compared_values(curves)
        return cls(
            values,
            curves.times,
            magnitude,
            later.astype(np.intp),
            stratum,
            len(curves.used_periods),
        )

    @classmethod
    def in_one_stratum(cls, curves: Curves) -> "Crossover":
        """Return the design beside anova or mmrm, which fit the periods themselves.

        It then serves only the checks and the figures, and must work for a Latin square too.
        """
        design = cls.of(curves)
        return replace(design, stratum=np.zeros_like(design.stratum))

    def describe(self, curves: Curves) -> DesignSummary:
        return describe_sequences(curves, "crossover")

    @property
    def orientation(self) -> Floats:
        return super().orientation if self.tests_period else 2.0 * self.group - 1

    @property
    def of_period(self) -> Design | None:
        return replace(self, tests_period=True) if self.n_periods == 2 else None

    def samples(self, curves: Curves) -> Samples:
        return replace(super().samples(curves), noun="order")

    def split(self, values: Floats, curves: Curves) -> CurvesByGroup:
        firsts = enumerate(curves.levels[::-1])
        return {f"{name} first": values[self.group == group] for group, name in firsts}


def strata_of(curves: Curves) -> tuple[Ints, Bools]:
    """Each subject's stratum, and whether it had the treatment later.

    A stratum holds those whose two conditions occupy the same two sets of periods.
    """
    assert curves.period is not None
    sets = [
        [tuple(sorted(set(subject_periods[side::2]) - {-1})) for side in (0, 1)]
        for subject_periods in curves.period.T.tolist()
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
    kept = informative(curves)
    (stratum, _) = strata_of(curves)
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
            "with --overall, without --control, --treatment or --all-pairs, or fit subject and "
            "period with --method anova."
        )
    if not kept.all():
        names = np.array(curves.subjects, dtype=object)[~kept]
        log.warn("one-order-stratum", subjects=names)
        curves = curves.keeping(kept)
    if np.bincount(strata_of(curves)[1]).min() < 2:
        log.warn("lone-sequence")
    return curves


def describe_sequences(curves: Curves, kind: DesignKind) -> DesignSummary:
    """A period in which a subject has none of these conditions shows in `sizes` as a dot."""
    assert curves.period is not None
    used = curves.used_periods
    given = (
        dict(zip(subject_periods, curves.conditions, strict=True))
        for subject_periods in curves.period.T.tolist()
    )
    orders = [[condition_in.get(period) for period in used] for condition_in in given]
    sizes = Counter("-".join(name or "." for name in order) for order in orders)
    spoken = Counter(tuple(filter(None, order)) for order in orders)
    return DesignSummary(
        kind=kind,
        conditions=curves.named_levels,
        sizes=dict(sorted(sizes.items())),
        column=curves.column,
        periods=tuple(curves.periods[period] for period in used),
        orders=tuple(Order(conditions=order, n=n) for order, n in sorted(spoken.items())),
    )


class SequenceWords(Words):
    """The words of the designs that allow for the period."""

    @property
    def facts(self) -> list[tuple[str, str]]:
        design = self.about.design
        stored = (f"{name} ({n})" for name, n in design.sizes.items())  # by earlier releases
        return [("Sequences", listing(map(str, design.orders or stored)))]

    @property
    def sizes(self) -> str:
        orders = self.about.design.orders
        if len(orders) > _MOST_SPOKEN:
            return f"in {len(orders)} sequences"
        return in_words(f"{order.n} had {' then '.join(order.conditions)}" for order in orders)

    @property
    def allowed_for(self) -> str:
        return "the period"

    @property
    def standing_assumptions(self) -> list[str]:
        return ["independent subjects", "no carry-over"]

    @property
    def assumption(self) -> str:
        return "the sequences have the same distribution"

    @property
    def looks_like(self) -> str:
        return f"a crossover, in the sequences {self.facts[0][1]}"


class CrossoverWords(SequenceWords, RankSumWords, PairedWords):
    noun = "subject"
    is_extension = True

    def comparison(self, alike: Sequence[Words]) -> Cited:
        difference = "each subject's difference between the later and the earlier period"
        opening = f"To allow for the period, the sequences were compared on {difference}"
        return joined(citing(opening, KOCH), ",")

    @property
    def effect_method(self) -> str:
        shift = "half the Hodges-Lehmann estimate of the difference between the sequences"
        return f"{shift} in the {self.quantity.averages}, with its rank-sum"

    @property
    def deviation(self) -> str:
        return "the pooled standard deviation of the differences between periods"

    @property
    def mean_title(self) -> str:
        return "Treatment effect, allowing for the period"
