"""Split a table into groups, and decide which condition is compared with which."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from pairfn_cli.common.arrays import equal_runs
from pairfn_cli.common.errors import DataError, UsageError
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import quoted, quoted_listing
from pairfn_cli.reading.labels import CONTROL_NAMES, Labels, Rows, fold
from pairfn_cli.reading.numbers import looks_missing
from pairfn_cli.reading.observations import Observations
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.values import Clause, split_commas


def split_groups(table: Observations) -> Iterator[tuple[dict[str, str], Rows]]:
    """The rows of each combination of --by levels, in natural order."""
    if not table.groups:
        yield {}, table.kept
        return
    rows = np.arange(len(table.time_codes))[table.kept]
    group = np.zeros(len(rows), dtype=np.int64)
    for labels in table.groups:
        group = labels.subdivide(group, rows)
    order = np.argsort(group, kind="stable")
    for run in equal_runs(group[order]):
        members = rows[order[run]]
        yield {labels.column: labels.at(members[0]) for labels in table.groups}, members


def choose_groups(
    table: Observations, rows: Rows, settings: InputSettings
) -> list[tuple[InputSettings, bool]]:
    """The settings of each comparison of groups, and whether it is one of all their pairs."""
    between = settings.between
    conditions = table.condition.present(rows)
    if not settings.compares:
        return [(_with_groups_in_order(table, rows, settings), False)]
    if between and settings.overall and len(conditions) > 2:
        raise UsageError(
            "With three or more conditions, --overall does not go with --between. Compare the "
            "groups on each pair of conditions with --all-pairs, or cross the two in --model."
        )
    # With three or more conditions, --all-pairs means pairs of those.
    if between is None or len(conditions) > 2 or not (settings.all_pairs or settings.overall):
        return [(each, False) for each in _against_control(table, rows, settings)]
    names = _groups_in_order(table, rows, settings)
    if len(names) < 3:
        plain = replace(settings, overall=False)
        return [(each, False) for each in _against_control(table, rows, plain)]
    plain = replace(_with_groups_in_order(table, rows, settings), overall=False, all_pairs=False)
    pairs = list(combinations(names, 2)) if settings.all_pairs else []
    if plain.control != settings.control and not pairs:
        pairs = [(names[0], other) for other in names[1:]]
    overall = [(plain, False)] if settings.overall else []
    return overall + [
        (replace(plain, between=Clause(between.column, pair)), True) for pair in pairs
    ]


def _with_groups_in_order(
    table: Observations, rows: Rows, settings: InputSettings
) -> InputSettings:
    """If --control names a group, that comes first."""
    if not (settings.between and settings.control):
        return settings
    if table.condition.holds(settings.control, table.condition.present(rows)):
        return settings
    labels = table.design["between"]
    labels.find(settings.control, _held_groups(labels, rows, settings.between), "--control")
    groups = Clause(settings.between.column, tuple(_groups_in_order(table, rows, settings)))
    return replace(settings, between=groups, control=None)


def _held_groups(labels: Labels, rows: Rows, between: Clause) -> list[int]:
    present = labels.present(rows)
    asked = [labels.find(name, present, "--between") for name in between.levels]
    return asked or [code for code in present if not looks_missing(labels.names[code])]


def _groups_in_order(table: Observations, rows: Rows, settings: InputSettings) -> list[str]:
    """The control first: the one that is named or, unless --between gives the order, the usual."""
    assert settings.between is not None
    labels = table.design["between"]
    codes = _held_groups(labels, rows, settings.between)
    if not settings.between.levels:
        codes.sort(key=lambda code: fold(labels.names[code]) not in CONTROL_NAMES)
    if settings.control and labels.holds(settings.control, codes):
        reference = labels.find(settings.control, codes, "--control")
        codes.sort(key=lambda code: code != reference)
    return [labels.names[code] for code in codes]


def _against_control(
    table: Observations, rows: Rows, settings: InputSettings
) -> list[InputSettings]:
    """--control may name, in place of a condition, the group that each other is compared with."""
    between = settings.between
    control = settings.control
    if between is None or control is None:
        return [settings]
    labels = table.design["between"]
    conditions = table.condition.present(rows)
    if table.condition.holds(control, conditions):
        return [settings]
    if len(conditions) > 1 and not labels.holds(control, labels.present(rows)):
        return [settings]  # to be refused as no condition
    asked = _held_groups(labels, rows, between)
    reference = labels.find(control, asked, "--control")
    if len(between.levels) == 2 and reference != asked[0]:
        raise DataError(
            f"--control names {quoted(control)}, but --between makes {quoted(between.levels[0])} "
            "the reference. Keep one of them."
        )
    pairs = ((labels.names[reference], labels.names[code]) for code in asked if code != reference)
    each = [Clause(between.column, pair) for pair in pairs] or [between]
    return [replace(settings, between=clause, control=None) for clause in each]


def choose_conditions(
    condition: Labels, rows: Rows, settings: InputSettings
) -> list[tuple[tuple[int, ...], bool]]:
    """The codes of each analysis's conditions, the control first, and whether it is --overall."""
    levels = condition.present(rows)
    if settings.model:  # its factors are variables, and --control names their references
        return [((0,), False)]
    names = [condition.names[code] for code in levels]
    column = f"column {quoted(condition.column)}"
    held = f"{column} holds {len(levels)} conditions: {quoted_listing(names)}."
    known = set(map(fold, condition.names))
    wanted = split_commas(settings.treatment, is_whole=lambda entry: fold(entry) in known)
    treatments = list(dict.fromkeys(condition.find(name, levels, "--treatment") for name in wanted))
    control = (
        None if settings.control is None else condition.find(settings.control, levels, "--control")
    )
    if control is not None and control in treatments:
        raise DataError(
            f"{quoted(condition.names[control])} cannot be both --control and --treatment."
        )
    if not settings.compares:
        return [(_to_describe(condition, levels, control, treatments), False)]
    if settings.against is not None:
        if len(levels) > 1 and not treatments:
            raise DataError(
                f"{held} --against tests one curve for each subject. Test each condition with "
                f"{flags(by=condition.column)} or pick one with {flags(treatment=names[0])}"
            )
        return [((code,), False) for code in treatments or levels]
    if len(levels) == 1:
        if settings.between is not None:
            return [((levels[0],), False)]
        holder = f"{column} holds only one condition, {quoted(names[0])}"
        raise DataError(
            f"{holder if condition.column else 'there is one curve for each subject'}, and a "
            "paired test needs two. Check --condition, and any --where or --by. To test one "
            f"curve against a constant, add {flags(against=0)}"
        )

    others = [code for code in levels if code not in treatments]
    usual = [code for code in others if fold(condition.names[code]) in CONTROL_NAMES]
    several = settings.overall or settings.all_pairs
    if control is None and not (several and len(treatments) != 1):
        if len(levels) > 2 and len(others) != 1 and not (treatments and len(usual) == 1):
            raise DataError(f"{held} {_choices(condition.names[(usual or levels)[0]], settings)}")
        control = (usual or others or levels)[0]
    chosen = [
        code for code in dict.fromkeys([control, *(treatments or levels)]) if code is not None
    ]
    if not several:
        return [((chosen[0], code), False) for code in chosen[1:]]
    analyses: list[tuple[tuple[int, ...], bool]] = []
    if settings.overall:
        analyses.append((tuple(chosen), True))
    if settings.all_pairs:
        in_order = sorted(chosen) if settings.control is None else chosen
        analyses += [(pair, False) for pair in combinations(in_order, 2)]
    return analyses


def _to_describe(
    condition: Labels, levels: Sequence[int], control: int | None, treatments: Sequence[int]
) -> tuple[int, ...]:
    """Those that a test would use, with its control first; all, if the call picks none."""
    others = [code for code in levels if code not in treatments]
    usual = [code for code in others if fold(condition.names[code]) in CONTROL_NAMES]
    first = (usual or others or levels)[0] if control is None else control
    chosen = treatments if treatments and control is not None else levels
    return tuple(dict.fromkeys([first, *chosen]))


def _choices(control: str, settings: InputSettings) -> str:
    alone = not (settings.between or settings.joint or settings.circular)
    return (
        f"{'Ask whether any differ with --overall; compare' if alone else 'Compare'} every pair "
        "with --all-pairs; or test the others against one, which --treatment can narrow, with "
        f"{flags(control=control)}"
    )
