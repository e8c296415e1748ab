"""Names of columns that only guide suggestions. The reader never goes by them."""

import re

from pairfn_cli.reading.roles import NUMBERED, column_key, name_suggests

# The names that CDISC's standards for trial data give to each part, the best first.
CDISC = {
    "subject": ("usubjid",),
    "time": ("atptn", "avisitn"),
    "value": ("aval",),
    "condition": ("trtp", "trt01p", "trta", "trt01a"),
    "by": ("paramcd",),
}
VISIT = re.compile(f"(study|a|clinic)?vis(it)?(n|{NUMBERED})|(redcap)?eventname")
TRIAL_LABEL = re.compile(r"(trial|rep|run|block|stride)\W?\d+", re.IGNORECASE)
# Places that are recorded side by side, and usually analysed one at a time.
PLACE = re.compile(
    f"(joint|channel|chan|electrode|muscle|sensor|roi|axis|plane)(s|name|label|{NUMBERED})"
)
NO_SUBJECT = re.compile(
    r"age(y|yrs?|years?|group|months?)?|(body)?(weight|mass|height)(kg|cm|m)?|bmi|dose|speed|load"
    r"|(video|clip|image|picture|word|channel|electrode|sensor|muscle|region|date|class|label|state"
    rf"|score|year)s?{NUMBERED}"
)


def holds_visits(name: str) -> bool:
    """Whether a column's name speaks of visits or of times."""
    key = column_key(name)
    return bool(VISIT.fullmatch(key) or key in CDISC["time"] or name_suggests(name, "time"))
