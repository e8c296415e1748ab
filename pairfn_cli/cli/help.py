"""What all commands share: help in sections, and a note on an option that is given twice."""

import inspect
import re
from collections import Counter
from dataclasses import fields
from typing import Any

from typer.core import TyperCommand

from pairfn_cli.common.shell import keyword_of
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.reading import InputSettings

_SECTIONS = (
    "Test",
    "Model",
    "Design",
    "Summaries and ratios",
    "Columns and layout",
    "Preparing the curves",
)


_USUAL = {
    *("n", "shape", "xi", "output", "json"),
    *(
        keyword_of(entry.name)
        for settings in (InputSettings, InferenceSettings)
        for entry in fields(settings)
        if entry.metadata["option"].usual
    ),
}
_MAX_BRIEF_OPTIONS = 14


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        """Write one screen of help for -h, and the full help for --help."""
        if not ctx.meta.get("brief"):
            super().format_help(ctx, formatter)
            return
        prose, _, examples = inspect.cleandoc(self.help or "").partition("\b")
        self.format_usage(ctx, formatter)
        formatter.write(f"{prose.splitlines()[0]}\n{examples}\n")
        with formatter.section("Usual options (--help lists all)"):
            formatter.write_dl(
                [(usage, re.split(r"(?<=[.?]) ", text)[0]) for usage, text in self._usual(ctx)]
            )

    def _usual(self, ctx: Any) -> list[tuple[str, str]]:
        """Return the options that -h shows: the command's own, then shared ones, then output."""
        panels: dict[str, list[tuple[str, str]]] = {"Options": [], "Shared": [], "Output": []}
        for parameter in self.get_params(ctx):
            panel = getattr(parameter, "rich_help_panel", "")
            record = parameter.get_help_record(ctx)
            if record and (panel == "Options" or parameter.name in _USUAL):
                panels[panel if panel in panels else "Shared"].append(record)
        own, shared, output = panels.values()
        return (own + shared)[: _MAX_BRIEF_OPTIONS - len(output)] + output

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """List the options in sections, with the options of the output last."""
        sections: dict[str, list[tuple[str, str]]] = {
            name: [] for name in ("Arguments", "Options", *_SECTIONS)
        }
        for parameter in self.get_params(ctx):
            fallback = "Arguments" if parameter.param_type_name == "argument" else "Output"
            if record := parameter.get_help_record(ctx):
                section = getattr(parameter, "rich_help_panel", None) or fallback
                sections.setdefault(section, []).append(record)
        for name in sorted(
            filter(sections.__getitem__, sections), key=lambda name: name == "Output"
        ):
            with formatter.section(name):
                formatter.write_dl(sections[name])

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = list(args)
        ctx.meta["brief"] = "-h" in words and "--help" not in words
        rest = super().parse_args(ctx, args)
        if not (ctx.resilient_parsing or ctx.params.get("quiet")):
            self._note_repeats(ctx, words)
        return rest

    def _note_repeats(self, ctx: Any, words: list[str]) -> None:
        """Print a note for each option that takes one value but was given several times."""
        values, _, given = self.make_parser(ctx).parse_args(args=words)
        for parameter, count in Counter(given).items():
            if count > 1 and not (parameter.multiple or getattr(parameter, "is_flag", True)):
                from pairfn_cli.cli.terminal import say

                flag = parameter.opts[0]
                last = values[parameter.name]
                say("Note", f"{flag} was given {count} times, and only the last counts: {last}")
