"""What the user chose, checked once. The command line and the Python API both build these."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar, cast, get_args

from pairfn_cli.common.errors import require

Method = Literal["sdrt", "fst-int", "fst-suff", "omnibus", "scan"]
Alternative = Literal["two-sided", "greater", "less"]
Adjustment = Literal["holm", "bh", "none"]
Smoother = Literal["auto", "face", "sc", "none"]
Locator = Literal["max-t", "scan", "cluster"]
Weight = Literal["samples", "time"]
Drawn = Literal["smoothed", "observed"]
Process = Literal["gaussian", "t"]
Shape = Literal["none", "linear", "parabola", "crossing", "bump", "plateau", "constant"]
Preset = Literal["table1", "table2", "power", "power-sc"]

PAPER_METHODS: tuple[Method, ...] = ("sdrt", "fst-int", "fst-suff")
DEFAULT_ALPHA = 0.05
DEFAULT_FLIPS = 9_999
DEFAULT_PVE = 0.99
DEFAULT_SEED = 0
DEFAULT_KNOTS = 35
DEFAULT_BASIS = 10
DEFAULT_N = 30
DEFAULT_TIMES = 120
DEFAULT_RHO = 0.5
MAX_FLIPS = 10_000_000

Choice = TypeVar("Choice", bound=str)


def choose(flag: str, given: str, choices: Sequence[Choice]) -> Choice:
    require(given in choices, f"{flag} takes {', '.join(choices)}; not '{given}'.")
    return choices[choices.index(given)]


def split_commas(
    entries: Iterable[str], is_whole: Callable[[str], bool] = lambda _: False
) -> list[str]:
    """The items of an option that repeats and takes comma lists. A whole name keeps its commas."""
    return [
        item.strip()
        for entry in entries
        for item in ([entry] if is_whole(entry) else entry.split(","))
    ]


def expand_methods(
    names: Iterable[str], alternative: str, lacks: Callable[[str], object] = lambda _: None
) -> tuple[Method, ...]:
    """Spell out `all`: the paper's tests and the omnibus test, as far as the call defines them."""
    four: tuple[Method, ...] = (*PAPER_METHODS, "omnibus")
    everything = [one for one in four[: 3 + (alternative == "two-sided")] if not lacks(one)]
    methods: list[Method] = []
    for name in split_commas(names):
        choose("--method", name, (*get_args(Method), "all"))
        methods.extend(everything if name == "all" else [cast(Method, name)])
    return tuple(dict.fromkeys(methods))


@dataclass(frozen=True)
class SmoothSettings:
    """The FPCA that comes before a test."""

    smooth: Smoother = "auto"
    pve: float = DEFAULT_PVE
    components: int | None = None
    knots: int = DEFAULT_KNOTS
    basis: int = DEFAULT_BASIS

    def __post_init__(self) -> None:
        choose("--smooth", self.smooth, get_args(Smoother))
        require(0 < self.pve <= 1, "--pve is a share above 0 and at most 1, such as 0.99.")
        require(self.components is None or self.components >= 1, "--components must be 1 or more.")
        require(1 <= self.knots <= 500, "--knots must lie between 1 and 500.")
        require(3 <= self.basis <= 40, "--basis must lie between 3 and 40.")


@dataclass(frozen=True)
class InferenceSettings:
    """The tests and their levels."""

    methods: tuple[Method, ...] = ("sdrt",)
    alternative: Alternative = "two-sided"
    alpha: float = DEFAULT_ALPHA
    adjust: Adjustment = "holm"
    flips: int = DEFAULT_FLIPS
    seed: int = DEFAULT_SEED
    weight: Weight = "samples"

    def __post_init__(self) -> None:
        choose("--alternative", self.alternative, get_args(Alternative))
        choose("--adjust", self.adjust, get_args(Adjustment))
        choose("--weight", self.weight, get_args(Weight))
        require(bool(self.methods), "--method needs at least one test.")
        require(
            math.isfinite(self.alpha) and 1e-12 <= self.alpha < 1,
            "--alpha must lie between 0 and 1, such as 0.05.",
        )
        require(1 <= self.flips <= MAX_FLIPS, f"--flips must lie between 1 and {MAX_FLIPS:,}.")
        require(self.seed >= 0, "--seed must be 0 or more.")
        require(
            self.alternative == "two-sided" or "omnibus" not in self.methods,
            "The omnibus test is two-sided only. Drop --alternative, or choose another --method.",
        )
