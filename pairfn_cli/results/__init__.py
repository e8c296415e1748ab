"""Frozen results. Every output format, and the Python API, is a view of these."""

import sys

from pairfn_cli.common import notices
from pairfn_cli.results.collection import Results
from pairfn_cli.results.records import (
    Analysis,
    Comparison,
    Contribution,
    DesignKind,
    DesignSummary,
    Effect,
    Equivalence,
    EquivalentTimes,
    Failure,
    Location,
    ModelVariable,
    Order,
    PeriodEffect,
    Point,
    Preparation,
    Region,
    Sketch,
    Smoothing,
    TimeSpan,
    Trials,
)

__all__ = [
    "Analysis",
    "Comparison",
    "Contribution",
    "DesignKind",
    "DesignSummary",
    "Effect",
    "Equivalence",
    "EquivalentTimes",
    "Failure",
    "Location",
    "ModelVariable",
    "Order",
    "PeriodEffect",
    "Point",
    "Preparation",
    "Region",
    "Results",
    "Sketch",
    "Smoothing",
    "TimeSpan",
    "Trials",
]

# Results that the first release pickled look for their warnings under this name.
sys.modules.setdefault("pairfn_cli.notices", notices)
