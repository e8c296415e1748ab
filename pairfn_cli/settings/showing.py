"""The options that change how results are shown, and never a number."""

from dataclasses import dataclass

from pairfn_cli.settings.options import Options, section

_MAX_DIGITS = 12


@dataclass(frozen=True, kw_only=True)
class ShowSettings(Options):
    """How results are written in tables and sentences."""

    digits: int | None = section("Output")(
        None,
        "N",
        "Write means, SDs and effects with this many decimals. By default the decimals follow "
        "from the spread of the data. Ratios keep at least 2, and JSON and CSV are not rounded.",
        valid=lambda n: 0 <= n <= _MAX_DIGITS,
        otherwise=f"must lie between 0 and {_MAX_DIGITS}.",
    )
