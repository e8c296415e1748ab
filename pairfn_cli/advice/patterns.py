"""Patterns that the names of columns, sheets or files bear out. None is ever applied unasked."""

import os
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import permutations
from pathlib import PurePosixPath

from pairfn_cli.advice.names import TRIAL_LABEL
from pairfn_cli.common.errors import LayoutError
from pairfn_cli.common.shell import Keywords
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.layouts.stems import names_a_time
from pairfn_cli.reading.roles import CONDITION_WORDS, column_key, name_suggests

_SEPARATORS = ("_/", "_/ -", "_/ .-")
_FEWEST_SUBJECTS = 4
_MOST_PATTERNS = 8
_NUMBERED = re.compile(r"(\D*)\d+")


def are_conditions(words: Collection[str]) -> bool:
    """Whether a few words look like conditions, because one is a word such as placebo or pre."""
    return 1 < len(words) <= 8 and not CONDITION_WORDS.isdisjoint(map(fold, words))


def are_subjects(words: Collection[str]) -> bool:
    """Whether words look like the labels of subjects, such as s1, s2, s3 and s4."""
    prefixes = {match[1] if (match := _NUMBERED.fullmatch(fold(word))) else None for word in words}
    if len(words) < _FEWEST_SUBJECTS or len(prefixes) > 1 or (prefix := prefixes.pop()) is None:
        return False
    return column_key(prefix) in ("", "s", "p") or name_suggests(prefix, "subject") > 0


def joining_option(error: LayoutError) -> Keywords:
    """Return the option that joins the sheets or files of a refusal, if their names show one."""
    if error.sheets and (pattern := _naming_pattern(error.sheets)):
        return {"sheet_names": pattern}
    if len(error.files) < 2:
        return {}
    root = os.path.commonpath(error.files)
    names = [PurePosixPath(path.relative_to(root).as_posix()) for path in error.files]
    suffixes = [name.suffix for name in names]
    suffix = max(sorted(set(suffixes)), key=suffixes.count)
    stems = [str(name).removesuffix(suffix) for name in names if name.suffix == suffix]
    pattern = _naming_pattern(stems)
    return {"file_names": pattern + suffix} if pattern else {}


def numbered_patterns(paths: Sequence[str]) -> list[str]:
    """Return the patterns that could join the elements of a cell array, such as knee.3.2.

    Nothing shows what their numbers stand for, so the user must choose.
    """
    numbered = (path.split(".") for path in paths)
    forms = Counter(tuple("" if step.isdecimal() else step for step in steps) for steps in numbered)
    patterns = []
    for form, count in forms.items():
        if count > 1 and form.count("") in (1, 2):
            for roles in permutations(("{subject}", "{condition}"), form.count("")):
                unused = iter(roles)
                patterns.append(".".join(step or next(unused) for step in form))
    n_others = sum(count == 1 for count in forms.values())
    return patterns if len(patterns) <= _MOST_PATTERNS and 4 * n_others < len(paths) else []


def _naming_pattern(names: Sequence[str]) -> str | None:
    """Return a pattern for sheets or files that each hold a subject, a condition or both."""
    for roles in (("subject", "condition"), ("condition",), ("subject",)):
        if pattern := find_pattern(names, roles):
            return pattern
    return None


def find_pattern(names: Sequence[str], roles: Sequence[str], outcomes: bool = False) -> str | None:
    """Return a pattern that gives each of `roles` its place in the commonest form of name.

    With `outcomes`, one more part may vary, and names the outcome or the trial.
    """
    for separators in _SEPARATORS:
        split = [re.split(f"([{separators}])", name) for name in names if name]
        forms = Counter(
            tuple(pieces[1::2]) for pieces in split if len(pieces) >= 2 * len(roles) - 1
        )
        for joints, _ in forms.most_common(1):
            rows = [pieces[::2] for pieces in split if tuple(pieces[1::2]) == joints]
            if words := _fields(rows, roles, outcomes):
                return "".join(
                    word + joint for word, joint in zip(words, (*joints, ""), strict=True)
                )
    glued = {match[1] for name in names if (match := re.fullmatch(r"([^\W\d_]+)\d+", name))}
    return (
        "{condition}{time}"
        if list(roles) == ["condition", "time"] and are_conditions(glued)
        else None
    )


def _fields(rows: list[list[str]], roles: Sequence[str], outcomes: bool) -> list[str] | None:
    """Return a field or a fixed word for each part of the names, if the roles fit in one way."""
    # A word that comes only once, where others repeat, belongs to a column of another kind.
    counts = [Counter(words) for words in zip(*rows, strict=True)]
    levels = [[word for word in tally if tally[word] > 1] or list(tally) for tally in counts]
    tests: dict[str, Callable[[Sequence[str]], bool]] = {
        "subject": are_subjects,
        "condition": are_conditions,
        "time": lambda words: 2 * sum(map(names_a_time, words)) > len(words),
    }
    varying = [place for place, part_levels in enumerate(levels) if len(part_levels) > 1]
    fits = [
        places
        for places in permutations(varying, len(roles))
        if all(tests[role](levels[place]) for role, place in zip(roles, places, strict=True))
    ]
    if len(fits) != 1 or len(varying) > len(roles) + outcomes:
        return None
    fields = {
        at: "trial" if all(map(TRIAL_LABEL.fullmatch, levels[at])) else "outcome" for at in varying
    }
    fields |= zip(fits[0], roles, strict=True)
    return [
        f"{{{fields[at]}}}" if at in fields else part_levels[0]
        for at, part_levels in enumerate(levels)
    ]
