"""Columns that say which rows to use, such as kept or excluded."""

import re
from collections.abc import Sequence

from pairfn_cli.reading.roles import column_key

_KEEPS = re.compile(
    "ke(ep|pt)|valid(?!ity)|good|^(is)?(ok|used?)$|clean|usable|inclu|accept|qc|quality|^anl.*fl$"
)
_DROPS = re.compile(
    "exclu|reject|bad|art[ei]fact|outlier|error|invalid|unclean|unusable|drop|discard|omit|remove"
    "|fail|practice|blink|broken"
)
# CDISC's and NONMEM's columns about a record, and the usual words for a spoilt sample.
_OF_SAMPLES = re.compile(
    "blfl$|^anl.*fl$|^(dtype|evid|mdv|amt|cmt|cens|bl?[lo]?q|bql)$|art[ei]fact|blink|spike|outlier"
)
_JUDGES = re.compile("status|check|flag|rating|verdict")
_YES = {"yes", "y", "true", "1"}
_NO = {"no", "n", "false", "0", ""}
_GOOD = {"good", "ok", "valid", "clean", "pass", "keep", "kept", "accept", "accepted", "included"}


def is_flag(name: str, levels: Sequence[str]) -> bool:
    """Whether a column says which rows to use."""
    key = column_key(name)
    is_yes_or_no = {level.casefold() for level in levels} <= _YES | _NO
    named = _KEEPS.search(key) or _DROPS.search(key) or key.endswith(("flag", "flagged", "fl"))
    return bool(is_yes_or_no and named) or sound_level(name, levels) is not None


def marks_samples(name: str) -> bool:
    """Whether a column's name says that each cell is about one row, and not about a curve."""
    return bool(_OF_SAMPLES.search(column_key(name)))


def says_what_to_keep(name: str) -> bool:
    """Whether a column's name, such as 'valid' or 'include', says that it marks the good rows."""
    key = column_key(name)
    return bool(_KEEPS.search(key)) and not _DROPS.search(key)


def sound_level(name: str, levels: Sequence[str]) -> str | None:
    """Return the level of a flag that marks the rows to use, if the words leave no doubt."""
    key = column_key(name)
    # A cue may be valid too, and is then a factor.
    words = _GOOD if _KEEPS.search(key) or _JUDGES.search(key) else set()
    if {level.casefold() for level in levels} <= _YES | _NO:
        words = _NO if _DROPS.search(key) else _YES if _KEEPS.search(key) else set()
    sound = [level for level in levels if level.casefold() in words]
    return sound[0] if len(sound) == 1 and len(levels) <= 3 else None
