"""Give each row the number of its curve, from its subject, group, condition and period."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, crossed, look_up, mark, occurrence, of_each
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import counted, quoted
from pairfn_cli.curves.pooling import Factor
from pairfn_cli.curves.variables import checked_variables, with_every_variable
from pairfn_cli.reading.labels import Labels, Rows, narrowed
from pairfn_cli.reading.numbers import looks_missing
from pairfn_cli.reading.observations import Observations, Outcome, position_of
from pairfn_cli.reading.variables import Variable, few_levels
from pairfn_cli.settings.reading import InputSettings


@dataclass(frozen=True, eq=False)
class Numbering:
    """The curve that each row belongs to, and what is known about each curve.

    A curve's number is its flat index in `shape`, which is subject × repeat × condition × side. A
    repeat is one of a subject's curves under the same condition. There are two sides, "from" and
    "to", under --change, and otherwise one.
    """

    rows: Rows
    curve: Ints  # the curve number of each of `rows`
    shape: tuple[int, int, int, int]
    subjects: Sequence[str]
    factors: Sequence[Factor]  # at least one
    groups: tuple[str, ...] = ()
    group: Ints | None = None
    period: Ints | None = None  # subject × repeat × condition
    sides: tuple[str, ...] = ()  # the "from" and "to" levels of --change
    variables: Mapping[str, Variable] = field(default_factory=dict)  # codes shaped as `period`
    divisor: Variable | None = None  # the column of --divide-by, with a code for each of `rows`
    event: Variable | None = None  # the column of --align, with a code for each of `rows`

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def compared(self) -> Sequence[Factor]:
        """The factors or, where only a --change is tested, its two sides."""
        if self.shape[3] == 1 or len(self.factors[0].levels) > 1:
            return self.factors
        return [Factor("", self.sides, np.arange(self.size) % 2)]

    @property
    def per_subject(self) -> int:
        return self.shape[1] * self.shape[2] * self.shape[3]


def number_curves(
    table: Observations,
    rows: Rows,
    outcome: Outcome,
    conditions: Sequence[int],
    settings: InputSettings,
    log: Log,
) -> Numbering:
    """Select the rows that the analysis uses, and give each the number of its curve."""
    rows = _rows_at_levels(table.condition, conditions, outcome.among(rows))
    for role, labels in table.design.items():
        rows = _labelled_rows(table, labels, role, rows, outcome, settings, log)
    chosen = _chosen_levels(table, rows, settings)
    for role, levels in chosen.items():
        rows = _rows_at_levels(table.design[role], levels, rows)
    if table.variables:
        table = replace(table, variables=checked_variables(table, rows, outcome, log))
        rows = with_every_variable(table, rows, outcome, log)

    numbering = _number_by_design(table, rows, conditions, chosen, settings, log)
    variables = {
        name: variable.with_codes(variable.codes[rows])
        for name, variable in table.variables.items()
    }
    numbering = replace(
        numbering, divisor=variables.pop("--divide-by", None), event=variables.pop("--align", None)
    )
    if not settings.model_columns:
        return numbering
    condition_names = [table.condition.names[code] for code in conditions]
    numbering = replace(numbering, variables=_design_variables(table, numbering, condition_names))
    return split_by(numbering, numbering.curve, variables)


def _chosen_levels(
    table: Observations, rows: Rows, settings: InputSettings
) -> dict[str, Sequence[int]]:
    """Return the codes of the levels that --between and --change name, or of all that occur."""
    asked = {role: clause.levels for role, clause in settings.clauses.items() if role != "period"}
    chosen: dict[str, Sequence[int]] = {
        role: [labels.find(name, labels.present(rows), f"--{role}") for name in asked[role]]
        or labels.present(rows)
        for role, labels in table.design.items()
        if role in asked
    }
    for role, levels in chosen.items():
        if len(set(levels)) < len(levels):
            raise DataError(f"--{role} names one level twice. Name different levels.")
    return chosen


def _number_by_design(
    table: Observations,
    rows: Rows,
    conditions: Sequence[int],
    chosen: Mapping[str, Sequence[int]],
    settings: InputSettings,
    log: Log,
) -> Numbering:
    """Number the curves by subject, repeat, condition and side, ignoring any model variables."""
    subject = table.subject.codes[rows]
    names = table.subject.names
    condition = _level_indices(table.condition, conditions, rows)
    groups = tuple[str, ...]()
    group = None
    if "between" in chosen:
        labels = table.design["between"]
        groups = tuple(labels.names[code] for code in chosen["between"])
        _require_whole_curves(table, labels, rows, settings)
        row_group = _level_indices(labels, chosen["between"], rows)
        subject, names, group = _subjects_in_groups(table, rows, row_group, groups, log)
    period = None
    n_repeats = 1
    if "period" in table.design:
        _require_whole_curves(table, table.design["period"], rows, settings)
        repeat, period = _repeats_and_periods(table, rows, condition, len(conditions))
        n_repeats = period.shape[1]
        condition = repeat * len(conditions) + condition
    curve = subject * (n_repeats * len(conditions))
    curve += condition
    n_sides = 1
    if "change" in chosen:
        n_sides = 2
        curve = 2 * curve + _level_indices(table.design["change"], chosen["change"], rows)

    shape = (len(names), n_repeats, len(conditions), n_sides)
    subject_of_curve, _, condition_of_curve, _ = np.indices(shape).reshape(4, -1)
    condition_names = [table.condition.names[code] for code in conditions]
    factors = [Factor(table.condition.column, condition_names, condition_of_curve)]
    if group is not None:
        factors.append(Factor(table.design["between"].column, groups, group[subject_of_curve]))
    factors.sort(key=lambda factor: len(factor.levels) == 1)
    sides = settings.change.levels if settings.change else ()
    return Numbering(rows, curve, shape, names, factors, groups, group, period, sides)


def _design_variables(
    table: Observations, numbering: Numbering, conditions: Sequence[str]
) -> dict[str, Variable]:
    """Return the columns of --condition, --between and --period as factors, keyed by flag."""
    subject, _, condition = np.indices(numbering.shape[:3])
    variables = {}
    if len(conditions) > 1:
        variables["--condition"] = Variable.of_levels(table.condition.column, condition, conditions)
    if numbering.group is not None:
        column = table.design["between"].column
        codes = numbering.group[subject]
        variables["--between"] = Variable.of_levels(column, codes, numbering.groups)
    if numbering.period is not None:
        labels = table.design["period"]
        variables["--period"] = Variable.of_levels(labels.column, numbering.period, labels.names)
    return variables


def split_by(numbering: Numbering, curve: Ints, variables: Mapping[str, Variable]) -> Numbering:
    """Split the curves, so that each combination of the variables is a repeat of its own.

    `curve` has curve numbers, and each variable has a code for each of them. The result holds the
    new numbers in its `curve`.
    """
    n_subjects, _, n_conditions, n_sides = numbering.shape
    part = old_curve = curve // n_sides
    for variable in variables.values():
        part = crossed(part, variable.codes)
    part = part if variables else crossed(old_curve, old_curve * 0)
    origin = of_each(part, old_curve)
    subject, _, condition = np.unravel_index(origin, numbering.shape[:3])
    repeat = occurrence(subject * n_conditions + condition)
    shape = (n_subjects, int(repeat.max(initial=0)) + 1, n_conditions)
    new_curve = np.ravel_multi_index((subject, repeat, condition), shape).astype(np.int32)

    def by_new_curve(codes: Ints) -> Ints:
        arranged = np.full(math.prod(shape), -1)
        arranged[new_curve] = codes
        return arranged.reshape(shape)

    def factor(column: str, levels: Sequence[str], codes: Ints) -> Factor:
        return Factor(column, levels, np.repeat(codes.ravel(), n_sides))

    old = {
        name: variable.with_codes(by_new_curve(variable.codes.ravel()[origin]))
        for name, variable in numbering.variables.items()
    }
    new = {
        name: variable.with_codes(by_new_curve(of_each(part, variable.codes)))
        for name, variable in variables.items()
    }
    factors = [
        *(
            factor(
                old_factor.column,
                old_factor.levels,
                by_new_curve(old_factor.level[origin * n_sides]),
            )
            for old_factor in numbering.factors
        ),
        *(
            factor(variable.name, levels, variable.codes)
            for variable in new.values()
            if (levels := few_levels(variable))
        ),
    ]
    return replace(
        numbering,
        curve=new_curve[part] * n_sides + curve % n_sides,
        shape=(*shape, n_sides),
        factors=sorted(factors, key=lambda split: len(split.levels) == 1),
        period=None if numbering.period is None else by_new_curve(numbering.period.ravel()[origin]),
        variables=old | new,
    )


def _rows_at_levels(labels: Labels, levels: Sequence[int], rows: Rows) -> Rows:
    if len(levels) == len(labels.names):
        return rows
    return narrowed(rows, np.isin(labels.codes[rows], levels))


def _level_indices(labels: Labels, levels: Sequence[int], rows: Rows) -> Ints:
    """Return each row's level as an index into `levels`."""
    indices = np.zeros(len(labels.names), dtype=np.int32)
    indices[list(levels)] = np.arange(len(levels))
    return look_up(indices, labels.codes[rows])


