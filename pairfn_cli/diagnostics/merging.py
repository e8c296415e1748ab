"""Merge the warnings and notes that repeat across the analyses of a call."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pairfn_cli.common.notices import Notice
from pairfn_cli.common.wording import all_of, some_in_words

# An analysis's name, whole or in parts such as (file, outcome, group). With parts, a warning about
# every analysis of one file names just that file. All names of a call have as many parts.
Name = str | tuple[str, ...]
_Parts = tuple[str, ...]

_MAX_LISTED = 4


class MergedWarning(NamedTuple):
    scope: str  # which analyses it concerns; empty if the message holds for the whole call
    notice: Notice  # of the first of those analyses


def merge_warnings(
    warnings: Iterable[tuple[Name, Notice]], analyses: Iterable[Name], where_else: str = ""
) -> list[MergedWarning]:
    """Return one warning for each set of warnings that differ at most in their numbers.

    `analyses` names all analyses of the call, including those with no warning. `where_else` is a
    clause that says where the numbers of the other analyses can be found.
    """
    every = list(dict.fromkeys(map(_parts, analyses)))
    n_seen: Counter[object] = Counter()
    alike: dict[object, dict[_Parts, Notice]] = {}
    for name, notice in dict.fromkeys((_parts(name), notice) for name, notice in warnings):
        # A notice from an older pickle has no gist, and merges only with its exact repeats.
        gist = (notice.code, notice._gist or notice.message)
        # Two warnings of one analysis are two findings, so each keeps its own line.
        n_seen[name, gist] += 1
        alike.setdefault((gist, n_seen[name, gist]), {})[name] = notice
    return [_merged(notices, every, where_else) for notices in alike.values()]


def merge_notes(notes: Iterable[tuple[str, str]], n_files: int) -> list[str]:
    """Return each note once, after the files that it concerns. `notes` holds (file, note) pairs."""
    files_of: dict[str, list[str]] = {}
    for file, note in dict.fromkeys(notes):
        files_of.setdefault(note, []).append(file)
    return [
        f"All {n_files:,} files: {note}"
        if 2 < n_files == len(files)
        else f"{some_in_words(files, _MAX_LISTED)}: {note}"
        for note, files in files_of.items()
    ]


def _parts(name: Name) -> _Parts:
    return (name,) if isinstance(name, str) else name


def _merged(
    notices: dict[_Parts, Notice], every: Sequence[_Parts], where_else: str
) -> MergedWarning:
    first_name, first = next(iter(notices.items()))
    if len(set(notices.values())) == 1:
        whole_call = len(notices) == len(every)
        return MergedWarning("" if whole_call else _scope(list(notices), every), first)
    [example] = _shortest_names([first_name], every)
    elsewhere = f" ({where_else})" if where_else else ""
    scope = f"{_scope(list(notices), every)}, for example in {example}{elsewhere}"
    return MergedWarning(scope, first)


def _scope(concerned: Sequence[_Parts], every: Sequence[_Parts]) -> str:
    """Say which analyses are concerned, as in 'In 2 of the 8 analyses (hr; bp)'."""
    if len(concerned) == len(every):
        return f"In {all_of(len(every), 'analyses')}"
    names = _shortest_names(concerned, every)
    if len(concerned) == 1:
        return names[0]
    listed = "; ".join(names[:_MAX_LISTED]) + ("; and others" if names[_MAX_LISTED:] else "")
    return f"In {len(concerned):,} of the {len(every):,} analyses ({listed})"


def _shortest_names(concerned: Sequence[_Parts], every: Sequence[_Parts]) -> list[str]:
    """Name the concerned analyses by only those parts that set them apart from the rest."""
    others = set(every) - set(concerned)
    needed = list(range(len(concerned[0])))
    for part in reversed(range(len(needed))):
        fewer = [index for index in needed if index != part]
        shortened = {_joined(name, fewer) for name in concerned}
        if "" not in shortened and shortened.isdisjoint(_joined(name, fewer) for name in others):
            needed = fewer
    return list(dict.fromkeys(_joined(name, needed) for name in concerned))


def _joined(name: _Parts, indices: Sequence[int]) -> str:
    return ", ".join(name[index] for index in indices if name[index])
