"""One analysis, from its rows of the table to its curves and design."""

from collections.abc import Mapping
from dataclasses import dataclass

from pairfn_cli.analysis import data_cautions
from pairfn_cli.common.input_settings import InputSettings
from pairfn_cli.common.notices import Log, Notice
from pairfn_cli.common.values import texts
from pairfn_cli.curves.curves import Curves
from pairfn_cli.curves.gathering import gather_curves
from pairfn_cli.design.base import Design
from pairfn_cli.design.choice import choose_design, join_outcomes
from pairfn_cli.design.crossover import sequence_sizes
from pairfn_cli.design.groups import Groups
from pairfn_cli.reading.labels import Rows
from pairfn_cli.reading.observations import Observations, Outcome
from pairfn_cli.results import Analysis, DesignSummary, Preparation


@dataclass(frozen=True)
class Job:
    outcomes: tuple[Outcome, ...]  # several only under --joint
    group: Mapping[str, str]
    rows: Rows
    conditions: tuple[int, ...]
    overall: bool

    @property
    def name(self) -> str:
        return " + ".join(outcome.name for outcome in self.outcomes)


@dataclass(frozen=True)
class Case:
    """Ready to analyse."""

    about: Analysis
    outcomes: Mapping[str, Curves]
    units: Mapping[str, str | None]
    design: Design
    warnings: tuple[Notice, ...]

    @property
    def curves(self) -> Curves:
        return next(iter(self.outcomes.values()))


def prepare(
    file: str, table: Observations, job: Job, settings: InputSettings, file_log: Log
) -> Case:
    log = Log(list(file_log.warnings), file_log.notes)
    gathered = [
        gather_curves(table, job.rows, outcome, job.conditions, settings, log)
        for outcome in job.outcomes
    ]
    design: Design
    if settings.joint:
        each, design = join_outcomes([curves for curves, _ in gathered], settings, log)
    else:
        only, design = choose_design(gathered[0][0], job.overall, settings, log)
        each = [only]
    curves, names = each[0], [outcome.name for outcome in job.outcomes]
    data_cautions.about_design(design, names, curves.groups, log)
    for own in each if settings.circular is None else ():
        data_cautions.about_angles(own, log)
    if settings.period is None and settings.between is None and len(job.conditions) > 1:
        for outcome in job.outcomes:
            data_cautions.about_periods(table, job.rows, outcome, job.conditions, settings, log)

    contrasted = len(curves.levels) == 2 and not job.overall
    about = Analysis(
        file=file,
        outcome=job.name,
        group=job.group,
        control=curves.levels[0] if contrasted else None,
        treatment=curves.levels[1] if contrasted else None,
        n_pairs=len(curves.subjects),
        n_times=len(design.times),
        missing_fraction=sum(own.missing_fraction for own in each) / len(each),
        dropped_subjects=tuple(
            dict.fromkeys(name for own in each for name in own.dropped_subjects)
        ),
        unit=None if settings.joint else job.outcomes[0].unit,
        design=_summary(curves, design, job.overall, table, settings),
        preparation=_preparation(settings, gathered[0][1], log),
    )
    units = {outcome.name: outcome.unit for outcome in job.outcomes}
    warnings = tuple(dict.fromkeys(log.warnings))
    return Case(about, dict(zip(names, each, strict=True)), units, design, warnings)


def _summary(
    curves: Curves, design: Design, overall: bool, table: Observations, settings: InputSettings
) -> DesignSummary:
    conditions = tuple(filter(None, curves.levels))
    if curves.period is not None:
        return DesignSummary(
            kind="overall" if overall else "crossover",
            conditions=conditions,
            sizes=sequence_sizes(curves),
            column=table.design["period"].column,
        )
    if isinstance(design, Groups):
        sizes = dict(zip(curves.groups, design.sizes.tolist(), strict=True))
        column = table.design["between"].column
        return DesignSummary(kind="groups", conditions=conditions, sizes=sizes, column=column)
    if settings.against is not None:
        return DesignSummary(kind="one-sample", conditions=conditions, against=settings.against)
    return DesignSummary(kind="overall" if overall else "paired", conditions=conditions)


def _preparation(
    settings: InputSettings, averaged_over: tuple[str, ...] | None, log: Log
) -> Preparation:
    binned = any(notice.code == "times-binned" for notice in log.warnings)
    return Preparation(
        where=texts(settings.where),
        time_labels=texts(settings.time_labels),
        paired_by_position=settings.pair_by_position,
        align=None if settings.align == "none" else settings.align,
        baseline=_text(settings.baseline),
        window=_text(settings.window),
        bin="auto" if binned else settings.bin,
        duplicates=None if averaged_over is None else settings.duplicates,
        averaged_over=averaged_over or (),
        change=_text(settings.change),
        circular=settings.circular,
    )


def _text(value: object) -> str | None:
    return None if value is None else str(value)