def _labelled_rows(
    table: Observations,
    labels: Labels,
    role: str,
    rows: Rows,
    outcome: Outcome,
    settings: InputSettings,
    log: Log,
) -> Rows:
    """Return the rows that have a label in this column of the design.

    A row with a value but no label is an error, unless --between names the groups to compare.
    """
    named = settings.clauses[role].levels if role in settings.clauses else ()
    blanks = [
        code for code, name in enumerate(labels.names) if looks_missing(name) and name not in named
    ]
    blank = np.isin(labels.codes[rows], blanks)
    if len(lost := np.flatnonzero(blank & ~np.isnan(outcome.values[rows]))):
        entry = position_of(rows, lost[0])
        cause = (
            f"{table.place(entry)}, column {quoted(labels.column)}: subject "
            f"{quoted(table.subject.at(entry))} has a value but no {_NOUNS[role]}."
        )
        if role != "between" or not named:
            remedy = "remove those rows"
            if role == "between":
                remedy = "name the groups to compare, as --between COLUMN=A,B"
            raise DataError(f"{cause} Fill it in, or {remedy}.")
        log.note(f"{cause} Left out {counted(len(lost), 'such value')}.")
    return narrowed(rows, ~blank)


_NOUNS = {"period": "period", "between": "group", "change": "level for --change"}


