"""From an input to observations: find the columns, unfold them, and set stray rows aside."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pairfn_cli.common.arrays import Bools
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import idle_note, quoted, quoted_listing
from pairfn_cli.reading.columns import resolve_layout
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reading.first_rows import filled_down
from pairfn_cli.reading.labels import Labels, fold, warn_of_merges
from pairfn_cli.reading.layouts.meanings import pick_outcomes
from pairfn_cli.reading.layouts.unfolding import Unfolded, unfold
from pairfn_cli.reading.observations import Observations, Outcome
from pairfn_cli.reading.roles import GROUP, column_key
from pairfn_cli.reading.screening import keep_rows, keep_slots, passes_where, within_limits
from pairfn_cli.reading.values import replacements
from pairfn_cli.reading.variables import Variable
from pairfn_cli.settings.reading import InputSettings

if TYPE_CHECKING:
    from pairfn_cli.reading.joined_table import JoinedTable


def read_observations(dataset: Dataset, settings: InputSettings, log: Log) -> Observations:
    try:
        sheet = dataset.open(settings, log)
        attached = dataset.open_attached(sheet, settings, log)
        body = unfold(sheet, resolve_layout(sheet, settings, log, attached), settings, log)
    except MemoryError:
        raise DataError(
            "it does not fit in memory. Split it, or save just the rows and columns that you need."
        ) from None
    body = filled_down(body, log)
    layout = body.layout
    kept_slots = keep_slots(body, settings, log)
    kept = np.logical_and.outer(kept_slots, keep_rows(body, kept_slots, settings, log)).ravel()

    if layout.joined_table:
        body, kept = _join(body, layout.joined_table, kept)
    if layout.limits:
        kept = within_limits(body, kept, body.measured(), log)
    keys = {role: index for role, index in layout.roles.items() if role not in ("time", "outcome")}
    for index in (*keys.values(), *layout.by, *body.outcome_field):
        warn_of_merges(body.labels[index], log)
    labels = {role: body.spread_labels(index, body.labels[index]) for role, index in keys.items()}
    groups = tuple(body.spread_labels(index, body.labels[index]) for index in layout.by)
    spare = _spare_columns(body, settings, log)
    time_codes = body.spread(layout.roles["time"], body.time.codes)
    times = body.times
    if layout.counts_rows:
        from pairfn_cli.reading.layouts.counted_rows import count_rows

        time_codes = count_rows(body, [*labels.values(), *groups], spare, log)
        times = np.arange(time_codes.max() + 1.0)
    if "subject" not in labels:
        from pairfn_cli.reading.layouts.position import number_subjects

        labels["subject"], kept = number_subjects(
            body, labels, groups, time_codes, kept, settings, log
        )
    if sheet.is_numbered and not layout.values:
        from pairfn_cli.reading.layouts.counted_columns import warn_of_labels

        warn_of_labels(body, log)
    if settings.one_condition_serves and not settings.condition and _is_group(labels):
        log.note(
            f"Each subject has one {quoted(labels.pop('condition').column)}, so it is no condition."
        )
    if settings.period:
        from pairfn_cli.reading.period_order import in_order

        labels["period"] = in_order(labels["period"], np.flatnonzero(kept), settings.period, log)
    if "condition" not in labels:
        labels["condition"] = Labels("", np.zeros(len(kept), np.int32), ("",))

    def read_spare(wanted: Callable[[str], object], measurements: bool = False) -> list[Labels]:
        chosen = [index for index in spare if wanted(layout.names[index])]
        return body.read_labels(chosen, labelling=not measurements)

    def place(entry: int) -> str:
        slot, row = divmod(entry, body.n_rows)
        column = f", {body.column_label(slot)}" if settings.names else ""
        return f"row {sheet.row_label(row)}{column}"

    outcomes, unknown = _split_outcomes(body, settings)
    variables = {
        model_column.name: body.read_variable(model_column, kept, log)
        for model_column in body.variables
        if model_column.use == "--model"
    }
    for model_column in (*settings.divisors, *settings.events):
        variables[model_column.use] = body.read_variable(model_column, kept, log)
    _note_idle_readings(body, variables.values(), settings, log)
    return Observations(
        subject=labels.pop("subject"),
        condition=labels.pop("condition"),
        design=labels,
        groups=groups,
        time_codes=time_codes,
        times=times,
        scale=body.scale,
        outcomes=outcomes,
        unknown_outcomes=unknown,
        kept=slice(None) if kept.all() else np.flatnonzero(kept),
        times_in_names=body.times_in_names,
        holders=body.holders,
        place=place,
        roles=_describe_roles(body),
        spare_names=tuple(layout.names[index] for index in spare),
        read_spare=read_spare,
        variables=variables,
    )


def _note_idle_readings(
    body: Unfolded, variables: Iterable[Variable], settings: InputSettings, log: Log
) -> None:
    layout = body.layout
    if layout.joined_table and all(layout.joined(index) is None for index in layout.keys):
        log.note(idle_note("join", "the call uses none of that table's columns"))
    replaced = body.replaced.union(*(column.folded_texts() for column in body.variables.values()))
    if unused := replacements(settings).keys() - replaced:
        log.note(f"--replace has no effect on {quoted_listing(sorted(unused))}: no value is that.")
    if (
        settings.na
        and not any(np.isnan(outcome.values).any() for outcome in body.outcomes)
        and all(variable.codes.min() >= 0 for variable in variables)
    ):
        log.note(idle_note("na", "no value is missing"))


def _join(body: Unfolded, joined_table: "JoinedTable", kept: Bools) -> tuple[Unfolded, Bools]:
    """And the entries that also pass any --where on the companion's columns."""
    keys = body.read_labels(list(joined_table.keys.values()))
    body = replace(body, match=joined_table.match(keys, kept & body.measured()))
    for index, levels in body.layout.where.items():
        if body.layout.joined(index) is not None:
            kept = kept & passes_where(body.read_labels([index])[0], levels)
    if not kept.any():
        raise DataError("no row passes every --where.")
    return body, kept


