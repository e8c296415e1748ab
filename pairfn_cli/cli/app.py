"""The Typer application: the commands, and the options of `pairfn` itself."""

from typing import Annotated

import typer

from pairfn_cli import __version__
from pairfn_cli.cli.analysis_commands import locate, plot, report, smooth, test
from pairfn_cli.cli.groups import with_groups
from pairfn_cli.cli.help import Command
from pairfn_cli.cli.inspect_command import inspect
from pairfn_cli.cli.simulation_commands import power, simulate, study

# Plain help starts in half the time of Rich's, and never cuts an option's name short.
app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (test, locate, plot, report, inspect, smooth, simulate, study, power):
    app.command(cls=Command)(with_groups(command))


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"pairfn {__version__}")
        raise typer.Exit


@app.callback()
def pairfn(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Do curves measured on the same subjects under two conditions differ, by how much, and where?

    \b
    Example:
      pairfn test data.csv --method sdrt
    """
