"""How a file becomes curves. Checked once."""

import codecs
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from pairfn_cli.common.errors import require
from pairfn_cli.common.shell import flag_of
from pairfn_cli.common.time_text import parse_number, parse_seconds
from pairfn_cli.common.wording import in_words, quoted
from pairfn_cli.settings.design import DesignSettings
from pairfn_cli.settings.formula import BASELINE, ModelColumn
from pairfn_cli.settings.options import section
from pairfn_cli.settings.pattern import Pattern, compile_pattern
from pairfn_cli.settings.values import (
    Attached,
    Filter,
    Glossary,
    Span,
    is_time,
    split_commas,
    texts,
)

Duplicates = Literal["error", "mean", "median"]
ORDER = ":order"  # in place of a column of subjects or times
ANY_NUMBER = "{number}"  # in --na and --replace
# Neither is ever assumed, since the rows may be trials.
NO_COLUMN = {
    "subject": (
        f"With no labels, give --subject {ORDER} if each curve is a different subject's, or "
        "--pair-by-position if the nth curve of each condition is one subject's."
    ),
    "time": f"If a curve's rows are its times, in order and evenly spaced, give --time {ORDER}.",
}

_design = section("Design")
_layout = section("Columns and layout")
_preparing = section("Preparing the curves")
_file = section("Reading the file")


def _is_encoding(name: str) -> bool:
    try:
        codecs.lookup(name)
        "".encode(name)
    except (LookupError, UnicodeError):
        return False
    return True


def _is_separator(text: str) -> bool:
    return text in ("tab", "\\t") or (len(text.encode()) == 1 and text not in '"\r\n\0')


def _is_replacement(text: str, meaning: str) -> bool:
    if ANY_NUMBER in text.casefold():
        return meaning == ANY_NUMBER != text and text.count(ANY_NUMBER) == 1
    number = parse_number(meaning)
    return bool(text) and number is not None and abs(number) < 1e150


