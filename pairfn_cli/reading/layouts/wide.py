"""--wide: the names of the columns are times, perhaps after the name of an outcome."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from pairfn_cli.common.errors import DataError, LayoutError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import quoted, quoted_listing
from pairfn_cli.reading.cells import text_cells
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.layouts.meanings import Meanings, keep_outcomes, outcome_key, pick_outcomes
from pairfn_cli.reading.layouts.stems import Family, find_stems, is_plain
from pairfn_cli.reading.numbers import NumberReader, looks_numeric
from pairfn_cli.reading.sheet import Sheet
from pairfn_cli.reading.times import (
    explain_bad_time,
    looks_like_time,
    read_labelled_times,
    time_labels,
)
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.values import split_commas

_FEW = 2  # so many columns such as q1 and q2 beside the times are questions, not an outcome


def wide_meanings(
    sheet: Sheet, free: Sequence[int], settings: InputSettings, numbers: NumberReader, log: Log
) -> tuple[Meanings, dict[str, str]]:
    """Return the outcome and time of each wanted column, and a message for each absent outcome."""
    labels = time_labels(settings)
    asked = split_commas(settings.value)
    stems = find_stems({i: sheet.names[i] for i in free}, labels, set(map(fold, asked)))
    # Two plain stems side by side, as in x1, x2, … and v1, v2, …, do name outcomes.
    rivals = sum(is_plain(stem) and len(members) > _FEW for stem, members in stems.items()) > 1
    named = {stem: family for stem, family in stems.items() if rivals or not is_plain(stem)}
    taken = {column for family in named.values() for column in family}
    rest = _other_headings(sheet, [column for column in free if column not in taken], stems, named)
    _refuse_lost_headings(sheet, free, numbers)
    if any("," in name or "." in name for name in sheet.names):
        numbers = replace(numbers, neighbours=sheet.load((), [free[-50:]]) if free else ())

    def timed(family: Family) -> Family:
        cells = text_cells(list(family.values()))
        times, _ = read_labelled_times("time", cells, numbers, labels)
        return dict(compress(family.items(), ~np.isnan(times)))

    plain = timed(rest)
    families = {
        stem: timed_columns for stem in named if len(timed_columns := timed(named[stem])) > 1
    }
    if len(plain) > 1 or not families:
        prefix = next((stem for stem in stems if stem not in named), "value")
        minor = len(taken) <= _FEW or (
            prefix == "value" and all(len(members) < len(plain) for members in families.values())
        )
        picked = not set(map(fold, families)).isdisjoint(map(fold, asked))
        families = {prefix: plain} | (families if picked or not minor else {})
    meanings = {
        column: {"outcome": stem, "time": time}
        for stem, family in families.items()
        for column, time in family.items()
    }
    unknown: dict[str, str] = {}
    key = outcome_key(meanings)
    [first, *others] = families
    if not others and _takes_any_name(first, named, sheet, settings, log):
        found = {fold(first): (*settings.value, "value")[0]}
    else:
        found, unknown = pick_outcomes(list(families), settings, "the column names", key)
    for stem in (stem for stem in families if key(stem) in found):
        if stem not in named:
            _refuse_mistyped_times(sheet, rest, plain, numbers)
        elif odd := [sheet.names[i] for i in named[stem] if i not in families[stem]]:
            log.note(
                f"Left out {quoted_listing(odd)}, where the time is not written like the other "
                f"times of {stem}."
            )
        elif not others:
            _refuse_mistyped_times(
                sheet, named[stem] | _among(rest, named[stem]), named[stem], numbers
            )
        if stem in named:
            timed_columns = families[stem]
            earliest, latest = (
                f"{quoted(sheet.names[i])} is time {timed_columns[i]}"
                for i in (min(timed_columns), max(timed_columns))
            )
            log.note(
                f"Read {len(timed_columns)} columns as {quoted(stem)}, "
                f"where {earliest} and {latest}."
            )
    return keep_outcomes(meanings, found), unknown


def _other_headings(
    sheet: Sheet, columns: Sequence[int], stems: Mapping[str, Family], named: Mapping[str, Family]
) -> Family:
    """Return the headings that name no outcome, in a form that can be read as times."""
    rest = {column: sheet.headings[column] for column in columns}
    for stem, family in stems.items():
        dotted = [i for i in family if stem not in named and rest[i].startswith(f"{stem}.")]
        if dotted and stem == "X":
            raise DataError(
                f"in the header, {quoted(rest[dotted[0]])} may be R's spelling of a negative time. "
                "Write the times as plain numbers, with check.names = FALSE."
            )
        rest |= {column: f"{stem} {family[column]}" for column in dotted}  # time.1 is time 1
    return rest


def _takes_any_name(
    stem: str, named: Mapping[str, Family], sheet: Sheet, settings: InputSettings, log: Log
) -> bool:
    """Whether --value only gives a title to the one outcome of the sheet."""
    if len(settings.value) > 1:
        return False
    if stem not in named or not settings.value:
        return True
    [title] = settings.value
    # After a bare word, as in hr0, the stem may be a mere abbreviation of the title.
    dotted = any(sheet.names[column][len(stem)] == "." for column in named[stem])
    bare = re.fullmatch(r"[^\W\d]+", stem) and not dotted
    if fold(stem) not in map(fold, split_commas([title])) and bare:
        log.warn("outcome-renamed", stem=stem, title=title)
        return True
    return False


def _among(rest: Family, family: Family) -> Family:
    """Return the columns of `rest` that stand between the first and last column of a family."""
    first = min(family)
    last = max(family)
    return {column: text for column, text in rest.items() if first < column < last}


def _refuse_mistyped_times(
    sheet: Sheet, texts: Family, timed: Family, numbers: NumberReader
) -> None:
    """Refuse a heading that is nearly a time, because passing over it would drop data."""
    if not timed:
        names = quoted_listing(sheet.names[column] for column in texts)
        raise LayoutError(
            f"--wide takes the column names for times, but they are {names}.",
            "If the file has one row for each measurement, drop --wide. If the times have "
            "names, give --time-labels.",
        )
    others = {i: sheet.names[i] for i in texts if i not in timed and sheet.names[i]}
    timelike = [column for column, heading in others.items() if looks_like_time(heading)]
    between = _among(others, timed)
    for column, heading in others.items():
        if (
            column in between
            or looks_numeric(heading)
            or (column in timelike and (len(timelike) > _FEW or heading[0].isdigit()))
        ):
            _, scale = read_labelled_times("time", text_cells(list(timed.values())), numbers, {})
            raise DataError(f"in the header, {explain_bad_time(heading, scale, '--time-labels')}")


def _refuse_lost_headings(sheet: Sheet, free: Sequence[int], numbers: NumberReader) -> None:
    """Refuse a column of numbers with an empty heading, unless it is the first column."""
    missing = np.isnan(numbers.read(text_cells([sheet.headings[column] for column in free])))
    lost = [column for column in compress(free, missing) if column > 0]
    for column, cells in zip(
        lost, sheet.load((), [[lone] for lone in lost]) if lost else (), strict=True
    ):
        if np.isfinite(numbers.read(cells)).any():
            raise DataError(
                f"in the header, column {column + 1} holds numbers but is headed "
                f"{quoted(sheet.names[column])}. Give it its time, or another name."
            )
