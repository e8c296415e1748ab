"""pairfn run."""

from pathlib import Path
from typing import Annotated

import typer

from pairfn_cli.cli.options import Showing
from pairfn_cli.cli.output import EXIT_WARNED, Json, Quiet, Strict, choose_output, writing
from pairfn_cli.cli.terminal import describe_screen, output_encoding, progress_bar, say
from pairfn_cli.reporting.export.destination import write_output


def run(
    *,
    plan: Annotated[
        Path, typer.Argument(metavar="PLAN", help="Name the plan, which is a TOML file.")
    ],
    showing: Showing,
    output: Annotated[
        Path | None,
        writing(
            "--output -o",
            "FILE",
            "Write the document as .docx, .html, .md or .tex, or all results as .json.",
        ),
    ] = None,
    json: Json = False,
    strict: Strict = False,
    quiet: Quiet = False,
) -> None:
    """Run a whole study from a plan, and write its results.

    A plan names the data, and lists steps that describe, test, locate or plot. The document has one
    methods paragraph, and then each step's sentences with its table or figure. Without -o, the
    tables are printed. If any step fails, no file is written.

    \b
    Examples:
      pairfn inspect trial.csv -o plan.toml
      pairfn run plan.toml -o results.docx
    """
    from pairfn_cli.plans.delivering import STUDY_FORMATS, save_study, study_results, study_warnings
    from pairfn_cli.plans.plan import read_plan
    from pairfn_cli.plans.running import run_plan
    from pairfn_cli.reporting.export.machine import json_bytes
    from pairfn_cli.reporting.export.notebook import study_documents
    from pairfn_cli.reporting.text.document import render_terminal

    to_file = output is not None and str(output) != "-"
    formats = STUDY_FORMATS if to_file else {"": "table"}
    out = choose_output(output, None, json, formats, strict, quiet)
    checked = read_plan(plan, showing.changed())
    with progress_bar("Running the plan", quiet) as progress:
        finished = run_plan(checked, out.path, progress)
    results = study_results(finished)
    out.note(results.notes)
    warnings = study_warnings(finished)
    for line in warnings:
        say("Warning", line)
    status = EXIT_WARNED if warnings and strict else 0
    if not status:
        with progress_bar("Writing", quiet):
            notes = save_study(finished, out.path, out.format)
        out.note(notes)
    if (status or not out.path) and out.format == "json":
        write_output(None, [json_bytes(results.to_dict())])
    elif status or not out.path:
        screen = describe_screen()
        text = "\n".join(render_terminal(one, screen) for one in study_documents(results))
        write_output(None, [text.encode(output_encoding(), "backslashreplace")])
    out.finish(results, status)
