"""From an input to observations: find the columns, unfold them, and set stray rows aside."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import idle_note, quoted, quoted_listing
from pairfn_cli.reading.columns import note_guess, resolve_layout
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reading.first_rows import filled_down
from pairfn_cli.reading.labels import Labels, fold, warn_of_merges
from pairfn_cli.reading.layouts.meanings import pick_outcomes
from pairfn_cli.reading.layouts.unfolding import Unfolded, unfold
from pairfn_cli.reading.no_condition import NoCondition
from pairfn_cli.reading.observations import Observations, Outcome
from pairfn_cli.reading.roles import GROUP, column_key, name_suggests
from pairfn_cli.reading.screening import keep_rows, keep_slots, passes_where, within_limits
from pairfn_cli.reading.times import on_own_clock
from pairfn_cli.reading.values import replacements
from pairfn_cli.reading.variables import Variable
from pairfn_cli.settings.reading import CLOCK, NO_TIME, InputSettings

if TYPE_CHECKING:
    from pairfn_cli.reading.joined_table import JoinedTable


class _Keys(NamedTuple):
    """What each entry belongs to."""

    labels: dict[str, Labels]  # by role: subject, and any of condition, period, between and change
    groups: tuple[Labels, ...]  # of --by
    time_codes: Ints
    times: Floats  # what each time code stands for
    spare: list[int]  # the columns that play no part


def read_observations(dataset: Dataset, settings: InputSettings, log: Log) -> Observations:
    """Read a dataset into one entry for each measurement, with its subject, condition and time."""
    body = filled_down(_open_and_unfold(dataset, settings, log), log)
    body, kept = _select_entries(body, settings, log)
    keys, kept = _read_keys(body, kept, settings, log)
    condition = _choose_condition(keys, len(kept), settings, log)
    if settings.period:
        from pairfn_cli.reading.period_order import in_order

        period = keys.labels["period"]
        keys.labels["period"] = in_order(period, np.flatnonzero(kept), settings.period, log)
    layout = body.layout

    def read_spare(wanted: Callable[[str], object], measurements: bool = False) -> list[Labels]:
        chosen = [index for index in keys.spare if wanted(layout.names[index])]
        return body.read_labels(chosen, labelling=not measurements) if chosen else []

    def place(entry: int) -> str:
        slot, row = divmod(entry, body.n_rows)
        column = f", {body.column_label(slot)}" if settings.names else ""
        return f"row {body.sheet.row_label(row)}{column}"

    outcomes, unknown = _split_outcomes(body, settings)
    variables = _read_variables(body, kept, settings, log)
    _note_idle_readings(body, variables.values(), settings, log)
    clock_times = None
    if settings.align == CLOCK:
        clock_times = on_own_clock(keys.times, body.time.distinct, body.scale)
    return Observations(
        subject=keys.labels["subject"],
        condition=condition,
        design={
            role: labels
            for role, labels in keys.labels.items()
            if role not in ("subject", "condition")
        },
        groups=keys.groups,
        time_codes=keys.time_codes,
        times=keys.times,
        scale=body.scale,
        clock_times=clock_times,
        outcomes=outcomes,
        unknown_outcomes=unknown,
        kept=slice(None) if kept.all() else np.flatnonzero(kept),
        times_in_names=body.times_in_names,
        has_times=settings.has_times,
        holders=body.holders,
        place=place,
        roles=_describe_roles(body),
        spare_names=tuple(layout.names[index] for index in keys.spare),
        read_spare=read_spare,
        variables=variables,
    )


def _open_and_unfold(dataset: Dataset, settings: InputSettings, log: Log) -> Unfolded:
    try:
        sheet = dataset.open(settings, log)
        attached = dataset.open_attached(sheet, settings, log)
        return unfold(sheet, resolve_layout(sheet, settings, log, attached), settings, log)
    except MemoryError:
        raise DataError(
            "it does not fit in memory. Split it, or save just the rows and columns that you need."
        ) from None


def _select_entries(body: Unfolded, settings: InputSettings, log: Log) -> tuple[Unfolded, Bools]:
    """Return the table, matched to any --join, and which entries are data that pass --where."""
    layout = body.layout
    kept_slots = keep_slots(body, settings, log)
    kept_rows = keep_rows(body, kept_slots, settings, log)
    body.sheet.check_rows(kept_rows)
    kept = np.logical_and.outer(kept_slots, kept_rows).ravel()

    if layout.joined_table:
        body, kept = _join(body, layout.joined_table, kept)
    if layout.limits:
        kept = within_limits(body, kept, body.measured(), log)
    return body, kept


def _read_keys(
    body: Unfolded, kept: Bools, settings: InputSettings, log: Log
) -> tuple[_Keys, Bools]:
    """Return the labels and the time of each entry, and the entries that are still kept.

    Times and subjects that have no column are counted here, which drops empty curves at the end.
    """
    layout = body.layout
    columns = {
        role: index for role, index in layout.roles.items() if role not in ("time", "outcome")
    }
    for index in (*columns.values(), *layout.by, *body.outcome_field):
        warn_of_merges(body.labels[index], log)
    labels = {
        role: body.spread_labels(index, body.labels[index]) for role, index in columns.items()
    }
    groups = tuple(body.spread_labels(index, body.labels[index]) for index in layout.by)
    spare = _spare_columns(body, settings, log)
    time_codes = body.spread(layout.roles["time"], body.time.codes)
    times = body.times
    if layout.counts_rows:
        from pairfn_cli.reading.layouts.counted_rows import count_rows

        time_codes = count_rows(body, [*labels.values(), *groups], spare, log)
        times = np.arange(time_codes.max() + 1.0)
        times *= settings.time_step.size if settings.time_step else 1
    if "subject" not in labels:
        from pairfn_cli.reading.layouts.position import number_subjects

        labels["subject"], kept = number_subjects(
            body, labels, groups, time_codes, kept, settings, log
        )
    if body.sheet.is_numbered and not layout.values:
        from pairfn_cli.reading.layouts.counted_columns import (
            warn_of_labels,
            warn_of_unequal_widths,
        )

        warn_of_labels(body, log)
        if "condition" in labels and "between" not in labels:
            warn_of_unequal_widths(body, labels, groups, kept, settings, log)
    return _Keys(labels, groups, time_codes, times, spare), kept


def _choose_condition(keys: _Keys, n_entries: int, settings: InputSettings, log: Log) -> Labels:
    """Return the condition of each entry, or a stand-in if no column holds conditions."""
    others = {role: labels for role, labels in keys.labels.items() if role in ("between", "change")}
    filters = list(keys.groups)
    if condition := keys.labels.get("condition"):
        is_optional = settings.one_condition_serves and not settings.condition
        if not is_optional:
            return condition
        if not _only_groups_subjects(condition, keys.labels["subject"]):
            note_guess(condition.column, "condition", log)
            return condition
        log.note(
            f"Each subject has one {quoted(condition.column)}, so that column was not taken as the "
            "condition."
        )
        filters.append(condition)
    return NoCondition("", np.zeros(n_entries, np.int32), ("",), compared=others, filters=filters)


def _read_variables(
    body: Unfolded, kept: Bools, settings: InputSettings, log: Log
) -> dict[str, Variable]:
    """Read a model's columns, keyed by name, and those of --divide-by and --align, by option."""
    variables = {
        model_column.name: body.read_variable(model_column, kept, log)
        for model_column in body.variables
        if model_column.use == "--model"
    }
    for model_column in (*settings.divisors, *settings.events):
        variables[model_column.use] = body.read_variable(model_column, kept, log)
    return variables


