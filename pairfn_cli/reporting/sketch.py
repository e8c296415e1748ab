"""The mean difference as one line of bars, for a terminal."""

import math
from collections.abc import Sequence

from pairfn_cli.reporting.text.document import Screen
from pairfn_cli.reporting.text.phrases import size_of
from pairfn_cli.results.records import Comparison, Location


def _bars(means: Sequence[float], screen: Screen) -> str:
    bars = "▁▂▃▄▅▆▇█" if screen.unicode else "_.:-=+*#"
    low, high = _extremes(means)
    return "".join(
        " " if math.isnan(mean) else bars[round((mean - low) / ((high - low) or 1) * 7)]
        for mean in means
    )


def sketch_facts(result: Comparison | Location, screen: Screen) -> list[tuple[str, str]]:
    if (sketch := result._sketch) is None or not screen.terminal:
        return []
    low, high = (size_of(result, mean) for mean in _extremes(sketch.means))
    return [
        ("Ratio" if result.preparation.log else "Difference", _bars(sketch.means, screen)),
        ("", f"the mean, from time {sketch.start} to {sketch.end}; lowest {low}, highest {high}"),
    ]


def _extremes(means: Sequence[float]) -> tuple[float, float]:
    known = [mean for mean in means if not math.isnan(mean)] or [0.0]
    return min(known), max(known)
