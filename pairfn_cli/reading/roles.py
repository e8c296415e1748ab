"""What a column's name says of its part."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from pairfn_cli.common.units import without_unit
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.values import split_commas

_SYNONYMS = {
    "subject": "subjects subjectid subj subjid usubjid id participant participantid patient "
    "patientid person animal animalid",
    "condition": "conditions cond treatment trt arm intervention group",
    "time": "times t timepoint timepoints timestamp datetime elapsed elapsedtime timems "
    "timesec timemin timeh ms second seconds minute minutes hour hours day days week weeks frame",
    "value": "values val measurement response result",
}
SYNONYMS = {role: frozenset(words.split()) for role, words in _SYNONYMS.items()}
ROW_NAMES = re.compile(r"|x|1|index|row|rownames?|unnamed0|indexlevel0")

_NUMBERED = "(id|no|nr|num|number|index)?"
TRIAL = re.compile(f"(trial|rep|repeat|repetition|replicate){_NUMBERED}")
# What follows only guides suggestions, which the structure of the data must bear out.
COUNTER = re.compile(
    r".*trial.*|(run|block|stride|step|cycle|epoch|sweep|item|stim|row|obs|record|index|file|rep).*"
)
MEASURED = re.compile(
    "(signal|measure|measurement|variable|var|parameter|param|analyte|metric|outcome|endpoint"
    "|biomarker)(s|name|type|code|cd)?"
)
_HINTS = {
    "subject": (
        "subj|participant|patient|person|animal|volunteer|athlete|child|student"
        "|^(pp?t?|s|sub|rec|case)?id$|^(mouse|rat|dog|cat|pig|monkey|rabbit|sub|pp)(id|no|nr)?$"
    ),
    "time": "time|elapsed|^(sec|min|month|year|sample|position|percent|pct)s?$",
    "condition": "cond|treat|trt|interven",
}
# The names that CDISC's standards for trial data give to each part, the best first.
CDISC = {
    "subject": ("usubjid",),
    "time": ("atptn", "avisitn"),
    "value": ("aval",),
    "condition": ("trtp", "trt01p", "trta", "trt01a"),
    "by": ("paramcd",),
}
VISIT = re.compile(f"(study|a|clinic)?vis(it)?(n|{_NUMBERED})")
NO_SUBJECT = re.compile(
    r"age(y|yrs?|years?|group|months?)?|(body)?(weight|mass|height)(kg|cm|m)?|bmi|dose|speed|load"
    r"|(video|clip|image|picture|word|channel|electrode|sensor|muscle|region|date|class|label|state"
    rf"|score|year)s?{_NUMBERED}"
)
_KEEPS = re.compile(
    "ke(ep|pt)|valid|good|ok|clean|usable|use[d]?$|inclu|accept|qc|quality|^anl.*fl$"
)
_DROPS = re.compile(
    "exclu|reject|bad|art[ei]fact|outlier|error|invalid|unclean|unusable|drop|discard|omit|remove"
    "|fail|practice|blink|broken"
)
_YES = {"yes", "y", "true", "1"}
_NO = {"no", "n", "false", "0", ""}
_GOOD = {"good", "ok", "valid", "clean", "pass", "keep", "kept", "accept", "accepted", "included"}
_CONDITION_WORDS = (
    "control ctrl ctl con placebo plac pbo pla sham vehicle saline baseline pre before post after "
    "drug active treatment treated trt intervention exp experimental verum left right"
)
CONDITION_WORDS = frozenset(_CONDITION_WORDS.split())
PERIOD = re.compile(f"(study|a|treatment|trt)?(period|prd|per|visit|session|occasion){_NUMBERED}")
SEQUENCE = re.compile(f"(treatment|trt)?(sequence|seq|order){_NUMBERED}")
GROUP = re.compile(f"(group|grp|arm|cohort|site|centre|center|study|sex|gender){_NUMBERED}")
ATTRIBUTE = re.compile(f"(group|grp|arm|cohort|centre|center|sex|gender){_NUMBERED}")
_LETTER = re.compile(r"[^\W\d]")


@lru_cache(maxsize=4096)
def column_key(name: str) -> str:
    """A name without its case, spacing, punctuation and trailing unit."""
    bare = without_unit(unicodedata.normalize("NFKC", name))
    return re.sub(r"[\W_]", "", bare.casefold())


def name_suggests(name: str, role: str) -> int:
    """3 for the role's own name, 2 for a synonym, 1 for a name that has one in it, or else 0."""
    key = column_key(name)
    if key == role or key in SYNONYMS[role]:
        return 3 if key == role else 2
    return int(role in _HINTS and bool(re.search(_HINTS[role], key)))


def is_flag(name: str, levels: Sequence[str]) -> bool:
    """Whether a column says which rows to use."""
    key = column_key(name)
    is_yes_or_no = {level.casefold() for level in levels} <= _YES | _NO
    named = _KEEPS.search(key) or _DROPS.search(key) or key.endswith(("flag", "flagged", "fl"))
    return bool(is_yes_or_no and named) or sound_level(name, levels) is not None


def sound_level(name: str, levels: Sequence[str]) -> str | None:
    """The level of a flag that marks the rows to use, if the words leave no doubt."""
    key = column_key(name)
    words = _GOOD
    if {level.casefold() for level in levels} <= _YES | _NO:
        words = _NO if _DROPS.search(key) else _YES if _KEEPS.search(key) else set()
    sound = [level for level in levels if level.casefold() in words]
    return sound[0] if len(sound) == 1 and len(levels) <= 3 else None


def describes_design(name: str) -> bool:
    return any(kind.fullmatch(column_key(name)) for kind in (TRIAL, PERIOD, SEQUENCE, GROUP))


def count_roles(row: Sequence[str], settings: InputSettings) -> int:
    """How many of the four parts a row names: the more, the likelier it is the header."""
    asked = {
        "subject": [settings.subject_column or ""],
        "condition": [settings.condition or ""],
        "time": [settings.time_column or ""],
        "value": split_commas(settings.value),
    }
    given = {name for names in asked.values() for name in names}
    keys = {column_key(cell) for cell in row if _LETTER.search(cell) or cell in given} - {""}
    return sum(
        not keys.isdisjoint([role, *SYNONYMS[role], *map(column_key, names)])
        for role, names in asked.items()
    )
