"""The warnings that void a claim of error control, in words for a paper."""

from collections.abc import Iterable

from pairfn_cli.common.wording import in_words
from pairfn_cli.results.records import Comparison, Location

_CAVEATS = {
    "angles-opposed": "the angles lay half a turn apart",
    "censored-as-missing": "censored values were dropped as missing",
    "factor-pooled": "trials were averaged over a factor that was unevenly shared",
    "fit-out-of-range": "the smoothed curves left the range of the data",
    "gaps-in-summary": "gaps may have moved the summaries",
    "groups-averaged": "curves of different groups were averaged",
    "lone-sequence": "one order rested on one subject",
    "period-ignored": "a period effect was not allowed for",
    "skewed-values": "the values were skewed",
    "suspect-code": "one recurring value may be a code for missing data",
    "unequal-coverage": "the curves that were compared covered different times",
    "unequal-spread": "the groups differed in spread",
    "unequal-trials": "the curves were means of unequal numbers of trials",
    "values-look-circular": "the values may be angles that wrap",
}


def caveats(results: Iterable[Comparison | Location]) -> str:
    """Why their error rates may not hold, after 'because'; empty if nothing says so."""
    codes = {notice.code for result in results for notice in result.warnings}
    return in_words(reason for code, reason in _CAVEATS.items() if code in codes)
