"""The options of smoothing, testing and locating. The command line and Python share them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

from pairfn_cli.common.errors import require
from pairfn_cli.settings.checking import go_together
from pairfn_cli.settings.combinations import ONE_SIDED
from pairfn_cli.settings.methods import MAX_T, METHODS, SCAN, SDRT, TESTS, LocatorName
from pairfn_cli.settings.options import Options, choose, section
from pairfn_cli.settings.values import Margin, split_commas, texts

Alternative = Literal["two-sided", "greater", "less"]
Adjustment = Literal["holm", "bh", "none"]
Smoother = Literal["auto", "face", "sc", "none"]
Weight = Literal["samples", "time"]
LocatedRow = Literal["region", "time"]
DescribedRow = Literal["cell", "time", "subject"]
Resampling = Literal["sign-flips", "shuffles", "wild-bootstrap"]

DEFAULT_ALPHA = 0.05
DEFAULT_FLIPS = 9_999
DEFAULT_SEED = 0
MAX_FLIPS = 10_000_000
ALPHA_CHECK = {
    "valid": lambda alpha: 1e-12 <= alpha < 1,
    "otherwise": "must lie between 0 and 1, such as 0.05.",
}

_testing = section("Test")
_smoothing = section("Smoothing")


def expand_methods(
    names: Iterable[str], alternative: str, lacks: Callable[[str], object] = lambda _: None
) -> tuple[str, ...]:
    """Return the names of the tests, with `all` replaced by those that suit the call."""
    two_sided = alternative == "two-sided"
    suitable = [
        name
        for name, method in METHODS.items()
        if method.in_all and (two_sided or go_together(name, ONE_SIDED)) and not lacks(name)
    ] or [SCAN.name]
    methods: list[str] = []
    for name in split_commas(names):
        choose("--method", name, (*TESTS, "all"))
        methods += suitable if name == "all" else [name]
    return tuple(dict.fromkeys(methods))


@dataclass(frozen=True, kw_only=True)
class SmoothSettings(Options):
    """How the curves are smoothed by FPCA before a test."""

    smooth: Smoother = _smoothing(
        "auto",
        None,
        "Choose how curves are smoothed before the test. face and sc are two kinds of functional "
        "principal component analysis (FPCA). auto uses face for complete curves, sc for curves "
        "with gaps, and none if there are few times.",
    )
    pve: float = _smoothing(
        0.99,
        "SHARE",
        "Keep enough principal components to explain this share of the variance.",
        valid=lambda share: 0 < share <= 1,
        otherwise="is a share above 0 and at most 1, such as 0.99.",
    )
    components: int | None = _smoothing(
        None,
        "N",
        "Keep this many principal components, instead of using --pve.",
        valid=lambda n: n >= 1,
        otherwise="must be 1 or more.",
    )
    knots: int = _smoothing(
        35,
        "N",
        "Set the number of spline intervals that the face smoother uses.",
        valid=lambda n: 1 <= n <= 500,
        otherwise="must lie between 1 and 500.",
    )
    basis: int = _smoothing(
        10,
        "N",
        "Set the number of spline basis functions that the sc smoother uses.",
        valid=lambda n: 3 <= n <= 40,
        otherwise="must lie between 3 and 40.",
    )


@dataclass(frozen=True, kw_only=True)
class InferenceSettings(Options):
    """Which tests are run, and how their p-values are computed and adjusted."""

    methods: tuple[str, ...] = _testing(
        (SDRT.name,),
        "NAME",
        "Choose the test, such as sdrt or scan. The paper's tests are sdrt (the signed doubly "
        "ranked test, and the default) and the sign tests fst-int and fst-suff. pairfn adds "
        "omnibus and scan, which can also find brief or crossing differences. anova is the "
        "repeated-measures ANOVA, and mmrm the mixed model for repeated measures. all runs those "
        "of the first four that suit the design.",
        repeats=True,
        parse=texts,
        valid=bool,
        otherwise="needs at least one test.",
        usual=True,
    )
    alternative: Alternative = _testing(
        "two-sided",
        None,
        "Make the test one-sided. greater tests whether the treatment is higher than the control, "
        "and less whether it is lower.",
    )
    alpha: float = _testing(
        DEFAULT_ALPHA,
        "LEVEL",
        "Set the significance level. Confidence intervals have the level 1 - alpha.",
        **ALPHA_CHECK,
    )
    adjust: Adjustment = _testing(
        "holm",
        None,
        "Adjust each method's p-values for the number of analyses in this call. holm controls the "
        "family-wise error rate, and bh (Benjamini-Hochberg) the false discovery rate.",
    )
    flips: int = _testing(
        DEFAULT_FLIPS,
        "N",
        "Set how many random sign flips or shuffles a permutation test uses when it cannot try "
        "them all.",
        valid=lambda n: 1 <= n <= MAX_FLIPS,
        otherwise=f"must lie between 1 and {MAX_FLIPS:,}.",
    )
    seed: int = _testing(
        DEFAULT_SEED,
        "N",
        "Set the random seed. The same seed gives the same result.",
        valid=lambda seed: seed >= 0,
        otherwise="must be 0 or more.",
    )
    weight: Weight = _testing(
        "samples",
        None,
        "Choose how ranks and signs are averaged over time. samples counts each observed time "
        "equally, and time weights each by the interval that it covers.",
    )

    margin: Margin | None = section("Summaries and ratios")(
        None,
        "M|LO:HI",
        "Test for equivalence: does the effect lie between -M and M, or between LO and HI? Leave "
        "one end open, as in --margin=-0.3:, to test for non-inferiority. With --log, give "
        "ratios, such as 0.8:1.25.",
        parse=Margin.parse,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.margin is None or self.alpha < 0.5,
            "An equivalence test with --margin needs an --alpha below 0.5.",
        )

    @classmethod
    def asked(
        cls, given: Mapping[str, Any], lacks: Callable[[str], object] = lambda _: None
    ) -> Self:
        """Build the settings for a design. `lacks` tells which methods the design rules out."""
        default = SCAN if lacks(SDRT.name) else SDRT
        names = [default.name] if given.get("method") is None else texts(given["method"])
        methods = expand_methods(names, given.get("alternative") or "two-sided", lacks)
        return cls.of({**given, "method": methods})


@dataclass(frozen=True, kw_only=True)
class LocateSettings(Options):
    """The options that only `locate` has."""

    method: LocatorName = _testing(
        MAX_T.name,
        None,
        "Choose how to find the regions. max-t tests each time. scan tests windows of time, and "
        "finds broad effects better. cluster is a cluster permutation test, and fdr controls the "
        "false discovery rate. anova and mmrm give each time's own t or F, adjusted by Holm's "
        "method.",
    )
    per: LocatedRow = _testing("region", None, "Give one row for each region or each time.")
