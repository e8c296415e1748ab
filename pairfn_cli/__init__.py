"""Do paired curves differ, by how much, and where?

The names in `__all__` are the whole public interface. They load on first use, so that the
command line starts without numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pairfn_cli.api.analyses import compare, describe, locate, plot, report, smooth
    from pairfn_cli.api.plans import run
    from pairfn_cli.api.simulations import power, simulate, study
    from pairfn_cli.common.errors import DataError, PairfnError, UsageError
    from pairfn_cli.results import Comparison, Location, Results
    from pairfn_cli.results.descriptions import Description

__version__ = "0.4.0"
__all__ = [
    "Comparison",
    "DataError",
    "Description",
    "Location",
    "PairfnError",
    "Results",
    "UsageError",
    "compare",
    "describe",
    "locate",
    "plot",
    "power",
    "report",
    "run",
    "simulate",
    "smooth",
    "study",
]
_HOMES = (
    "common.errors",
    "results",
    "results.descriptions",
    "api.analyses",
    "api.simulations",
    "api.plans",
)


def __getattr__(name: str) -> object:
    if name in __all__:
        for home in _HOMES:
            if hasattr(module := import_module(f"{__name__}.{home}"), name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