def _require_whole_curves(
    table: Observations, labels: Labels, rows: Rows, settings: InputSettings
) -> None:
    """Raise a DataError if the label changes in the middle of a curve.

    Two labels under one subject and condition mean two curves only if they overlap in time.
    """
    curve = table.condition.subdivide(table.subject.codes[rows], rows)
    if "change" in table.design:
        curve = table.design["change"].subdivide(curve, rows)
    piece = labels.subdivide(curve, rows)
    if piece.max(initial=0) == curve.max(initial=0):
        return
    time = table.times[table.time_codes[rows]]
    curve_span = _spans(curve, time)
    piece_span = _spans(piece, time)
    curve_size = np.bincount(curve)[curve]
    piece_size = np.bincount(piece)[piece]
    curve_and_time = np.unique(time, return_inverse=True)[1] + curve * len(time)
    _, grid_point, n_rows = np.unique(curve_and_time, return_inverse=True, return_counts=True)
    overlaps = np.bincount(piece, n_rows[grid_point] > 1)[piece] > 0
    # Recordings with jittered times, or on different days, share no time and are still whole.
    stands_alone = 2 * piece_span > curve_span if settings.align == "none" else piece_size > 1
    if len(broken := np.flatnonzero((piece_size < curve_size) & ~overlaps & ~stands_alone)):
        entry = position_of(rows, broken[0])
        raise DataError(
            f"{table.place(entry)}: column {quoted(labels.column)} changes within a curve of "
            f"subject {quoted(table.subject.at(entry))}, where it is {quoted(labels.at(entry))} at "
            "some times only. Give the whole curve one label."
        )