def _note_idle_readings(
    body: Unfolded, variables: Iterable[Variable], settings: InputSettings, log: Log
) -> None:
    """Add a note for each option of reading that was given but changed nothing."""
    layout = body.layout
    is_read = layout.roles["time"] < len(body.sheet.names) and not body.is_field(
        layout.roles["time"]
    )
    if settings.time_step and (is_read or not settings.counts_times):
        log.note(
            idle_note(
                "time_step",
                "it applies only under --time :order or --axes, to times that are counted",
            )
        )
    if layout.joined_table and all(layout.joined(index) is None for index in layout.keys):
        log.note(idle_note("join", "the call uses none of that table's columns"))
    replaced = body.replaced.union(*(column.replaced_texts() for column in body.variables.values()))
    if unused := replacements(settings).keys() - replaced:
        texts = quoted_listing(sorted(unused))
        log.note(f"--replace has no effect on {texts}: no value is written that way.")
    if (
        settings.na
        and not any(np.isnan(outcome.values).any() for outcome in body.outcomes)
        and all(variable.codes.min() >= 0 for variable in variables)
    ):
        log.note(idle_note("na", "no value is missing"))


def _join(body: Unfolded, joined_table: "JoinedTable", kept: Bools) -> tuple[Unfolded, Bools]:
    """Match the entries to the --join table, and apply any --where on that table's columns."""
    keys = body.read_labels(list(joined_table.keys.values()))
    body = replace(body, match=joined_table.match(keys, kept & body.measured()))
    for index, levels in body.layout.where.items():
        if body.layout.joined(index) is not None:
            kept = kept & passes_where(body.read_labels([index])[0], levels)
    if not kept.any():
        raise DataError("no row passes every --where.")
    return body, kept


