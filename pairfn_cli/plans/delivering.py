"""What a finished plan gives: its results, its tables for a terminal, and its files."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pairfn_cli.common.wording import in_words
from pairfn_cli.plans.calls import PlotCall
from pairfn_cli.plans.plan import naming_errors
from pairfn_cli.plans.running import FinishedPlan, FinishedStep
from pairfn_cli.reporting.export.destination import DOCUMENT_FORMATS, figure_format, format_of
from pairfn_cli.reporting.export.formats import ANALYSIS_FORMATS, render_results
from pairfn_cli.reporting.export.machine import json_bytes
from pairfn_cli.reporting.export.notebook import documents_of
from pairfn_cli.reporting.export.writers import manuscript_files, save_files
from pairfn_cli.reporting.text.warning_lines import warning_lines, warnings_of
from pairfn_cli.results.collection import Results
from pairfn_cli.results.studies import StepResults, StudyResults

STUDY_FORMATS = DOCUMENT_FORMATS | {".json": "json"}


def study_results(finished: FinishedPlan) -> StudyResults:
    """Return the results of all the steps. A figure has none."""
    steps = tuple(
        StepResults(
            step=done.step.number,
            heading=done.step.heading,
            command=done.step.call.command,
            data=done.step.data,
            results=Results((), options=done.batch.options)
            if isinstance(done.step.call, PlotCall)
            else done.batch,
        )
        for done in finished.steps
    )
    notes = ((done, note) for done in finished.steps for note in done.batch.notes)
    return StudyResults(
        tuple(result for step in steps for result in step.results),
        notes=(*finished.plan.notes, *_after_their_steps(notes)),
        options=_shared_options(finished),
        steps=steps,
        inputs=finished.digests,
    )


def _shared_options(finished: FinishedPlan) -> dict[str, Any]:
    """Return the options that have one value in all the steps that could take them."""
    each = [(done.step.call.declared(), done.batch.options or {}) for done in finished.steps]
    return {
        name: value
        for _, options in each
        for name, value in options.items()
        if all(other.get(name) == value for declared, other in each if name in declared)
    }


def study_warnings(finished: FinishedPlan) -> list[str]:
    """Return a line for each warning, after the steps that it concerns."""
    return _after_their_steps(
        (done, line)
        for done in finished.steps
        for line in warning_lines(warnings_of(done.batch), in_json=False)
    )


def _after_their_steps(lines: Iterator[tuple[FinishedStep, str]]) -> list[str]:
    numbers: dict[str, list[str]] = {}
    for done, line in lines:
        numbers.setdefault(line, []).append(str(done.step.number))
    return [
        f"{'Steps' if len(held) > 1 else 'Step'} {in_words(held)}: {line}"
        for line, held in numbers.items()
    ]


def save_study(finished: FinishedPlan, output: Path | None, kind: str) -> list[str]:
    """Write the steps' own files and then `output`, once all are ready. Return notes on them."""
    files = []
    notes: list[str] = []
    for done in finished.steps:
        if done.step.output:
            with naming_errors(finished.plan.place(done.step)):
                files.append((done.step.output, _own_file(done, done.step.output, notes)))
    if output and kind == "json":
        files.append((output, json_bytes(study_results(finished).to_dict())))
    elif output:
        from pairfn_cli.plans.study_document import study_manuscript

        of_document, more_notes = manuscript_files(study_manuscript(finished), output)
        files += of_document.items()
        notes += more_notes
    save_files(files, finished.protected)
    return list(dict.fromkeys(notes))


def _own_file(done: FinishedStep, path: Path, notes: list[str]) -> bytes:
    """Return what the step's command would write to this file, and add any notes on it."""
    if isinstance(done.step.call, PlotCall):
        from pairfn_cli.reporting.figures.style import figure_bytes

        content, more_notes = figure_bytes(done.figure(), figure_format(path))
        notes += more_notes
        return content
    rendered = render_results(done.batch, format_of(path, ANALYSIS_FORMATS), documents_of)
    notes += rendered.notes
    return b"".join(rendered.chunks)
