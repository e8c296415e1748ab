"""One analysis, from its rows of the table to its curves and design."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.errors import DataError, TooFewSubjectsError, require
from pairfn_cli.common.notices import Log
from pairfn_cli.curves.curves import Curves
from pairfn_cli.curves.gathering import finish_curves, gather_curves
from pairfn_cli.design.base import Design
from pairfn_cli.design.case import Case, choose_designs, same_question
from pairfn_cli.diagnostics import unused_columns
from pairfn_cli.diagnostics.angles import check_wrapping
from pairfn_cli.diagnostics.baselines import check_baselines
from pairfn_cli.diagnostics.control import note_guessed_control
from pairfn_cli.diagnostics.diagnosing import check_cases, notices
from pairfn_cli.diagnostics.dropout import check_dropout
from pairfn_cli.diagnostics.nesting import check_nesting
from pairfn_cli.diagnostics.row_marks import check_row_marks
from pairfn_cli.diagnostics.sample_sizes import check_single_values
from pairfn_cli.diagnostics.table import WARNINGS
from pairfn_cli.reading.labels import Rows
from pairfn_cli.reading.observations import Observations, Outcome
from pairfn_cli.results.labels import SourceColumns
from pairfn_cli.results.records import Analysis, DesignSummary, Preparation, TimeSpan, Trials
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.design import UNSTATED_GROUPS
from pairfn_cli.settings.methods import Method
from pairfn_cli.settings.mixed_model import EveryValue
from pairfn_cli.settings.reading import ORDER, InputSettings
from pairfn_cli.settings.summaries import in_ratios
from pairfn_cli.settings.values import texts


class Job(NamedTuple):
    outcomes: tuple[Outcome, ...]  # several only under --joint
    group: Mapping[str, str]
    rows: Rows
    conditions: tuple[int, ...]
    overall: bool
    settings: InputSettings
    pairwise: bool = False  # whether it is one of the pairs of three or more groups
    classical: Method | None = None  # anova or mmrm, which choose their own subjects

    @property
    def gathering(self) -> InputSettings:
        """The settings that decide which curves and times are kept."""
        models_gaps = self.classical and self.classical.models_gaps
        return EveryValue.like(self.settings) if models_gaps else self.settings

    @property
    def name(self) -> str:
        return " + ".join(outcome.name for outcome in self.outcomes)


def gather(table: Observations, job: Job, file_log: Log) -> tuple[dict[str, Curves], Log]:
    """The curves of each outcome, and what is to be said of them."""
    settings = job.settings
    log = file_log.branch()
    gathered = {
        outcome.name: gather_curves(table, job.rows, outcome, job.conditions, job.gathering, log)
        for outcome in job.outcomes
    }
    for curves in gathered.values():
        check_single_values(curves, log)
        check_wrapping(curves, settings, log)
        check_baselines(curves, settings, log)
    if settings.impute:
        from pairfn_cli.analysis.imputing import imputed

        gathered = {name: imputed(curves, settings, log) for name, curves in gathered.items()}
    else:
        for curves in gathered.values():
            check_dropout(curves, settings, log)
    for outcome in job.outcomes:
        check_row_marks(table, job.rows, outcome, log)
    check_nesting(table, job.rows, settings, log)
    in_pairs = len(job.conditions) > 1 and not settings.first_given("period", "between")
    if in_pairs and settings.compares:
        for outcome in job.outcomes:
            unused_columns.about_periods(table, job.rows, outcome, job.conditions, settings, log)
    return gathered, log


def prepare(
    file: str, job: Job, whole: Mapping[str, Curves], summary: str | None, shared_log: Log
) -> list[Case]:
    """A case for each question that the design asks of the same curves, or of their summary."""
    settings = job.settings
    log = shared_log.branch()
    gathered = dict(whole)
    for name, outcome_curves in whole.items():
        if summary:
            from pairfn_cli.curves.summaries import summarise

            outcome_curves = summarise(outcome_curves, summary, settings, log)
        gathered[name] = finish_curves(outcome_curves, job.gathering, log)
    units = {name: outcome_curves.unit for name, outcome_curves in gathered.items()}
    preparation = describe_preparation(settings, list(whole.values()))
    if settings.log and not in_ratios(settings.log, summary):  # rates are compared as they are
        settings = replace(settings, log=False)
    model = None
    try:
        if job.classical:
            from pairfn_cli.analysis.classical import classical_model

            model, gathered[job.name] = classical_model(
                job.classical, whole[job.name], gathered[job.name], settings, log
            )
        each, designs = choose_designs(gathered, job.overall, settings, log, resampled=not model)
    except DataError as error:
        raise _with_losses(error, log, bool(model)) from None

    curves = each[0]
    sample = [model.curves] if model else each
    measured = list(whole.values()) if summary else each
    times = reduce(np.union1d, (outcome.times for outcome in measured))
    about = Analysis(
        file=file,
        outcome=job.name,
        group=job.group,
        control=None,
        treatment=None,
        n_pairs=len(sample[0].subjects),
        n_times=len(times),
        summary=summary,
        summary_span=TimeSpan.of(times[0], times[-1], curves.scale) if summary else None,
        _time_unit=curves.scale.spoken_unit,
        _span=TimeSpan.of(times[0], times[-1], curves.scale),
        _magnitude=magnitude_of(curves),
        _columns=SourceColumns(
            tuple(whole), next(iter(whole.values())).unit, curves.condition_column, curves.scale
        ),
        missing_fraction=sum(outcome.missing_fraction for outcome in measured) / len(each),
        dropped_subjects=tuple(
            dict.fromkeys(name for outcome in sample for name in outcome.dropped_subjects)
        ),
        unit=units.get(job.name),
        preparation=preparation,
    )
    outcomes = dict(zip(gathered, each, strict=True))
    describe_design = _describer(curves, sample[0], job, settings)
    cases = []
    for design in designs:
        design = replace(design, quantity=about._quantity)
        control, treatment = design.sides(curves)
        described = describe_design(design)
        if job.pairwise:
            described = replace(described, pairwise=True)
            if control is None:
                control, treatment = curves.groups
        asked = replace(
            about,
            control=control,
            treatment=treatment,
            group={**job.group, **design.at_levels},
            design=described,
            term=design.term,
        )
        cases.append(Case(asked, outcomes, units, design, settings, log, times, job.overall, model))
    check_cases(cases)
    if not job.pairwise:
        note_guessed_control(cases[0])
    return cases


def _describer(
    asked: Curves, fitted: Curves, job: Job, settings: InputSettings
) -> Callable[[Design], DesignSummary]:
    """The mixed model also counts the subjects who have values only before --window."""
    if fitted.subjects == asked.subjects:
        return lambda design: design.describe(asked)
    _, designs = choose_designs({job.name: fitted}, job.overall, settings, Log(), resampled=False)
    return lambda design: same_question(design, designs).describe(fitted)


def magnitude_of(curves: Curves) -> float:
    """Return the size of the numbers behind the values, beside which round-off is negligible."""
    typical = np.fmax.reduce(np.abs(curves.values[..., 0]), axis=None, initial=0)
    return max(curves.magnitude, float(typical))


def _with_losses(error: DataError, log: Log, is_classical: bool) -> DataError:
    """A refusal for lack of subjects also says where they went. So does any refusal of anova."""
    losses = [notice.message for notice in notices(log) if WARNINGS[notice.code].loses_subjects]
    if losses and isinstance(error, TooFewSubjectsError):
        return DataError(f"{error.cause} {losses[0]}")
    if losses and is_classical:
        return DataError(f"{error} Some subjects were left out first: {losses[0]}")
    return error


def describe_preparation(settings: InputSettings, outcomes: Sequence[Curves]) -> Preparation:
    history = outcomes[0].history
    return Preparation(
        where=texts(settings.where),
        time_labels=texts(settings.time_labels),
        paired_by_position=settings.pair_by_position,
        align=None if settings.align == "none" else settings.align,
        baseline=_text(settings.baseline),
        window=_text(settings.window),
        bin="auto" if history.jittered else settings.bin,
        bin_width=history.bin_width,
        duplicates=None if history.averaged_over is None else settings.averaging,
        join=_text(settings.join),
        averaged_over=history.averaged_over or (),
        trials=tuple(
            Trials(condition=name, fewest=fewest, most=most)
            for name, (fewest, most) in history.trials.items()
        ),
        change=_text(settings.change),
        circular=settings.circular,
        log=settings.log,
        replace=texts(settings.replace),
        divide_by=settings.divide_by,
        n_imputed=sum(curves.n_imputed for curves in outcomes) if settings.impute else None,
        in_order=tuple(role for role in ("subject", "time") if getattr(settings, role) == ORDER),
        _has_times=settings.has_times,
    )


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def require_direction(case: Case, inference: InferenceSettings) -> None:
    """Only the data show whether --control named a group, and how many groups there are."""
    has_side = inference.alternative != "two-sided"
    has_open_margin = inference.margin and inference.margin.is_one_sided and case.design.has_effect
    if has_side or has_open_margin:
        require(not case.settings.between or bool(case.settings.between.levels), UNSTATED_GROUPS)
        require(
            not case.design.asks_of_time,
            f"The term {case.about.term} has no direction. Drop --alternative, or ask about a "
            "rise or fall with --summary slope.",
        )
        require(
            case.design.has_stated_direction,
            f"A one-sided test needs its direction stated, and the term {case.about.term} has "
            "none. Name the reference of each factor of two levels with --control, or "
            + ("drop --alternative." if has_side else "give --margin two ends."),
        )
