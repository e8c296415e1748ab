"""What all commands share: help in sections, and a note on an option that is given twice."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand

_SECTIONS = ("Test", "Model", "Design", "Columns and layout", "Preparing the curves")


class Command(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {
            name: [] for name in ("Arguments", "Options", *_SECTIONS)
        }
        for parameter in self.get_params(ctx):
            usual = "Arguments" if parameter.param_type_name == "argument" else "Output"
            if record := parameter.get_help_record(ctx):
                section = getattr(parameter, "rich_help_panel", None) or usual
                sections.setdefault(section, []).append(record)
        for name in sorted(
            filter(sections.__getitem__, sections), key=lambda name: name == "Output"
        ):
            with formatter.section(name):
                formatter.write_dl(sections[name])

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = list(args)
        rest = super().parse_args(ctx, args)
        if not (ctx.resilient_parsing or ctx.params.get("quiet")):
            values, _, given = self.make_parser(ctx).parse_args(args=words)
            for parameter, count in Counter(given).items():
                if count > 1 and not (parameter.multiple or getattr(parameter, "is_flag", True)):
                    from pairfn_cli.cli.terminal import say

                    flag, last = parameter.opts[0], values[parameter.name]
                    say("Note", f"{flag} was given {count} times, and only the last counts: {last}")
        return rest
