"""Repeated trials: several recordings of one subject under one condition."""

from dataclasses import dataclass, field, replace

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, crossed, mark, of_each, ratio
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import BLANK, flags
from pairfn_cli.common.wording import counted, quoted, upper_first
from pairfn_cli.curves.curves import History
from pairfn_cli.curves.numbering import Numbering
from pairfn_cli.curves.points import Points
from pairfn_cli.curves.pooling import (
    Factor,
    count_trials,
    find_imbalance,
    warn_of_pooling,
)
from pairfn_cli.reading.labels import Labels, Rows, fold
from pairfn_cli.reading.observations import Observations, position_of
from pairfn_cli.reading.roles import (
    CONDITION_WORDS,
    GROUP,
    PERIOD,
    TRIAL,
    column_key,
)
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.values import Clause, Filter


@dataclass(frozen=True, eq=False)
class Recordings:
    """Points numbered by recording, so that each trial is aligned and binned on its own."""

    points: Points
    curve_of: Ints | None = None  # None where each curve is a single recording
    history: History = field(default_factory=History)

    def by_curve(self) -> Points:
        """Return the points numbered by curve, so that a curve's trials share one number."""
        if self.curve_of is None:
            return self.points
        return replace(self.points, curve=self.curve_of[self.points.curve])


def separate_trials(
    points: Points, table: Observations, numbering: Numbering, settings: InputSettings, log: Log
) -> Recordings:
    """Return the points numbered by recording, where a curve may have several trials.

    Repeated trials are an error, unless --duplicates says how to combine them.
    """
    rows = numbering.rows
    n_repeats = points.observed().count_repeats()
    # Trials need not share any time, so a column that is named for them counts even then.
    spare = table.read_spare(lambda name: n_repeats or TRIAL.fullmatch(column_key(name)))
    trial_columns, recording = _trial_columns(points, spare, rows) if spare else ([], points.curve)
    if not (n_repeats or trial_columns):
        return Recordings(points)
    if (
        settings.averaging == "error"
        and settings.bin
        and not trial_columns
        and _are_ties(points.observed())
    ):
        tied = counted(n_repeats, "value")
        log.note(f"{tied} with a tied time went into the bins with the rest.")
        return Recordings(points)
    if settings.averaging == "error":
        remedies = _remedies(trial_columns, numbering, settings)
        advice = "; or ".join(
            f"{purpose}, add {flags(**options)}" for purpose, options in remedies.items()
        )
        cause = _describe_repeats(points, table, rows, trial_columns, settings.has_times)
        raise DataError(f"{cause} {upper_first(advice)}").with_remedies(*remedies.values())

    columns = tuple(labels.column for labels in trial_columns)
    told_apart = bool(trial_columns)
    for name in filter(lambda name: GROUP.fullmatch(column_key(name)), columns):
        log.warn("groups-averaged", column=name)
    if table.times_in_names or not trial_columns:
        by_holder = crossed(table.holders()[rows], points.curve)
        if not replace(points, curve=by_holder).observed().count_repeats():
            recording = by_holder
            told_apart = True
    counts = trials_per_curve(points, recording if told_apart else None, numbering.size)
    history = history_of_trials(points, counts, columns, numbering, settings)
    others = spare if n_repeats else table.read_spare(lambda name: True)
    warn_of_pooling(points.curve, others, table, rows, numbering.factors, log)
    if told_apart:
        return Recordings(
            replace(points, curve=recording), of_each(recording, points.curve), history
        )
    if settings.align in ("start", "percent") and not _evenly_repeated(points.observed()):
        raise DataError(
            f"--align {settings.align} must treat each repeated trial on its own, but no column "
            "tells the trials apart. Add a column that numbers them."
        )
    return Recordings(points.observed().combined(settings.averaging), history=history)


def history_of_trials(
    points: Points,
    counts: Floats,
    columns: tuple[str, ...],
    numbering: Numbering,
    settings: InputSettings,
) -> History:
    """Record what is averaged. `counts` has each curve's trials, which differ in `columns`."""
    one_level = Factor("", [""], np.zeros(numbering.size, dtype=np.intp))
    factor = one_level if settings.model_columns else numbering.factors[0]
    trials = count_trials(counts, factor) if counts.max() > 1 else {}
    imbalance = find_imbalance(points, counts, numbering.compared)
    return History(averaged_over=columns, trials=trials, imbalance=imbalance)


def trials_per_curve(points: Points, recording: Ints | None, size: int) -> Floats:
    """Return the number of trials in each of `size` curves.

    If no column tells the trials apart, this is the curve's mean number of values at one time.
    """
    seen = ~np.isnan(points.value)
    curve = points.curve[seen]
    parts = crossed(curve, (points.slot if recording is None else recording)[seen])
    n_parts = np.bincount(of_each(parts, curve), minlength=size).astype(np.float64)
    return (
        np.rint(ratio(np.bincount(curve, minlength=size), n_parts))
        if recording is None
        else n_parts
    )


