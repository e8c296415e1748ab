"""The options of `describe`."""

from dataclasses import dataclass

from pairfn_cli.settings.analysis import ALPHA_CHECK, DEFAULT_ALPHA, DescribedRow
from pairfn_cli.settings.checking import check_call, ignored_options
from pairfn_cli.settings.methods import MeansMethod
from pairfn_cli.settings.options import Options, section
from pairfn_cli.settings.reading import InputSettings

ONLY_COMPARE = ignored_options("describe")
_option = section("Options")


@dataclass(frozen=True, kw_only=True)
class DescribeSettings(Options):
    """The options that only `describe` has."""

    per: DescribedRow = _option(
        "cell",
        None,
        "Choose what one row of the table describes. A cell is a condition, a group or a "
        "combination of factor levels.",
    )
    method: MeansMethod | None = _option(
        None,
        None,
        "Add the least-squares means of the mixed model for repeated measures, which allow for "
        "missed visits and dropout.",
    )
    alpha: float = _option(
        DEFAULT_ALPHA,
        "LEVEL",
        "Give intervals with the level 1 - alpha.",
        **ALPHA_CHECK,
    )

    @property
    def models(self) -> tuple[str, ...]:
        """The method whose means are asked for, if any."""
        return (self.method,) if self.method else ()


@dataclass(frozen=True, kw_only=True)
class CellSettings(InputSettings):
    """How `describe` reads a design. It keeps every curve, because it compares nothing."""

    compares = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_call("describe", self)
