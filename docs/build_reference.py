"""Print a reference page from the code's own text: `commands` or `warnings`. See `make docs`."""

import inspect
import sys
import textwrap
from collections.abc import Callable, Iterator
from typing import Literal, get_args, get_origin

from typer.models import OptionInfo

from pairfn_cli.cli.app import application
from pairfn_cli.diagnostics.table import TOPICS

OPENING = """\
# Command reference

Generated from the commands' help by `make docs`. Most options are [shared](#shared-options).
`-` as a file is standard input. [Output](output.md) gives the formats and exit statuses.
`pairfn --version` prints the version, and `pairfn --install-completion` sets up tab completion."""


WARNINGS_OPENING = """\
# Warnings

Generated from the table of warnings by `make docs`. A warning means that the result may mislead.
Its message ends with a code in brackets, which you can look up here. The codes stay the same
between releases, and `--strict` turns any warning into a failure.

A warning that repeats across analyses is printed once, with the analyses that it concerns. If
their details differ, such as a count or a suggested `--window`, it gives those of the first.
`--json` keeps every warning of every result."""


def choices(kind: object) -> list[str]:
    if get_origin(kind) is Literal:
        return list(get_args(kind))
    return [choice for part in get_args(kind) for choice in choices(part)]


def option_rows(command: Callable[..., None]) -> Iterator[str]:
    for parameter in inspect.signature(command).parameters.values():
        kind, option = get_args(parameter.annotation)
        if isinstance(option, OptionInfo) and not option.hidden:
            flags = ", ".join([option.default, *option.param_decls])
            usage = f"{flags} {option.metavar or '|'.join(choices(kind))}".strip()
            default = "required" if parameter.default is parameter.empty else parameter.default
            cells = (
                f"`{usage}`",
                option.help,
                "" if default is None or default is False else default,
            )
            yield "| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |"


def print_warnings() -> None:
    print(WARNINGS_OPENING)
    for topic, kinds in TOPICS.items():
        print(f"\n## {topic}")
        for code, kind in kinds.items():
            print(f"\n### {code}\n\n{kind.explanation}")


def print_commands() -> None:
    commands = {
        entry.callback.__name__: entry.callback for entry in application().registered_commands
    }
    users: dict[str, list[str]] = {}
    for name, command in commands.items():
        for row in option_rows(command):
            users.setdefault(row, []).append(name)

    print(OPENING)
    for name, command in commands.items():
        prose, _, examples = inspect.getdoc(command).partition("\b\n")
        examples = textwrap.dedent(examples.partition("\n")[2])
        print(f"\n## pairfn {name}\n\n{prose}```bash\n{examples}\n```")
        if own := [row for row in users if users[row] == [name]]:
            print("\n| option | meaning | default |\n|---|---|---|", *own, sep="\n")

    print("\n## Shared options\n\n| option | meaning | default | commands |\n|---|---|---|---|")
    for row, names in users.items():
        if len(names) > 1:
            print(f"{row} {'all' if len(names) == len(commands) else ', '.join(names)} |")


if __name__ == "__main__":
    {"commands": print_commands, "warnings": print_warnings}[sys.argv[1]]()
