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
    "inspect": "inspect_command",
    "smooth": "analysis_commands",
    **dict.fromkeys(("simulate", "study", "power"), "simulation_commands"),
}


def application(arguments: Sequence[str] = ()) -> typer.Typer:
    """With every command, unless the arguments begin with one: the others would only slow it."""
    # Plain help starts in half the time of Rich's, and never cuts an option's name short.
    app = typer.Typer(
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(pairfn)
    for name in _MODULES.keys() & arguments[:1] or _MODULES:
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
    """Do curves measured on the same subjects under two conditions differ, by how much, and where?

    \b
    Example:
      pairfn test data.csv --method sdrt
    """
