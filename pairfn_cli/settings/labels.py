"""The option --label, which every command that shows results shares."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pairfn_cli.common.errors import require
from pairfn_cli.common.wording import quoted
from pairfn_cli.settings.options import Options, section
from pairfn_cli.settings.values import join_with_equals, split_at_equals, texts


@dataclass(frozen=True)
class Label:
    """NAME=TEXT, where the name is that of a level or a column, or is COLUMN:LEVEL."""

    name: str
    text: str

    def __str__(self) -> str:
        return join_with_equals(self.name, self.text)

    @classmethod
    def parse_all(cls, given: Any, flag: str) -> tuple["Label", ...]:
        if isinstance(given, Mapping):
            require(
                all(isinstance(text, str | int | float) for text in given.values()),
                f"{flag} takes one text for each name. For a level of one column, write the name "
                "as 'COLUMN:LEVEL'.",
            )
            given = [cls(str(name), str(text)) for name, text in given.items()]
        labels = []
        for entry in texts(given):
            name, text = split_at_equals(entry)
            labels.append(cls(name.strip(), (text or "").strip()))
            require(
                bool(labels[-1].name and labels[-1].text),
                f"{flag} takes NAME=TEXT, such as 'low=10 mg'; not {quoted(entry)}.",
            )
        return tuple(labels)


@dataclass(frozen=True, kw_only=True)
class LabelSettings(Options):
    """The texts under which the file's names are shown."""

    label: tuple[Label, ...] = section("Labels")(
        (),
        "NAME=TEXT",
        "Show a level, a column or an outcome under this text, as in 'low=10 mg'. Write "
        "COL:LEVEL=TEXT if several columns have that level. Levels are shown in the order of "
        "their labels. Numbers, signs, JSON and CSV stay as they are.",
        repeats=True,
        parse=Label.parse_all,
    )
