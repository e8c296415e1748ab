"""What the user chose, checked once. The command line and the Python API both build these."""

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
    """Spell out `all`, as far as the call defines its tests."""
    two_sided = alternative == "two-sided"
    everything = [
        name
        for name, method in METHODS.items()
        if method.in_all and (two_sided or go_together(name, ONE_SIDED)) and not lacks(name)
    ] or [SCAN.name]
    methods: list[str] = []
    for name in split_commas(names):
        choose("--method", name, (*TESTS, "all"))
        methods += everything if name == "all" else [name]
    return tuple(dict.fromkeys(methods))


@dataclass(frozen=True, kw_only=True)
class SmoothSettings(Options):
    """The FPCA that comes before a test."""

    smooth: Smoother = _smoothing(
        "auto", None, "auto: FACE if complete, SC with gaps, none if short."
    )
    pve: float = _smoothing(
        0.99,
        "SHARE",
        "Share of the variance that FPCA keeps.",
        valid=lambda share: 0 < share <= 1,
        otherwise="is a share above 0 and at most 1, such as 0.99.",
    )
    components: int | None = _smoothing(
        None, "N", "Keep this many instead.", valid=lambda n: n >= 1, otherwise="must be 1 or more."
    )
    knots: int = _smoothing(
        35,
        "N",
        "FACE: intervals of the spline basis.",
        valid=lambda n: 1 <= n <= 500,
        otherwise="must lie between 1 and 500.",
    )
    basis: int = _smoothing(
        10,
        "N",
        "SC: size of the spline bases.",
        valid=lambda n: 3 <= n <= 40,
        otherwise="must lie between 3 and 40.",
    )


@dataclass(frozen=True, kw_only=True)
class InferenceSettings(Options):
    """The tests and their levels."""

    methods: tuple[str, ...] = _testing(
        (SDRT.name,),
        "NAME",
        "sdrt (default), fst-int, fst-suff, omnibus or scan. The first three are the paper's, and "
        "all gives the first four. Repeats.",
        parse=texts,
        valid=bool,
        otherwise="needs at least one test.",
        usual=True,
    )
    alternative: Alternative = _testing("two-sided", None, "greater: the treatment is higher.")
    alpha: float = _testing(
        DEFAULT_ALPHA,
        "LEVEL",
        "Significance level.",
        **ALPHA_CHECK,
    )
    adjust: Adjustment = _testing("holm", None, "Adjust p over each method's results in this call.")
    flips: int = _testing(
        DEFAULT_FLIPS,
        "N",
        "Sign flips or shuffles, where p is not exact.",
        valid=lambda n: 1 <= n <= MAX_FLIPS,
        otherwise=f"must lie between 1 and {MAX_FLIPS:,}.",
    )
    seed: int = _testing(
        DEFAULT_SEED,
        "N",
        "Seed of the random numbers.",
        valid=lambda seed: seed >= 0,
        otherwise="must be 0 or more.",
    )
    weight: Weight = _testing("samples", None, "Average ranks over samples, or elapsed time.")

    margin: Margin | None = section("Summaries and ratios")(
        None,
        "M|LO:HI",
        "Test equivalence: is the effect inside this? With --log, ratios.",
        parse=Margin.parse,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.margin is None or self.alpha < 0.5, "--margin needs an --alpha below 0.5.")

    @classmethod
    def asked(
        cls, given: Mapping[str, Any], lacks: Callable[[str], object] = lambda _: None
    ) -> Self:
        """What the method `all` means depends on the design, which `lacks` some."""
        usual = SCAN if lacks(SDRT.name) else SDRT
        names = [usual.name] if given.get("method") is None else texts(given["method"])
        methods = expand_methods(names, given.get("alternative") or "two-sided", lacks)
        return cls.of({**given, "method": methods})


@dataclass(frozen=True, kw_only=True)
class LocateSettings(Options):
    """What `locate` has in place of the tests."""

    method: LocatorName = _testing(
        MAX_T.name, None, "max-t tests each time; scan finds broad effects better."
    )
    per: LocatedRow = _testing("region", None, "What a row of the table is.")