def _is_group(labels: dict[str, Labels]) -> bool:
    """Whether the column that passed for the condition, such as arm, only sorts the subjects."""
    condition = labels.get("condition")
    subject = labels["subject"]
    if condition is None or not GROUP.fullmatch(column_key(condition.column)):
        return False
    return bool(condition.subdivide(subject.codes, slice(None)).max() == subject.codes.max())


def _split_outcomes(
    body: Unfolded, settings: InputSettings
) -> tuple[tuple[Outcome, ...], dict[str, str]]:
    for index in body.outcome_field:
        labels = body.spread_labels(index, body.labels[index])
        found, unknown = pick_outcomes(labels.names, settings, "the file or sheet names")
        codes = {fold(name): code for code, name in enumerate(labels.names)}
        return tuple(
            replace(body.outcomes[0], name=name, holds=labels.codes == codes[key])
            for key, name in found.items()
        ), unknown
    return tuple(body.outcomes), body.unknown_outcomes


def _spare_columns(body: Unfolded, settings: InputSettings, log: Log) -> list[int]:
    names = body.layout.names
    used = {*body.layout.keys, *body.value_columns}
    spare = [index for index in range(len(names)) if index not in used]
    ordinary = [names[i] for i in spare if i < len(body.sheet.names) and i not in body.sheet.fields]
    if settings.wide and ordinary:
        log.note(f"Columns that are not times: {quoted_listing(ordinary)}.")
    elif settings.names and any(ordinary):
        log.note(f"Columns that were not unfolded: {quoted_listing(filter(None, ordinary))}.")
    return spare


def _describe_roles(body: Unfolded) -> dict[str, str]:
    layout = body.layout

    def name(index: int) -> str:
        return f"{{{layout.names[index]}}}" if body.is_field(index) else layout.names[index]

    roles = {name(index): role for role, index in layout.roles.items()}
    roles.pop("{}", None)  # counted times
    for role, indices in (
        ("where", [index for key, index in layout.variables.items() if key.use == "--where"]),
        ("variable", layout.variables.values()),
        ("by", layout.by),
        ("where", layout.where),
        ("value", body.value_columns),
    ):
        for index in indices:
            roles.setdefault(name(index), role)
    return roles