def _trial_columns(points: Points, spare: list[Labels], rows: Rows) -> tuple[list[Labels], Ints]:
    """Return the columns that tell the trials apart, and each point's recording.

    Columns are added one at a time, until no recording has a time twice.
    """

    def count_repeats(recording: Ints) -> int:
        return replace(points, curve=recording).observed().count_repeats()

    # A row number or another outcome also tells rows apart, but it changes from time to time.
    n_curves = np.count_nonzero(mark(points.curve, points.n_curves))
    max_recordings = len(points.curve) / min(2, len(points.times))
    candidates = [
        labels
        for labels in spare
        if n_curves < labels.subdivide(points.curve, rows).max() + 1 <= max_recordings
    ]
    if len(points.times) == 1:  # there, only its many values show that a column is a measurement
        candidates = [labels for labels in candidates if 2 * len(labels.names) <= len(labels.codes)]
    # Of two columns that do equally well, `trial` is a better name than a label such as S01_trial1.
    candidates.sort(key=lambda labels: not TRIAL.fullmatch(column_key(labels.column)))
    recording = points.curve
    chosen = list[Labels]()
    while candidates and (not chosen or count_repeats(recording)):
        options = [labels.subdivide(recording, rows) for labels in candidates]
        best = min(range(len(options)), key=lambda i: (count_repeats(options[i]), options[i].max()))
        recording = options[best]
        chosen.append(candidates.pop(best))
    whole = recording.max() < max_recordings and not count_repeats(recording)
    return (chosen if whole else []), recording


def _are_ties(points: Points) -> bool:
    """Decide whether repeated times come from a coarse clock, and not from repeated curves."""
    neighbours = np.count_nonzero(np.diff(points.grid_indices()) == 0)
    return neighbours == points.count_repeats() or not _evenly_repeated(points)


def _evenly_repeated(points: Points) -> bool:
    """Decide whether each curve has the same number of values at all of its times."""
    indices, counts = np.unique(points.grid_indices(), return_counts=True)
    same_curve = np.diff(indices // len(points.times)) == 0
    return not np.diff(counts)[same_curve].any()


def _describe_repeats(
    points: Points, table: Observations, rows: Rows, trial_columns: list[Labels], has_times: bool
) -> str:
    """Return the sentences that say which rows are repeated, and how they differ."""
    observed = np.flatnonzero(~np.isnan(points.value))
    indices = points.grid_indices()[observed]
    order = np.argsort(indices, kind="stable")
    cause = "subjects have several trials under one condition."
    if len(twins := np.flatnonzero(np.diff(indices[order]) == 0)):
        earlier, later = observed[order[twins[0] : twins[0] + 2]]
        first = position_of(rows, earlier)
        second = position_of(rows, later)
        condition = ""
        if table.condition.column:
            condition = f", condition {quoted(table.condition.at(first))}"
        time = f", time {table.scale.label(points.time[earlier])}" if has_times else ""
        cause = (
            f"duplicate rows: {table.place(first)} and {table.place(second)} both hold subject "
            f"{quoted(table.subject.at(first))}{condition}{time}."
        )
    if not trial_columns:
        return f"{cause} No other column tells them apart, so remove any that are there by mistake."
    columns = " and ".join(quoted(labels.column) for labels in trial_columns)
    return f"{cause} The rows differ in {columns}."


def _remedies(
    trial_columns: list[Labels], numbering: Numbering, settings: InputSettings
) -> dict[str, dict[str, object]]:
    """Return the options that would resolve the repeats, by their purpose and best first.

    An option is offered only if it leaves something to test. Averaging comes first only if the
    columns are named as trials.
    """
    from pairfn_cli.reading.row_flags import is_flag, sound_level

    average: dict[str, dict[str, object]] = {
        "to average the trials of one subject": {"duplicates": "mean"}
    }
    if not trial_columns:
        return average
    rows = numbering.rows
    columns = tuple(labels.column for labels in trial_columns)
    level = np.zeros(len(numbering.curve), dtype=np.int64)
    for labels in trial_columns:
        level = labels.subdivide(level, rows)
    size = numbering.shape[0] * numbering.per_subject
    level_and_subject, counts = np.unique(
        np.unique(level * size + numbering.curve) // numbering.per_subject, return_counts=True
    )
    complete = level_and_subject[counts >= min(numbering.shape[2], 2) * numbering.shape[3]]
    n_usable_subjects = np.bincount(complete // numbering.shape[0], minlength=level.max() + 1)

    first = trial_columns[0]
    key = column_key(columns[0]) if len(columns) == 1 else ""
    simple = not (settings.unpaired_flag or settings.against is not None or settings.joint)
    remedies: dict[str, dict[str, object]] = {}
    if PERIOD.fullmatch(key) and not n_usable_subjects.any() and (simple or settings.overall):
        remedies["for a crossover with repeated periods"] = {"period": Clause(first.column)}
    levels = [first.names[code] for code in dict.fromkeys(first.codes[rows].tolist())]
    if key and is_flag(first.column, levels):
        sound = sound_level(first.column, levels)
        remedies["to keep one"] = {
            "where": (Filter(first.column, BLANK if sound is None else sound),)
        }
        return remedies | average
    change: dict[str, dict[str, object]] = {}
    if n_usable_subjects.min() >= 2:
        if GROUP.fullmatch(key) and simple:
            remedies["to compare groups of different people"] = {"between": Clause(first.column)}
        remedies["to analyse each level apart"] = {"by": columns}
        factor = key and not (GROUP.fullmatch(key) or TRIAL.fullmatch(key) or settings.change)
        if factor and len(levels) == 2:
            change["to test the change"] = {"change": Clause(first.column, tuple(levels))}
    if not CONDITION_WORDS.isdisjoint(map(fold, levels)):  # such as before and after
        remedies |= change
    if n_usable_subjects.max() >= 2:
        entry = position_of(rows, np.argmax(n_usable_subjects[level] >= 2))
        remedies["to keep one"] = {
            "where": tuple(Filter(labels.column, labels.at(entry)) for labels in trial_columns)
        }
    remedies |= change
    if any(GROUP.fullmatch(column_key(name)) for name in columns) and remedies:
        return remedies
    return (
        average | remedies
        if all(TRIAL.fullmatch(column_key(name)) for name in columns)
        else remedies | average
    )
