"""Repeated trials: several recordings of one subject under one condition."""

from dataclasses import dataclass, field, replace

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, crossed, mark, of_each, ratio
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import BLANK, flags
from pairfn_cli.common.wording import counted, quoted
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
        if self.curve_of is None:
            return self.points
        return replace(self.points, curve=self.curve_of[self.points.curve])


def separate_trials(
    points: Points, table: Observations, numbering: Numbering, settings: InputSettings, log: Log
) -> Recordings:
    """Refuse repeated trials, unless --duplicates says how to combine them."""
    rows = numbering.rows
    repeats = points.observed().count_repeats()
    # Trials need not share any time, so a column that is named for them counts even then.
    spare = table.read_spare(lambda name: repeats or TRIAL.fullmatch(column_key(name)))
    telling, recording = _telling_columns(points, spare, rows) if spare else ([], points.curve)
    if not (repeats or telling):
        return Recordings(points)
    if (
        settings.averaging == "error"
        and settings.bin
        and not telling
        and _are_ties(points.observed())
    ):
        log.note(f"{counted(repeats, 'value')} with a tied time went into the bins with the rest.")
        return Recordings(points)
    if settings.averaging == "error":
        ways = _ways_out(telling, numbering, settings)
        advice = "; or ".join(f"{purpose}, add {flags(**way)}" for purpose, way in ways.items())
        cause = _describe_repeats(points, table, rows, telling)
        raise DataError(f"{cause} {advice[0].upper()}{advice[1:]}").mended_by(*ways.values())

    columns = tuple(labels.column for labels in telling)
    told_apart = bool(telling)
    for name in filter(lambda name: GROUP.fullmatch(column_key(name)), columns):
        log.warn("groups-averaged", column=name)
    if table.times_in_names or not telling:
        by_holder = crossed(table.holders()[rows], points.curve)
        if not replace(points, curve=by_holder).observed().count_repeats():
            recording = by_holder
            told_apart = True
    counts = _count(points, recording if told_apart else None, numbering.size)
    one_level = Factor("", [""], np.zeros(numbering.size, dtype=np.intp))
    factor = one_level if settings.model_columns else numbering.factors[0]
    trials = count_trials(counts, factor) if counts.max() > 1 else {}
    imbalance = find_imbalance(points, counts, numbering.compared)
    history = History(averaged_over=columns, trials=trials, imbalance=imbalance)
    others = spare if repeats else table.read_spare(lambda name: True)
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


def _count(points: Points, recording: Ints | None, size: int) -> Floats:
    """The trials of each curve. With none told apart, its usual number of values at one time."""
    seen = ~np.isnan(points.value)
    curve = points.curve[seen]
    parts = crossed(curve, (points.slot if recording is None else recording)[seen])
    n_parts = np.bincount(of_each(parts, curve), minlength=size).astype(np.float64)
    return (
        np.rint(ratio(np.bincount(curve, minlength=size), n_parts))
        if recording is None
        else n_parts
    )


def _telling_columns(points: Points, spare: list[Labels], rows: Rows) -> tuple[list[Labels], Ints]:
    """The fewest columns that split the curves into whole recordings with no time repeated."""

    def repeats(recording: Ints) -> int:
        return replace(points, curve=recording).observed().count_repeats()

    # A row number or another outcome also tells rows apart, but it changes from time to time.
    n_curves = np.count_nonzero(mark(points.curve, points.n_curves))
    most = len(points.curve) / min(2, len(points.times))
    candidates = [
        labels
        for labels in spare
        if n_curves < labels.subdivide(points.curve, rows).max() + 1 <= most
    ]
    recording = points.curve
    chosen = list[Labels]()
    while candidates and (not chosen or repeats(recording)):
        options = [labels.subdivide(recording, rows) for labels in candidates]
        best = min(range(len(options)), key=lambda i: (repeats(options[i]), options[i].max()))
        recording = options[best]
        chosen.append(candidates.pop(best))
    whole = recording.max() < most and not repeats(recording)
    return (chosen if whole else []), recording


def _are_ties(points: Points) -> bool:
    """Whether repeats look like a coarse clock's, and not like whole curves that come again."""
    neighbours = np.count_nonzero(np.diff(points.cells()) == 0)
    return neighbours == points.count_repeats() or not _evenly_repeated(points)


