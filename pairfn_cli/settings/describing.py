"""The options of `describe`."""

from dataclasses import dataclass

from pairfn_cli.common.errors import require
from pairfn_cli.settings.analysis import ALPHA_CHECK, DEFAULT_ALPHA, DescribedRow
from pairfn_cli.settings.options import Options, section
from pairfn_cli.settings.reading import InputSettings

# They choose comparisons. `describe` takes them, so that a call of `test` can be repeated.
ONLY_COMPARE = ("overall", "all_pairs", "against", "joint", "contrasts")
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
        require(
            self.circular is None,
            "describe does not take --circular: angles that wrap have no ordinary mean or "
            "quartiles. If yours do not wrap, drop it.",
        )
