"""The options of `describe`."""

from dataclasses import dataclass

from pairfn_cli.settings.analysis import ALPHA_CHECK, DEFAULT_ALPHA, DescribedRow
from pairfn_cli.settings.checking import check_call, ignored_options
from pairfn_cli.settings.options import Options, section
from pairfn_cli.settings.reading import InputSettings

ONLY_COMPARE = ignored_options("describe")
_option = section("Options")


@dataclass(frozen=True, kw_only=True)
class DescribeSettings(Options):
    """What `describe` has in place of the tests."""

    per: DescribedRow = _option("cell", None, "What a row of the table and of CSV is.")
    alpha: float = _option(
        DEFAULT_ALPHA,
        "LEVEL",
        "The intervals have the level 1 - alpha.",
        **ALPHA_CHECK,
    )


@dataclass(frozen=True, kw_only=True)
class CellSettings(InputSettings):
    """The same design, read with no comparison in mind."""

    compares = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_call("describe", self)
