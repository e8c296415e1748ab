"""Do paired curves differ, by how much, and where?

The names in `__all__` are the whole public interface. They load on first use, so that the
command line starts without numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pairfn_cli.api import compare, locate, plot
    from pairfn_cli.common.errors import DataError, PairfnError, UsageError
    from pairfn_cli.results import Comparison, Location, Results

__version__ = "0.1.0"
__all__ = [
    "Comparison",
    "DataError",
    "Location",
    "PairfnError",
    "Results",
    "UsageError",
    "compare",
    "locate",
    "plot",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "common.errors" if name.endswith("Error") else "api" if name.islower() else "results"
    return getattr(import_module(f"{__name__}.{home}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
