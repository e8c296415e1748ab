"""The table of methods: what each is called, how it works, and what it claims.

`combinations.py` says which designs each method goes with. Other code reads a method's row, and
names a method only to supply its function.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

TestName = Literal["sdrt", "fst-int", "fst-suff", "omnibus", "scan"]
LocatorName = Literal["max-t", "scan", "cluster", "fdr"]
Score = Literal["double ranks", "integral", "sum of signs"]

OURS = "an extension in pairfn"
_EDGES = "a difference at other times is not ruled out"


class Regions(NamedTuple):
    """What a method of `locate` finds."""

    noun: str
    looks_at: str  # as in 'no single time gives clear evidence'
    claim: str
    described: str  # in a methods paragraph
    controls: str = ""  # the error rate, if its assumptions hold
    limit: str = ""
    key: str = ""  # in a legend
    p_title: str = "Family-wise p"
    tests_extent: bool = True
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
    described: tuple[str, str] | None = None  # a test of our own: of curves, and of summaries
    remark: str = ""  # under the table
    regions: Regions | None = None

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
        "an omnibus test that takes the least p-value of a doubly ranked, a squared-rank and a "
        "max-t statistic",
        "a test that takes the lesser p-value of a rank and a t statistic",
    ),
    remark="The omnibus test is not in Meyer's paper.",
)
SCAN = Method(
    "scan",
    "multiscale scan",
    withstands_skew=True,
    described=("a multiscale scan of the {}", "a sign-flip test of the t statistic"),
    remark="The scan is not in Meyer's paper, and uses the {}.",
    regions=Regions(
        noun="region",
        looks_at="window of time",
        claim="Each region contains a real difference, allowing for all the windows tested. Its "
        f"edges are estimates: not every time in it need differ, and {_EDGES}.",
        described=f"a multiscale scan over windows of time ({OURS})",
        controls="the family-wise chance of a region that holds no real difference",
        limit="A region's edges are estimates.",
        key="scan region",
    ),
)
MAX_T = Method(
    "max-t",
    "step-down max-t",
    regions=Regions(
        noun="region",
        looks_at="single time",
        claim=f"Each time in a region differs, allowing for all the times tested; {_EDGES}.",
        described=f"step-down max-t (Westfall and Young, 1993; {OURS})",
        controls="the family-wise error over all times",
        key="max-t region",
    ),
)
CLUSTER = Method(
    "cluster",
    "cluster test",
    regions=Regions(
        noun="cluster",
        looks_at="cluster",
        claim="A cluster's p shows only that the curves differ somewhere. Its extent is not "
        "inference: neither its edges nor any time in it has been tested.",
        described=f"a cluster permutation test (Maris and Oostenveld, 2007; {OURS})",
        limit="It does not test a cluster's extent.",
        key="cluster",
        p_title="Cluster p",
        tests_extent=False,
        needs_direction=True,
    ),
)
FDR = Method(
    "fdr",
    "false discovery rate procedure",
    regions=Regions(
        noun="region",
        looks_at="single time",
        claim="Among the times in regions, the expected share of false ones is at most alpha. No "
        f"one time or region is assured, and {_EDGES}.",
        described="a test at each time, adjusted over the times (Benjamini and Hochberg, 1995)",
        controls="the expected share of false ones among the times that are marked",
        key="FDR region",
        p_title="FDR p",
        uses_t=True,
    ),
)

METHODS = {
    method.name: method for method in (SDRT, FST_INT, FST_SUFF, OMNIBUS, SCAN, MAX_T, CLUSTER, FDR)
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