def _evenly_repeated(points: Points) -> bool:
    cells, counts = np.unique(points.cells(), return_counts=True)
    same_curve = np.diff(cells // len(points.times)) == 0
    return not np.diff(counts)[same_curve].any()


def _describe_repeats(
    points: Points, table: Observations, rows: Rows, telling: list[Labels]
) -> str:
    observed = np.flatnonzero(~np.isnan(points.value))
    cells = points.cells()[observed]
    order = np.argsort(cells, kind="stable")
    cause = "subjects have several trials under one condition."
    if len(twins := np.flatnonzero(np.diff(cells[order]) == 0)):
        earlier, other = observed[order[twins[0] : twins[0] + 2]]
        first = position_of(rows, earlier)
        second = position_of(rows, other)
        condition = ""
        if table.condition.column:
            condition = f", condition {quoted(table.condition.at(first))}"
        cause = (
            f"duplicate rows: {table.place(first).removeprefix('row ')} and "
            f"{table.place(second).removeprefix('row ')} both hold subject "
            f"{quoted(table.subject.at(first))}{condition}, time "
            f"{table.scale.label(points.time[earlier])}."
        )
    if not telling:
        return f"{cause} No other column tells them apart, so remove any that are there by mistake."
    return (
        f"{cause} The rows differ in {' and '.join(quoted(labels.column) for labels in telling)}."
    )


def _ways_out(
    telling: list[Labels], numbering: Numbering, settings: InputSettings
) -> dict[str, dict[str, object]]:
    """Only options that leave something to test, and averaging first only for plain trials."""
    from pairfn_cli.reading.row_flags import is_flag, sound_level

    average: dict[str, dict[str, object]] = {
        "to average the trials of one subject": {"duplicates": "mean"}
    }
    if not telling:
        return average
    rows = numbering.rows
    columns = tuple(labels.column for labels in telling)
    level = np.zeros(len(numbering.curve), dtype=np.int64)
    for labels in telling:
        level = labels.subdivide(level, rows)
    size = numbering.shape[0] * numbering.per_subject
    holder, counts = np.unique(
        np.unique(level * size + numbering.curve) // numbering.per_subject, return_counts=True
    )
    complete = holder[counts >= min(numbering.shape[2], 2) * numbering.shape[3]]
    pairs = np.bincount(complete // numbering.shape[0], minlength=level.max() + 1)

    first = telling[0]
    key = column_key(columns[0]) if len(columns) == 1 else ""
    simple = not (settings.unpaired_flag or settings.against is not None or settings.joint)
    ways: dict[str, dict[str, object]] = {}
    if PERIOD.fullmatch(key) and not pairs.any() and (simple or settings.overall):
        ways["for a crossover with repeated periods"] = {"period": Clause(first.column)}
    levels = [first.names[code] for code in dict.fromkeys(first.codes[rows].tolist())]
    if key and is_flag(first.column, levels):
        sound = sound_level(first.column, levels)
        ways["to keep one"] = {"where": (Filter(first.column, BLANK if sound is None else sound),)}
        return ways | average
    change: dict[str, dict[str, object]] = {}
    if pairs.min() >= 2:
        if GROUP.fullmatch(key) and simple:
            ways["to compare groups of different people"] = {"between": Clause(first.column)}
        ways["to analyse each level apart"] = {"by": columns}
        factor = key and not (GROUP.fullmatch(key) or TRIAL.fullmatch(key) or settings.change)
        if factor and len(levels) == 2:
            change["to test the change"] = {"change": Clause(first.column, tuple(levels))}
    if not CONDITION_WORDS.isdisjoint(map(fold, levels)):  # such as before and after
        ways |= change
    if pairs.max() >= 2:
        entry = position_of(rows, np.argmax(pairs[level] >= 2))
        ways["to keep one"] = {
            "where": tuple(Filter(labels.column, labels.at(entry)) for labels in telling)
        }
    ways |= change
    if any(GROUP.fullmatch(column_key(name)) for name in columns) and ways:
        return ways
    return (
        average | ways
        if all(TRIAL.fullmatch(column_key(name)) for name in columns)
        else ways | average
    )
