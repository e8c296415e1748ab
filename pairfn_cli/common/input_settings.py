"""How a file becomes curves, and which of them are compared. Checked once."""

import codecs
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

from pairfn_cli.common.errors import UsageError, require
from pairfn_cli.common.pattern import Pattern, compile_pattern
from pairfn_cli.common.settings import InferenceSettings, choose, split_commas

Duplicates = Literal["error", "mean", "median"]
Alignment = Literal["none", "start", "percent"]

# The options of a design that cannot share a call, and the way out.
_CLASHES = {
    ("period", "between"): "To see each group's crossover, use --by for the groups.",
    ("overall", "between"): "Compare the groups on each pair of conditions with --all-pairs.",
    ("overall", "circular"): "Angles are compared two conditions at a time: use --all-pairs.",
    **{
        ("against", other): "--against tests one curve for each subject; pick it with --where."
        for other in ("period", "between", "overall", "all_pairs", "control")
    },
    **{
        ("joint", other): "--joint goes with two conditions, --all-pairs or --against."
        for other in ("period", "between", "overall")
    },
}


@dataclass(frozen=True, kw_only=True)
class DesignSettings:
    """Which curves are compared."""

    control: str | None = None
    treatment: tuple[str, ...] = ()
    period: str | None = None
    between: str | None = None
    overall: bool = False
    all_pairs: bool = False
    against: float | None = None
    change: str | None = None
    circular: float | None = None
    joint: bool = False

    def __post_init__(self) -> None:
        require(self.control not in self.treatment, "--control and --treatment must differ.")
        for (one, other), remedy in _CLASHES.items():
            require(
                not (self._has(one) and self._has(other)),
                f"{_flag(one)} does not go with {_flag(other)}. {remedy}",
            )
        require(abs(self.against or 0) < 1e150, "--against must be a finite number.")
        require(
            self.circular is None or (math.isfinite(self.circular) and self.circular > 0),
            "--circular takes the length of one turn, such as 360.",
        )
        require(
            self.change is None or len(self.change_levels) == 2,
            f"--change takes COLUMN=FROM,TO with two different levels; not '{self.change}'.",
        )
        require(
            "=" not in (self.between or "") or len(self.between_levels) >= 2,
            f"--between takes COLUMN, or COLUMN=A,B with two or more groups; not '{self.between}'.",
        )

    def _has(self, name: str) -> bool:
        return getattr(self, name) is not None and getattr(self, name) is not False

    @property
    def change_levels(self) -> list[str]:
        return _levels(self.change)

    @property
    def between_levels(self) -> list[str]:
        return _levels(self.between)

    @property
    def one_condition_serves(self) -> bool:
        return self.against is not None or self.between is not None

    @property
    def unpaired_flag(self) -> str | None:
        """The option, if any, that relabels by something other than sign flips."""
        return next(map(_flag, filter(self._has, ("period", "between", "overall"))), None)

    def lacks(self, method: str) -> str | None:
        """The option under which a method is not defined, if there is one."""
        if self.joint and method not in ("sdrt", "scan", "max-t"):
            return "--joint"
        return self.unpaired_flag if method in ("fst-suff", "cluster") else None

    def require_support(self, inference: InferenceSettings, *methods: str) -> None:
        for method in methods:
            flag = self.lacks(method)
            others = "sdrt, scan" if self.joint else "sdrt, fst-int, omnibus, scan"
            require(
                flag is None, f"{method} does not go with {flag}, which takes {others} or max-t."
            )
        if inference.alternative == "two-sided":
            return
        require(
            not (self.overall or self.joint or len(self.between_levels) > 2),
            "--overall, --joint and three or more groups have no direction. Drop --alternative.",
        )
        require(
            self.between is None or bool(self.between_levels),
            "A one-sided test needs its direction stated: give --between COLUMN=A,B for B - A.",
        )
        require(
            self.one_condition_serves or self.control is not None or bool(self.treatment),
            "A one-sided test needs its direction stated: give --control or --treatment.",
        )
        require(not self.all_pairs, "--all-pairs is two-sided only. Drop --alternative.")


@dataclass(frozen=True, kw_only=True)
class InputSettings(DesignSettings):
    """The design, and how to find its curves in a file."""

    subject: str | None = None
    condition: str | None = None
    time: str | None = None
    value: tuple[str, ...] = ()
    wide: bool = False
    names: str | None = None
    sheet_names: str | None = None
    file_names: str | None = None
    pair_by_position: bool = False
    time_labels: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    duplicates: Duplicates = "error"
    window: str | None = None
    baseline: str | None = None
    bin: str | None = None
    align: Alignment = "none"
    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    na: tuple[str, ...] = ()
    sheet: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        choose("--duplicates", self.duplicates, get_args(Duplicates))
        choose("--align", self.align, get_args(Alignment))
        require(self.decimal in (None, ".", ","), "--decimal takes '.' or ','.")
        require(
            self.separator is None
            or (len(self.separator.encode()) == 1 and self.separator not in '"\r\n\0'),
            "--sep takes one plain character, or the word tab.",
        )
        for clause in self.where:
            require("=" in clause[1:], f"--where takes COLUMN=VALUE; not '{clause}'.")
        self._check_layout()
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "".encode(self.encoding)
            except (LookupError, UnicodeError):
                raise UsageError(
                    f"--encoding '{self.encoding}' is unknown. Try utf-8, utf-16 or cp1252."
                ) from None

    def _check_layout(self) -> None:
        require(
            not (self.wide and self.time),
            "--time does not go with --wide, where the column names are the times.",
        )
        require(
            not (self.wide and self.names),
            "--wide does not go with --names. Put {time} in the pattern instead.",
        )
        require(
            not (self.sheet and self.sheet_names),
            "--sheet picks one sheet and --sheet-names joins several. Give one of them.",
        )
        fields = [name for pattern in self.patterns.values() for name in pattern.fields]
        fields += ["time"] * self.wide
        for name in fields:
            require(fields.count(name) == 1, f"{{{name}}} is given by two options. Keep one.")
        require(
            not (self.pair_by_position and (self.subject or "subject" in fields)),
            "--pair-by-position is for data with no subject labels. Drop it, or the subject.",
        )
        require(
            not self.names or "outcome" in fields or len(self.value) <= 1,
            "--names has no {outcome}, so give --value at most once, as the outcome's name.",
        )
        for entry in split_commas(self.time_labels):
            name, _, time = entry.rpartition("=")
            require(
                bool(name.strip() and time.strip()),
                f"--time-labels takes NAME=TIME, such as rest=0,post=10; not '{entry}'.",
            )

    @cached_property
    def patterns(self) -> dict[str, Pattern]:
        return {
            name: compile_pattern(text, _flag(name))
            for name in ("names", "sheet_names", "file_names")
            if (text := getattr(self, name)) is not None
        }

    @property
    def separator(self) -> str | None:
        return "\t" if self.sep in ("tab", "\\t") else self.sep


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _levels(clause: str | None) -> list[str]:
    column, _, levels = (clause or "").partition("=")
    return list(dict.fromkeys(filter(None, split_commas([levels])))) if column else []
