"""The table of methods: what each is called, how it works, and what it claims.

`combinations.py` says which designs each method goes with. Other code reads a method's row, and
names a method only to supply its function.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from pairfn_cli.common import works
from pairfn_cli.common.works import Cited, citing

LocatorName = Literal["max-t", "scan", "cluster", "fdr", "anova", "mmrm"]
MeansMethod = Literal["mmrm"]
Score = Literal["double ranks", "integral", "sum of signs"]

_ELSEWHERE = "The curves may also differ at other times."
_AT_EVERY_TIME = (
    "The curves differ at every time in a region, allowing for all the times that were tested. "
    + _ELSEWHERE
)


class Regions(NamedTuple):
    """What a method of `locate` finds."""

    noun: str
    claim: str
    described: Cited  # in a methods paragraph
    controls: str = ""  # the error rate, if its assumptions hold
    limit: str = ""
    key: str = ""  # in a legend
    p_title: str = "Family-wise p"
    needs_direction: bool = False
    uses_t: bool = False  # its p-values are those of the t distribution, where there is a direction


class Method(NamedTuple):
    """One test, or one way to locate a difference."""

    name: str
    title: str
    score: Score | None = None  # in the paper's tests, which sum over time: a subject's one number
    smoothed: bool = False  # whether it sees the fitted curves
    ranks_each_time: bool = False  # so that --weight counts
    in_all: bool = False  # whether --method all runs it
    withstands_skew: bool = False
    # In a methods paragraph, unless it is the paper's: as a test of curves, and of single numbers.
    described: tuple[Cited, Cited] | None = None
    regions: Regions | None = None
    classical: bool = False  # whether it fits a linear model, and takes p from t or F
    models_gaps: bool = False  # whether it stays valid when subjects leave or miss a visit

    @property
    def from_paper(self) -> bool:
        return self.score is not None

    @property
    def is_test(self) -> bool:
        return self.from_paper or self.described is not None


SDRT = Method(
    "sdrt",
    "signed doubly ranked test",
    score="double ranks",
    smoothed=True,
    ranks_each_time=True,
    in_all=True,
)
FST_INT = Method("fst-int", "sign test, integral", score="integral", smoothed=True, in_all=True)
FST_SUFF = Method(
    "fst-suff",
    "sign test, sum of signs",
    score="sum of signs",
    smoothed=True,
    ranks_each_time=True,
    in_all=True,
)
OMNIBUS = Method(
    "omnibus",
    "omnibus test",
    smoothed=True,
    ranks_each_time=True,
    in_all=True,
    described=(
        Cited(
            "pairfn's omnibus permutation test, which combines a doubly ranked, a squared-rank and "
            "a max-t statistic"
        ),
        Cited("a permutation test that combines a rank and a t statistic"),
    ),
)
SCAN = Method(
    "scan",
    "multiscale scan",
    withstands_skew=True,
    described=(
        Cited("pairfn's multiscale scan, a resampling test over windows of time of all widths"),
        Cited("a resampling test of the t statistic"),
    ),
    regions=Regions(
        noun="region",
        claim="The curves differ somewhere inside each region, allowing for all the windows that "
        f"were tested. A region's edges are only estimates. {_ELSEWHERE}",
        described=Cited("pairfn's multiscale scan over windows of time"),
        controls="the family-wise error rate",
        limit="The edges of a region are estimates.",
        key="scan region",
    ),
)
MAX_T = Method(
    "max-t",
    "step-down max-t test",
    regions=Regions(
        noun="region",
        claim=_AT_EVERY_TIME,
        described=citing("the step-down max-t test", works.WESTFALL_YOUNG),
        controls="the family-wise error rate over all times",
        key="max-t region",
    ),
)
CLUSTER = Method(
    "cluster",
    "cluster test",
    regions=Regions(
        noun="cluster",
        claim="The cluster test shows that the curves differ somewhere. It does not show where the "
        "difference starts or ends.",
        described=citing("a cluster permutation test", works.MARIS_OOSTENVELD),
        limit="That test does not show where a difference starts or ends.",
        key="cluster",
        p_title="Cluster p",
        needs_direction=True,
    ),
)
FDR = Method(
    "fdr",
    "false discovery rate procedure",
    regions=Regions(
        noun="region",
        claim="Of all the times in the regions, a share of at most alpha is expected to be false, "
        f"so no single time is certain. {_ELSEWHERE}",
        described=citing("a test at each time, adjusted over the times", works.BENJAMINI_HOCHBERG),
        controls="the false discovery rate",
        key="FDR region",
        p_title="FDR p",
        uses_t=True,
    ),
)
_BY_HOLM = Regions(
    noun="region",
    claim=_AT_EVERY_TIME,
    described=citing("a test at each time, adjusted over the times", works.HOLM),
    controls="the family-wise error rate over all times",
    key="region, by Holm's method",
    uses_t=True,
)
ANOVA = Method(
    "anova",
    "analysis of variance",
    described=(Cited("repeated-measures analysis of variance"), Cited("analysis of variance")),
    regions=_BY_HOLM,
    classical=True,
)
_MIXED = Cited("a mixed model for repeated measures (MMRM)")
MMRM = Method(
    "mmrm",
    "mixed model",
    described=(_MIXED, _MIXED),
    regions=_BY_HOLM,
    classical=True,
    models_gaps=True,
)

METHODS = {
    method.name: method
    for method in (SDRT, FST_INT, FST_SUFF, OMNIBUS, SCAN, MAX_T, CLUSTER, FDR, ANOVA, MMRM)
}
TESTS = tuple(name for name, method in METHODS.items() if method.is_test)
PAPER_TESTS = tuple(name for name, method in METHODS.items() if method.from_paper)


def regions_of(name: str) -> Regions:
    regions = METHODS[name].regions
    assert regions is not None
    return regions


def any_smoothed(names: Iterable[str]) -> bool:
    """Return whether any of these methods uses the smoothed curves."""
    return any(METHODS[name].smoothed for name in names)
