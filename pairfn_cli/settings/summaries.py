"""The summaries that --summary takes. `curves/summaries.py` has the function of each."""

from typing import Any, Literal, NamedTuple

from pairfn_cli.settings.options import choose
from pairfn_cli.settings.values import split_commas, texts


class Summary(NamedTuple):
    """One way to reduce a curve to a number, with the words that reports use for it."""

    unit: Literal["value", "area", "time", "rate"]
    noun: str  # in a warning
    phrase: str  # with what it is a summary of; `results/quantity.py` fills in the braces
    definition: str  # in the methods
    peak: int = 0  # 1 where the highest value must lie inside the times, −1 the lowest
    grows_with_noise: bool = False
    incremental: bool = False  # of the rise above the baseline or, with none, the first value
    linear: bool = False  # in the values, so that it holds for imputed curves

    def defined(self, has_baseline: bool) -> str:
        return self.definition.format(start=start_of_area(has_baseline))


def start_of_area(has_baseline: bool) -> str:
    return "baseline" if has_baseline else "first value"


SUMMARIES = {
    "auc": Summary(
        "area",
        "the area under the curve",
        "area under the curve{of_curve}",
        "its area (trapezoidal rule)",
        linear=True,
    ),
    "iauc": Summary(
        "area",
        "the incremental area",
        "incremental area under the curve{of_outcome}",
        "its area above its {start} (ignoring any part below)",
        incremental=True,
        grows_with_noise=True,
    ),
    "mean": Summary(
        "value",
        "the mean over time",
        "time-averaged {name}",
        "its time average (its area divided by its duration)",
        linear=True,
    ),
    "max": Summary(
        "value", "the maximum", "maximum {name}", "its highest value", 1, grows_with_noise=True
    ),
    "min": Summary(
        "value", "the minimum", "minimum {name}", "its lowest value", -1, grows_with_noise=True
    ),
    "range": Summary(
        "value",
        "the range",
        "range{of_outcome}",
        "its range (the highest minus the lowest value)",
        grows_with_noise=True,
    ),
    "time-of-max": Summary(
        "time",
        "the time of the maximum",
        "time of the maximum{measured}",
        "the time at which it first reached its highest value",
        1,
    ),
    "time-of-min": Summary(
        "time",
        "the time of the minimum",
        "time of the minimum{measured}",
        "the time at which it first reached its lowest value",
        -1,
    ),
    "half-area": Summary(
        "time",
        "the half-area time",
        "half-area time{of_outcome}",
        "the time by which half of its area above its {start} had accumulated",
        incremental=True,
    ),
    "slope": Summary(
        "rate", "the slope", "slope{of_trend} over time", "its least-squares slope", linear=True
    ),
}


def in_ratios(log: bool, summary: str | None) -> bool:
    """Return whether an effect is a ratio. The slope of logarithms is a rate, and not a ratio."""
    return log and (summary is None or SUMMARIES[summary].unit != "rate")


def parse_summaries(given: Any, flag: str) -> tuple[str, ...]:
    """Return the names of the summaries, each once, and refuse any that is unknown."""
    names = split_commas(texts(given))
    return tuple(dict.fromkeys(choose(flag, name, list(SUMMARIES)) for name in names))
