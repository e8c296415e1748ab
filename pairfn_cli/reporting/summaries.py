"""What each summary is called, in a sentence and in the methods."""

from typing import NamedTuple


class SummaryWords(NamedTuple):
    noun: str
    definition: str
    is_time: bool = False


SUMMARY_WORDS = {
    "auc": SummaryWords("the area under the curve", "its trapezoid area"),
    "iauc": SummaryWords(
        "the incremental area",
        "its area above its first value (crossings interpolated, and what lies below ignored)",
    ),
    "mean": SummaryWords("the mean over time", "its trapezoid area divided by its duration"),
    "max": SummaryWords("the maximum", "its highest observed value"),
    "min": SummaryWords("the minimum", "its lowest observed value"),
    "range": SummaryWords("the range", "its highest minus its lowest observed value"),
    "time-of-max": SummaryWords(
        "the time of the maximum", "the first time of its highest value", True
    ),
    "time-of-min": SummaryWords(
        "the time of the minimum", "the first time of its lowest value", True
    ),
    "half-area": SummaryWords(
        "the half-area time",
        "the time by which half of its area above its first value had passed",
        True,
    ),
}
