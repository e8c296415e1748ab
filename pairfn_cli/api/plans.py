"""The function that runs a plan."""

import os
from pathlib import Path
from typing import Unpack

from pairfn_cli.api.keywords import ShowOptions
from pairfn_cli.api.public import issue_warnings, public
from pairfn_cli.plans.calls import PlotCall
from pairfn_cli.plans.delivering import STUDY_FORMATS, save_study, study_results
from pairfn_cli.plans.plan import read_plan
from pairfn_cli.plans.running import run_plan
from pairfn_cli.reporting.export.destination import format_of
from pairfn_cli.results.studies import StudyResults
from pairfn_cli.settings.showing import ShowSettings


@public(ShowOptions, ShowSettings)
def run(
    plan: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    **options: Unpack[ShowOptions],
) -> StudyResults:
    """Run a whole study from a plan, and write its results section. This is `pairfn run`.

    While the steps run, the working directory is the plan's folder. So do not call this function
    while other threads use relative paths.

    Parameters
    ----------
    plan : path
        Name the plan, which is a TOML file.
    output : path, optional
        Write the document to this .docx, .html, .md or .tex file, or all results to a .json file.

    {keywords}
    Returns
    -------
    Results
        These are the results of all the steps, in order. Each entry of `steps` has one step's
        `heading`, `command` and `results`. If any step fails, the function raises an error and
        writes no file.

    Examples
    --------
    >>> [step.command for step in run("sample_data/crossover.toml").steps]
    ['describe', 'test', 'plot']
    """
    path = None if output is None else Path(output)
    kind = format_of(path, STUDY_FORMATS) if path else ""
    finished = run_plan(read_plan(Path(plan), ShowSettings.of(options).changed()), path)
    notes = save_study(finished, path, kind)
    figures = (done.batch for done in finished.steps if isinstance(done.step.call, PlotCall))
    notices = (notice for batch in figures for picture in batch for notice in picture.warnings)
    issue_warnings(notices, [*finished.plan.notes, *notes])
    return study_results(finished)
