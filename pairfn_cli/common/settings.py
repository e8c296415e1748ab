"""What the user chose, checked once. The command line and the Python API both build these."""

import codecs
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar, cast, get_args

from pairfn_cli.common.errors import UsageError

Method = Literal["sdrt", "fst-int", "fst-suff", "omnibus"]
Alternative = Literal["two-sided", "greater", "less"]
Adjustment = Literal["holm", "bh", "none"]
Smoother = Literal["auto", "face", "sc", "none"]
Duplicates = Literal["error", "mean", "median"]
Alignment = Literal["none", "start", "percent"]
Drawn = Literal["smoothed", "observed"]
Process = Literal["gaussian", "t"]
Shape = Literal["none", "linear", "parabola", "crossing", "bump", "constant"]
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


def require(holds: bool, message: str) -> None:
    if not holds:
        raise UsageError(message)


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


def expand_methods(names: Iterable[str], alternative: str) -> tuple[Method, ...]:
    """Spell out `all`, which holds the omnibus test only where that is defined: two-sided."""
    everything = get_args(Method) if alternative == "two-sided" else PAPER_METHODS
    methods: list[Method] = []
    for name in split_commas(names):
        choose("--method", name, (*get_args(Method), "all"))
        methods.extend(everything if name == "all" else [cast(Method, name)])
    return tuple(dict.fromkeys(methods))


@dataclass(frozen=True)
class InputSettings:
    """How a file becomes paired curves."""

    subject: str | None = None
    condition: str | None = None
    time: str | None = None
    value: tuple[str, ...] = ()
    wide: bool = False
    control: str | None = None
    treatment: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    duplicates: Duplicates = "error"
    window: str | None = None
    bin: str | None = None
    align: Alignment = "none"
    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    na: tuple[str, ...] = ()
    sheet: str | None = None

    def __post_init__(self) -> None:
        choose("--duplicates", self.duplicates, get_args(Duplicates))
        choose("--align", self.align, get_args(Alignment))
        require(self.decimal in (None, ".", ","), "--decimal takes '.' or ','.")
        require(
            self.separator is None
            or (len(self.separator.encode()) == 1 and self.separator not in '"\r\n\0'),
            "--sep takes one plain character, or the word tab.",
        )
        require(self.control not in self.treatment, "--control and --treatment must differ.")
        require(
            not (self.wide and self.time),
            "--time does not go with --wide, where the column names are the times.",
        )
        require(
            not (self.wide and len(self.value) > 1),
            "A wide file holds one outcome, so give --value at most once, as its name.",
        )
        for clause in self.where:
            require("=" in clause[1:], f"--where takes COLUMN=VALUE; not '{clause}'.")
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "".encode(self.encoding)
            except (LookupError, UnicodeError):
                raise UsageError(
                    f"--encoding '{self.encoding}' is unknown. Try utf-8, utf-16 or cp1252."
                ) from None

    @property
    def separator(self) -> str | None:
        return "\t" if self.sep in ("tab", "\\t") else self.sep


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

    def __post_init__(self) -> None:
        choose("--alternative", self.alternative, get_args(Alternative))
        choose("--adjust", self.adjust, get_args(Adjustment))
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

    def require_direction(self, inputs: InputSettings) -> None:
        require(
            self.alternative == "two-sided" or inputs.control is not None or bool(inputs.treatment),
            "A one-sided test needs its direction stated: give --control or --treatment.",
        )
