"""`describe`: each cell's own numbers, from every curve, paired or not. It tests nothing."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from pairfn_cli.analysis.batch import Advance, run_jobs
from pairfn_cli.analysis.cells import (
    Members,
    adjusted_numbers,
    as_adjusted,
    number_cells,
    sample_numbers,
    split_cells,
    with_model_means,
)
from pairfn_cli.analysis.preparing import Job, describe_preparation, magnitude_of
from pairfn_cli.common.arrays import Floats, by_row
from pairfn_cli.common.notices import Log, Progress, ignore_progress
from pairfn_cli.curves.curves import Curves
from pairfn_cli.curves.gathering import with_change
from pairfn_cli.curves.summaries import summarise
from pairfn_cli.design.classical.choosing import asked_curves, mixed_model_of
from pairfn_cli.design.classical.mixed import Mixed
from pairfn_cli.design.model.terms import Terms
from pairfn_cli.diagnostics.diagnosing import notices
from pairfn_cli.diagnostics.idle_options import idle_in_describing
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.results.collection import Results
from pairfn_cli.results.descriptions import Description, SubjectValue, TimeNumbers
from pairfn_cli.results.records import TimeSpan
from pairfn_cli.settings.describing import CellSettings, DescribeSettings


def describe_all(
    inputs: Sequence[Dataset],
    reading: CellSettings,
    describing: DescribeSettings,
    progress: Progress = ignore_progress,
    each_time: bool = True,
) -> Results[Description]:
    """Without `each_time` the results have no points, which a table of cells does not show."""

    def analyse(
        file: str,
        job: Job,
        gathered: Mapping[str, Curves],
        summary: str | None,
        log: Log,
        advance: Advance,
    ) -> list[Description]:
        curves = gathered[job.name]
        return list(_describe(file, job, curves, summary, describing, each_time, log.branch()))

    batch = run_jobs(inputs, reading, analyse, progress, describing.models)
    notes = list(idle_in_describing(batch.results, reading))
    if describing.per == "time" and reading.summary:
        notes.append(
            "--summary does not change the rows of --per time, which describe the values at each "
            "time. To describe the summary, drop --per time."
        )
    if batch.results and not any(cell.cell for cell in batch) and not (reading.model or reading.by):
        notes.append("All the subjects are described together. To describe groups, give --between.")
    return replace(batch, notes=(*batch.notes, *notes))


def _describe(
    file: str,
    job: Job,
    gathered: Curves,
    summary: str | None,
    describing: DescribeSettings,
    each_time: bool,
    log: Log,
) -> Iterator[Description]:
    settings = job.settings
    model = None
    if job.classical:
        window_start = gathered.times[gathered.n_earlier_times]
        model = mixed_model_of(with_change(gathered, settings), window_start, settings, log)
        asked_curves(model, settings)
        gathered = _from(gathered, window_start)
    # With no summary named, --log has taken the logarithms of the values already.
    on_scale = settings if summary else replace(settings, log=False)
    summarised = with_change(summarise(gathered, summary or "mean", on_scale, log), settings)
    curves = with_change(gathered, settings)
    if curves.dropped_subjects:
        dropped = curves.dropped_subjects
        log.warn("unpaired-subjects", "described", subjects=dropped)
    terms = Terms.of(curves, settings) if settings.model_columns else None
    cells = list(split_cells(curves, terms))
    alpha = describing.alpha
    numbered = number_cells(
        cells, summarised.values, summarised.observed, summary or "mean", settings.log, terms, alpha
    )
    numbered = list(with_model_means(numbered, cells, model, alpha))
    if model and each_time:
        adjusted = _least_squares_means(model, cells, curves.times, alpha)
    else:
        adjusted = adjusted_numbers(cells, curves.values, terms if each_time else None, alpha)
    for members, numbers, of_model in zip(cells, numbered, adjusted, strict=True):
        cell_log = log.branch()
        if numbers.n < 2:
            cell_log.warn(
                "no-spread", cell=", ".join(members.levels.values()) or job.name, n=numbers.n
            )
        points: tuple[TimeNumbers, ...] = ()
        if each_time:
            observed = None if curves.observed is None else members.of(curves.observed)
            by_time = sample_numbers(
                members.of(curves.values), observed, alpha, settings.logs_values
            )
            rows = by_row({"time": curves.times, **by_time, **of_model})
            points = tuple(TimeNumbers(**row) for row in rows)
        values = members.of(summarised.as_observed.values)[:, 0].tolist()
        yield Description(
            **vars(numbers),
            file=file,
            outcome=job.name,
            group=job.group,
            unit=summarised.unit,
            summary_span=TimeSpan.of(curves.times[0], curves.times[-1], curves.scale),
            level=round(1 - alpha, 14),
            adjusted_for=tuple(predictor.name for predictor in terms.adjusters) if terms else (),
            preparation=describe_preparation(settings, [gathered]),
            warnings=notices(cell_log, *describing.models),
            points=points,
            subjects=tuple(
                SubjectValue(subject=subject, value=value)
                for subject, value in zip(curves.subjects, values, strict=True)
                if not math.isnan(value)
            ),
            method=describing.method,
            _per=describing.per,
            _scale=curves.scale,
            _value_unit=curves.unit,
            _summarised=summary is not None,
            _magnitude=magnitude_of(curves if describing.per == "time" else summarised),
        )


def _from(curves: Curves, start: float) -> Curves:
    """Return the curves without the times before --window, which only the mixed model uses."""
    inside = curves.times >= start
    values = curves.values[..., inside]
    return replace(curves, values=values, times=curves.times[inside], n_earlier_times=0)


def _least_squares_means(
    model: Mixed, cells: Sequence[Members], times: Floats, alpha: float
) -> list[dict[str, Floats]]:
    """Return each cell's means at these times. A time of the baseline has none."""
    means = np.full((len(cells), len(times), 3), np.nan)
    modelled = np.isin(times, model.curves.times[model.asked_times])
    means[:, modelled] = model.means([members.places for members in cells], alpha, each_time=True)
    return list(map(as_adjusted, means))