def _spans(codes: Ints, time: Floats) -> Floats:
    """Return, for each entry, the length of time that the entries with its code cover."""
    low = np.full(codes.max() + 1, np.inf)
    high = np.full(codes.max() + 1, -np.inf)
    np.minimum.at(low, codes, time)
    np.maximum.at(high, codes, time)
    return (high - low)[codes]


def _subjects_in_groups(
    table: Observations, rows: Rows, group: Ints, groups: Sequence[str], log: Log
) -> tuple[Ints, tuple[str, ...], Ints]:
    """Return each row's subject, the subjects' names, and each subject's group.

    A label that occurs in two groups is two people, as when each arm is numbered from 1.
    """
    labels = table.subject.names
    column = table.design["between"].column
    keys, person = np.unique(table.subject.codes[rows] * len(groups) + group, return_inverse=True)
    label, own_group = np.divmod(keys, len(groups))
    reused = np.bincount(label)[label] > 1
    if reused.any():
        curve = table.condition.subdivide(person, rows)
        shared = table.condition.subdivide(table.subject.codes[rows], rows)
        shares_condition = np.bincount(curve)[curve] < np.bincount(shared)[shared]
        is_two_people = mark(table.subject.codes[rows][shares_condition], len(labels))
        if len(moved := np.flatnonzero(reused & ~is_two_people[label])):
            raise DataError(
                f"subject {quoted(labels[label[moved[0]]])} changes its level of {quoted(column)} "
                "between conditions, and --between needs one group for each subject. Correct the "
                "column; if it is the period of a crossover, give it to --period."
            )
        names = list(dict.fromkeys(labels[code] for code in label[reused]))
        log.warn("subjects-reused", labels=names, column=column)
    subjects = [
        f"{labels[code]} ({groups[index]})" if is_reused else labels[code]
        for code, index, is_reused in zip(label, own_group, reused, strict=True)
    ]
    return person, tuple(subjects), own_group


def _repeats_and_periods(
    table: Observations, rows: Rows, condition: Ints, n_conditions: int
) -> tuple[Ints, Ints]:
    """Return each row's repeat, and the period of each curve.

    The repeat counts how often the subject had the condition before. The periods are subject ×
    repeat × condition, with −1 where there is no curve.
    """
    labels = table.design["period"]
    n_subjects = len(table.subject.names)
    shape = (n_subjects, len(labels.names), n_conditions)
    keys = np.ravel_multi_index((table.subject.codes[rows], labels.codes[rows], condition), shape)
    keys, first, curve = np.unique(keys, return_index=True, return_inverse=True)
    subject, period, curve_condition = np.unravel_index(keys, shape)
    if len(clashes := np.flatnonzero(np.diff(keys // n_conditions) == 0)):
        row = position_of(rows, first[clashes[0]])
        other = position_of(rows, first[clashes[0] + 1])
        raise DataError(
            f"subject {quoted(table.subject.at(row))} has both {quoted(table.condition.at(row))} "
            f"({table.place(row)}) and {quoted(table.condition.at(other))} ({table.place(other)}) "
            f"in period {quoted(labels.at(row))}. --period needs the column that says when each "
            "condition was given, not the subject's sequence."
        )
    repeat = occurrence(subject * n_conditions + curve_condition)
    periods = np.full((n_subjects, repeat.max(initial=0) + 1, n_conditions), -1)
    periods[subject, repeat, curve_condition] = period
    return repeat[curve], periods