def _only_groups_subjects(condition: Labels, subject: Labels) -> bool:
    """Whether the column that passed for the condition, such as arm, has one level per subject."""
    if not GROUP.fullmatch(column_key(condition.column)):
        return False
    return bool(condition.subdivide(subject.codes, slice(None)).max() == subject.codes.max())


def _split_outcomes(
    body: Unfolded, settings: InputSettings
) -> tuple[tuple[Outcome, ...], dict[str, str]]:
    """Return the outcomes, and a message for each one that was asked for but is absent."""
    for index in body.outcome_field:
        labels = body.spread_labels(index, body.labels[index])
        place = "the file or sheet names"
        if "outcome" in settings.axes or index in body.sheet.split_columns:
            place = "the array's axes" if "outcome" in settings.axes else "the labels"
        found, unknown = pick_outcomes(labels.names, settings, place)
        codes = {fold(name): code for code, name in enumerate(labels.names)}
        return tuple(
            replace(body.outcomes[0], name=name, holds=labels.codes == codes[key])
            for key, name in found.items()
        ), unknown
    return tuple(body.outcomes), body.unknown_outcomes


def _spare_columns(body: Unfolded, settings: InputSettings, log: Log) -> list[int]:
    """Return the columns that play no part. For a wide layout, a note names them."""
    names = body.layout.names
    used = {*body.layout.keys, *body.value_columns}
    spare = [index for index in range(len(names)) if index not in used]
    ordinary = [names[i] for i in spare if i < len(body.sheet.names) and i not in body.sheet.fields]
    for name in ordinary:
        if not settings.has_times and name_suggests(name, "time") > 1:
            log.note(f"Under --time {NO_TIME}, column {quoted(name)} was not read as times.")
    if settings.wide and ordinary:
        log.note(f"Columns that are not times: {quoted_listing(ordinary)}.")
    elif settings.names and any(ordinary):
        unread = quoted_listing(filter(None, ordinary))
        log.note(f"Columns that --names did not read as values: {unread}.")
    return spare


def _describe_roles(body: Unfolded) -> dict[str, str]:
    """Return the role of each column that has one. A field is written in braces."""
    layout = body.layout

    def name(index: int) -> str:
        return f"{{{layout.names[index]}}}" if body.is_field(index) else layout.names[index]

    roles = {
        name(index): role
        for role, index in layout.roles.items()
        if layout.names[index] or not body.in_names(index)  # :order and :none have no column
    }
    for role, indices in (
        ("where", [index for key, index in layout.variables.items() if key.use == "--where"]),
        ("variable", layout.variables.values()),
        ("by", layout.by),
        ("where", layout.where),
    ):
        for index in indices:
            roles.setdefault(name(index), role)
    for index in body.value_columns:
        roles.setdefault(layout.names[index], "value")
    return roles
