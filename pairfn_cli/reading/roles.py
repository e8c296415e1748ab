"""What a column's name says about its role."""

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

NUMBERED = "(id|no|nr|num|number|index)?"
TRIAL = re.compile(f"(trial|rep|repeat|repetition|replicate){NUMBERED}")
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
        "|^(pp?t?|s|sub|rec|record|case)?id$|^(mouse|rat|dog|cat|pig|monkey|rabbit|sub|pp)(id|no|nr)?$"
    ),
    "time": "time|elapsed|^(sec|min|month|year|sample|position|percent|pct)s?$",
    "condition": "cond|treat|trt|interven",
}
_CONDITION_WORDS = (
    "control ctrl ctl con placebo plac pbo pla sham vehicle saline baseline pre before post after "
    "drug active treatment treated trt intervention exp experimental verum left right"
)
CONDITION_WORDS = frozenset(_CONDITION_WORDS.split())
PERIOD = re.compile(f"(study|a|treatment|trt)?(period|prd|per|visit|session|occasion){NUMBERED}")
SEQUENCE = re.compile(f"(treatment|trt)?(sequence|seq|order){NUMBERED}")
GROUP = re.compile(f"(group|grp|arm|cohort|site|centre|center|study|sex|gender){NUMBERED}")
ATTRIBUTE = re.compile(f"(group|grp|arm|cohort|centre|center|sex|gender){NUMBERED}")
_LETTER = re.compile(r"[^\W\d]")


@lru_cache(maxsize=4096)
def column_key(name: str) -> str:
    """Return a name without its case, spacing, punctuation and trailing unit."""
    if name.isascii() and name.isalnum():  # the quick way, for a matrix with many columns
        return name.lower()
    bare = without_unit(unicodedata.normalize("NFKC", name))
    return re.sub(r"[\W_]", "", bare.casefold())


def name_suggests(name: str, role: str) -> int:
    """Score how strongly a column's name suggests a role, from 0 to 3.

    For the subject, 'Subject' scores 3, the synonym 'id' 2, the hint in 'patient_code' 1, and any
    other name 0.
    """
    key = column_key(name)
    if key == role or key in SYNONYMS[role]:
        return 3 if key == role else 2
    return int(role in _HINTS and bool(re.search(_HINTS[role], key)))


def describes_design(name: str) -> bool:
    """Whether a name is that of a trial, a period, a sequence or a group."""
    return any(kind.fullmatch(column_key(name)) for kind in (TRIAL, PERIOD, SEQUENCE, GROUP))


def count_roles(row: Sequence[str], settings: InputSettings) -> int:
    """Count how many of the four roles a row names. The more, the likelier it is the header."""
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
