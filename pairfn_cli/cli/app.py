"""The Typer application: the commands, and the options of `pairfn` itself."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from pairfn_cli import __version__
from pairfn_cli.cli.groups import with_groups
from pairfn_cli.cli.help import Command

_MODULES = {
    **dict.fromkeys(("test", "locate"), "analysis_commands"),
    "describe": "describe_command",
    **dict.fromkeys(("plot", "report"), "figure_commands"),
    "run": "run_command",
    "inspect": "inspect_command",
    "smooth": "analysis_commands",
    **dict.fromkeys(("simulate", "study", "power"), "simulation_commands"),
}


def application(arguments: Sequence[str] = ()) -> typer.Typer:
    """Build the application. To start faster, load only the command that the arguments name."""
    # Plain help starts in half the time of Rich's, and never cuts an option's name short.
    app = typer.Typer(
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(pairfn)
    names = list(_MODULES)
    if arguments and arguments[0] in _MODULES:
        names = [arguments[0]]
    for name in names:
        command = getattr(import_module(f"pairfn_cli.cli.{_MODULES[name]}"), name)
        app.command(cls=Command)(with_groups(command))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"pairfn {__version__}")
        raise typer.Exit


def pairfn(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Compare curves that were measured on the same subjects under different conditions.

    pairfn tests whether the curves differ, by how much, and where. If you are unsure how to read
    a file, start with pairfn inspect.

    \b
    Example:
      pairfn test data.csv --method sdrt
    """
