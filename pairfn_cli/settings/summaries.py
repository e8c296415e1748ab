"""The summaries that --summary takes. `curves/summaries.py` has the function of each."""

from typing import Any, Literal, NamedTuple

from pairfn_cli.settings.options import choose
from pairfn_cli.settings.values import split_commas, texts


class Summary(NamedTuple):
    """One way to reduce a curve to a number, with the words that reports use for it."""

    unit: Literal["value", "area", "time", "rate"]
    noun: str  # in a sentence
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
    "auc": Summary("area", "the area under the curve", "its trapezoid area", linear=True),
    "iauc": Summary(
        "area",
        "the incremental area",
        "its area above its {start} (crossings interpolated, and what lies below ignored)",
        incremental=True,
        grows_with_noise=True,
    ),
    "mean": Summary(
        "value", "the mean over time", "its trapezoid area divided by its duration", linear=True
    ),
    "max": Summary("value", "the maximum", "its highest observed value", 1, grows_with_noise=True),
    "min": Summary("value", "the minimum", "its lowest observed value", -1, grows_with_noise=True),
    "range": Summary(
        "value", "the range", "its highest minus its lowest observed value", grows_with_noise=True
    ),
    "time-of-max": Summary(
        "time", "the time of the maximum", "the first time of its highest value", 1
    ),
    "time-of-min": Summary(
        "time", "the time of the minimum", "the first time of its lowest value", -1
    ),
    "half-area": Summary(
        "time",
        "the half-area time",
        "the time by which half of its area above its {start} had passed",
        incremental=True,
    ),
    "slope": Summary("rate", "the slope", "its least-squares slope on time", linear=True),
}


def in_ratios(log: bool, summary: str | None) -> bool:
    """Return whether an effect is a ratio. The slope of logarithms is a rate, and not a ratio."""
    return log and (summary is None or SUMMARIES[summary].unit != "rate")


def parse_summaries(given: Any, flag: str) -> tuple[str, ...]:
    """Return the names of the summaries, each once, and refuse any that is unknown."""
    names = split_commas(texts(given))
    return tuple(dict.fromkeys(choose(flag, name, list(SUMMARIES)) for name in names))