@dataclass(frozen=True, kw_only=True)
class InputSettings(DesignSettings):
    """The design, and how to find its curves in a file."""

    by: tuple[str, ...] = _design((), "COL", "One analysis for each level. Repeats.", parse=texts)
    subject: str | None = _layout(
        None, "COL", "Column of subject labels. :order: each curve is a subject.", usual=True
    )
    condition: str | None = _layout(None, "COL", "Column of conditions.", usual=True)
    time: str | None = _layout(
        None, "COL", "Column of times or positions. :order: 0, 1, 2, ...", usual=True
    )
    value: tuple[str, ...] = _layout(
        (), "COL", "The outcome. Repeat it or give a comma list.", parse=texts, usual=True
    )
    wide: bool = _layout(False, None, "A row for each curve; the names are times.")
    names: str | None = _layout(None, "PATTERN", "What column names hold: {condition}_{time}.")
    sheet_names: str | None = _layout(None, "PATTERN", "Join the sheets that fit: {condition}.")
    file_names: str | None = _layout(None, "PATTERN", "Join the files that fit: {subject}.csv.")
    pair_by_position: bool = _layout(False, None, "No labels: the nth curves are one subject's.")
    time_labels: tuple[Glossary, ...] = _layout(
        (),
        "NAME=TIME",
        "Times that have names: rest=0,post=10.",
        parse=Glossary.parse_all,
        valid=lambda entries: all(
            name and time for glossary in entries for name, time in glossary.pairs
        ),
        otherwise="takes NAME=TIME, such as rest=0,post=10.",
    )
    join: Attached | None = _layout(
        None, "FILE", "Add this table's columns, matched on the shared ones.", parse=Attached.parse
    )
    where: tuple[Filter, ...] = _preparing(
        (), "COL=VALUE", "Keep these rows. Also !=, <, <=, >, >=. Repeats.", parse=Filter.parse_all
    )
    align: str = _preparing(
        "none",
        "ZERO",
        "Time 0 is each curve's start, this time, or its value in this column. percent: 0 to 100%.",
        parse=lambda given, _: str(given).strip(),
        valid=bool,
        otherwise="takes start, percent, a time or a column.",
    )
    baseline: Span | None = _preparing(
        None, "LO:HI", "Subtract each curve's mean over these times.", parse=Span.parse
    )
    divide_by: str | None = _preparing(
        None, "COL", "Divide each curve by this, such as mass. baseline: percent of --baseline."
    )
    window: Span | None = _preparing(
        None, "LO:HI", "Keep these times, ends included.", parse=Span.parse
    )
    bin: str | None = _preparing(
        None,
        "WIDTH",
        "Average within bins, such as 5 or 30s.",
        valid=lambda text: (parse_number(text) or parse_seconds(text) or 0) >= 1e-150,
        otherwise="takes a width above 0, such as 5 or 30s.",
    )
    duplicates: Duplicates = _preparing("error", None, "What to do with repeated trials.")
    sheet: str | None = _file(None, "NAME", "A sheet or an R table, by name or number.")
    sep: str | None = _file(
        None,
        "CHAR",
        "Cell separator, or the word tab.",
        valid=_is_separator,
        otherwise="takes one plain character, or the word tab.",
    )
    decimal: str | None = _file(
        None,
        "MARK",
        "Decimal mark: '.' or ','.",
        valid=lambda mark: mark in (".", ","),
        otherwise="takes '.' or ','.",
    )
    encoding: str | None = _file(
        None,
        "NAME",
        "Text encoding, such as cp1250.",
        valid=_is_encoding,
        otherwise="names an unknown encoding. Try utf-8, utf-16 or cp1252.",
    )
    na: tuple[str, ...] = _file(
        (), "TEXT", "Also count this as missing: -999, or '{number}*'. Repeats.", parse=texts
    )

    replace: tuple[Glossary, ...] = _file(
        (),
        "TEXT=NUMBER",
        "Read this value as a number: BQL=0, or '{number}*={number}'. Repeats.",
        parse=Glossary.parse_all,
        valid=lambda entries: all(
            _is_replacement(text, number) for glossary in entries for text, number in glossary.pairs
        ),
        otherwise="takes TEXT=NUMBER, such as BQL=0, '<0.5=0.25' or '{number}*={number}'.",
    )
    header_rows: int | None = _file(
        None,
        "N",
        "0: no header, so columns are 1, 2, 3. 2 or more: joined by _.",
        valid=lambda n: 0 <= n <= 10,
        otherwise="must lie between 0 and 10.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._take_response()
        require(
            not self.joint or len(set(split_commas(self.value))) > 1,
            "--joint tests several outcomes as one vector, so give --value two or more.",
        )
        self._check_layout()

    def _take_response(self) -> None:
        """What stands before the ~ of --model is the outcome. The word value stands for any."""
        response = self.model.response if self.model else None
        if response in (None, "value"):
            return
        require(
            self.value in ((), (response,)),
            f"--model names the outcome {quoted(str(response))}, and --value another. Keep one.",
        )
        object.__setattr__(self, "value", (response,))

    def _check_layout(self) -> None:
        require(
            not (self.wide and self.time_column),
            "--time does not go with --wide, where the column names are the times. If they are "
            f"not, give --time {ORDER}.",
        )
        require(
            not (self.wide and self.names),
            "--wide does not go with --names. Put {time} in the pattern instead.",
        )
        require(
            not (self.sheet and self.sheet_names),
            "--sheet picks one sheet and --sheet-names joins several. Give one of them.",
        )
        fields = [name for pattern in self.patterns.values() for name in pattern.fields]
        if self.wide:
            fields.append("time")
        for name in fields:
            require(fields.count(name) == 1, f"{{{name}}} is given by two options. Keep one.")
        require(
            self.time != ORDER or "time" not in fields or not self.counts_rows,
            f"--time {ORDER} counts rows or columns, not files or sheets. Drop it, or {{time}}.",
        )
        require(
            not (self.time == ORDER and self.time_labels and self.counts_rows),
            f"--time-labels does not go with --time {ORDER}, whose rows have no names.",
        )
        require(
            not (self.pair_by_position and self.subject == ORDER),
            f"--pair-by-position pairs the curves, and --subject {ORDER} makes each a subject of "
            "its own. Keep one.",
        )
        require(
            not (self.pair_by_position and (self.subject or "subject" in fields)),
            "--pair-by-position is for data with no subject labels. Drop it, or the subject.",
        )
        require(
            not self.names or "outcome" in fields or len(self.value) <= 1,
            "--names has no {outcome}, so give --value at most once, as the outcome's name.",
        )

    @cached_property
    def patterns(self) -> dict[str, Pattern]:
        return {
            name: compile_pattern(text, flag_of(name))
            for name in ("names", "sheet_names", "file_names")
            if (text := getattr(self, name)) is not None
        }

    @property
    def subject_column(self) -> str | None:
        return None if self.subject == ORDER else self.subject

    @property
    def time_column(self) -> str | None:
        return None if self.time == ORDER else self.time

    @property
    def counts_rows(self) -> bool:
        """Whether --time :order runs down the rows, and not across the columns."""
        in_names = self.wide or (self.names and "time" in self.patterns["names"].fields)
        return self.time == ORDER and not in_names

    @property
    def named_columns(self) -> list[str]:
        """The columns that the call names, apart from its outcomes."""
        names = [self.subject_column, self.condition, self.time_column]
        names += [*self.by, *split_commas(self.by)]
        names += [clause.column for clause in self.clauses.values()]
        names += [wanted.column for wanted in self.where]
        names += [model_column.column for model_column in self.curve_columns]
        return list(dict.fromkeys(filter(None, names)))

    @property
    def in_percent(self) -> bool:
        """Of each curve's baseline."""
        return self.baseline is not None and self.divide_by == BASELINE

    @property
    def divisors(self) -> list[ModelColumn]:
        """The column of --divide-by, if it names one."""
        if self.divide_by is None or self.in_percent:
            return []
        return [ModelColumn(self.divide_by, "slope", use="--divide-by")]

    @property
    def events(self) -> list[ModelColumn]:
        """The column of --align, if it names one. In backticks, a name may be a number."""
        if self.align in ("none", "start", "percent") or is_time(self.align):
            return []
        return [ModelColumn(self.align.strip("`"), "slope", use="--align")]

    @property
    def curve_columns(self) -> list[ModelColumn]:
        """Those that hold one value for a whole curve."""
        return [*self.model_columns, *self.divisors, *self.events]

    @property
    def variable_flags(self) -> str:
        flags = ["--model", "--covariate"] if self.model_columns else []
        return in_words([*flags, *(column.use for column in (*self.divisors, *self.events))], "or")

    @property
    def averaging(self) -> Duplicates:
        """In a model, curves that agree in every variable are trials, and need no leave."""
        return "mean" if self.model_columns and self.duplicates == "error" else self.duplicates

    @property
    def separator(self) -> str | None:
        return "\t" if self.sep in ("tab", "\\t") else self.sep
