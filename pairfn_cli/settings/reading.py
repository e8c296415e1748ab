"""The options that say how a file is read, and how its curves are prepared."""

import codecs
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from pairfn_cli.common.errors import require
from pairfn_cli.common.shell import flag_of
from pairfn_cli.common.time_text import parse_number, parse_seconds
from pairfn_cli.common.wording import in_words, quoted
from pairfn_cli.settings.combinations import NO_TIME as NO_TIME
from pairfn_cli.settings.design import DesignSettings
from pairfn_cli.settings.formula import BASELINE, ModelColumn
from pairfn_cli.settings.options import section
from pairfn_cli.settings.pattern import Pattern, Split, compile_pattern, parse_axes
from pairfn_cli.settings.values import (
    Attached,
    Filter,
    Glossary,
    Span,
    Step,
    is_time,
    split_commas,
    texts,
)

Duplicates = Literal["error", "mean", "median"]
ORDER = ":order"  # in place of a column of subjects or times
CLOCK = ":clock"  # for --align: the time of day
ANY_NUMBER = "{number}"  # in --na and --replace
# Advice for a file without one of these columns. :order is never assumed, as rows may be trials.
NO_COLUMN = {
    "subject": (
        f"With no labels, give --subject {ORDER} if each curve is a different subject's, or "
        "--pair-by-position if the nth curve of each condition is one subject's."
    ),
    "time": (
        f"If a curve's rows are its times, in order and evenly spaced, give --time {ORDER}. If "
        f"each row is one whole measurement, such as an area, give --time {NO_TIME}."
    ),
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
    """Return whether TEXT=MEANING turns a text into a finite number, or keeps its {number}."""
    if ANY_NUMBER in text.casefold():
        return meaning == ANY_NUMBER != text and text.count(ANY_NUMBER) == 1
    number = parse_number(meaning)
    return bool(text) and number is not None and abs(number) < 1e150


@dataclass(frozen=True, kw_only=True)
class InputSettings(DesignSettings):
    """The design, and how to find its curves in a file."""

    by: tuple[str, ...] = _design(
        (),
        "COL",
        "Run a separate analysis for each level of this column.",
        repeats=True,
        parse=texts,
    )
    subject: str | None = _layout(
        None,
        "COL",
        "Name the column of subject labels. If there are no labels and each curve comes from a "
        "different subject, give :order.",
        usual=True,
    )
    condition: str | None = _layout(None, "COL", "Name the column of conditions.", usual=True)
    time: str | None = _layout(
        None,
        "COL",
        "Name the column of times or positions. If there is none, :order numbers the values of "
        "each curve 0, 1, 2 and so on, and :none says that each row is one whole measurement, "
        "such as an area. In a MATLAB or NumPy file, you can also name a vector of times.",
        usual=True,
    )
    value: tuple[str, ...] = _layout(
        (),
        "COL",
        "Name the column of the outcome. Separate several outcomes with commas.",
        repeats=True,
        parse=texts,
        usual=True,
    )
    wide: bool = _layout(
        False, None, "Read one curve from each row. The column names are the times."
    )
    names: str | None = _layout(
        None,
        "PATTERN",
        "Say what the column names hold. For example, {condition}_{time} reads drug_30 as the "
        "condition drug at time 30.",
    )
    sheet_names: str | None = _layout(
        None,
        "PATTERN",
        "Read all sheets whose names fit this pattern, such as {condition}, as one table.",
    )
    file_names: str | None = _layout(
        None,
        "PATTERN",
        "Read all files whose names fit this pattern, such as {subject}.csv, as one table.",
    )
    axes: tuple[str, ...] = _layout(
        (),
        "LIST",
        "Say what each axis of a MATLAB or NumPy array is, as in subject,condition,time. An axis "
        "can also be the outcome. Any other name, such as trial, becomes a column.",
        parse=parse_axes,
    )
    time_step: Step | None = _layout(
        None,
        "STEP",
        "Give the distance between samples, such as 0.004 or 4ms, under --time :order or --axes. "
        "The first sample is at time 0, unless --align moves it.",
        parse=Step.parse,
    )
    split: tuple[Split, ...] = _layout(
        (),
        "COL=PATTERN",
        "Take the labels of a column apart. For example, 'id={subject}_trial{trial}' reads "
        "S01_trial2 as trial 2 of subject S01.",
        repeats=True,
        parse=Split.parse_all,
    )
    pair_by_position: bool = _layout(
        False,
        None,
        "Pair curves that have no subject labels by their order. The first curve of each "
        "condition belongs to the first subject, and so on.",
    )
    time_labels: tuple[Glossary, ...] = _layout(
        (),
        "NAME=TIME",
        "Give numbers to times that have names, as in rest=0,post=10.",
        parse=Glossary.parse_all,
        valid=lambda entries: all(
            name and time for glossary in entries for name, time in glossary.pairs
        ),
        otherwise="takes NAME=TIME, such as rest=0,post=10.",
    )
    join: Attached | None = _layout(
        None,
        "FILE",
        "Add the columns of a second table, such as each subject's age. Rows are matched on the "
        "columns that both tables have.",
        parse=Attached.parse,
    )
    where: tuple[Filter, ...] = _preparing(
        (),
        "COL=VALUE",
        "Keep only the rows that meet this condition, such as site=north. You can also compare "
        "with !=, <, <=, > or >=.",
        repeats=True,
        parse=Filter.parse_all,
    )
    align: str = _preparing(
        "none",
        "ZERO",
        "Choose time 0: start (each curve's first time), a number, or a column that holds each "
        "curve's event time. Or give percent to stretch each curve from 0 to 100%, or :clock "
        "to compare by the time of day, with each day as a trial.",
        parse=lambda given, _: str(given).strip(),
        valid=bool,
        otherwise="takes start, percent, :clock, a time or a column.",
    )
    baseline: Span | None = _preparing(
        None,
        "LO:HI",
        "Subtract from each curve its own mean over the times LO to HI.",
        parse=Span.parse,
    )
    divide_by: str | None = _preparing(
        None,
        "COL",
        "Divide each curve by this column, such as body mass. Give the word baseline to express "
        "each curve in percent of its --baseline.",
    )
    window: Span | None = _preparing(
        None,
        "LO:HI",
        "Analyse only the times from LO to HI, including both ends.",
        parse=Span.parse,
    )
    bin: str | None = _preparing(
        None,
        "WIDTH",
        "Average each curve within time bins of this width, such as 5 or 30s.",
        valid=lambda text: (parse_number(text) or parse_seconds(text) or 0) >= 1e-150,
        otherwise="takes a width above 0, such as 5 or 30s.",
    )
    duplicates: Duplicates = _preparing(
        "error",
        None,
        "Choose what to do with repeated trials: stop with an error, or take their mean or median.",
    )
    sheet: str | None = _file(
        None,
        "NAME",
        "Choose a sheet of a workbook, a table of an R file, or an array of a MATLAB or NumPy "
        "file, by its name or number.",
    )
    sep: str | None = _file(
        None,
        "CHAR",
        "Name the character that separates cells. For tabs, give the word tab.",
        valid=_is_separator,
        otherwise="takes one plain character, or the word tab.",
    )
    decimal: str | None = _file(
        None,
        "MARK",
        "Name the decimal mark, '.' or ','.",
        valid=lambda mark: mark in (".", ","),
        otherwise="takes '.' or ','.",
    )
    encoding: str | None = _file(
        None,
        "NAME",
        "Name the text encoding, such as cp1250.",
        valid=_is_encoding,
        otherwise="names an unknown encoding. Try utf-8, utf-16 or cp1252.",
    )
    na: tuple[str, ...] = _file(
        (),
        "TEXT",
        "Also read this text as a missing value, such as -999. The pattern '{number}*' matches "
        "any number that ends in a star.",
        repeats=True,
        parse=texts,
    )

    replace: tuple[Glossary, ...] = _file(
        (),
        "TEXT=NUMBER",
        "Read a text as a number, as in BQL=0. The pattern '{number}*={number}' drops a star "
        "after any number.",
        repeats=True,
        parse=Glossary.parse_all,
        valid=lambda entries: all(
            _is_replacement(text, number) for glossary in entries for text, number in glossary.pairs
        ),
        otherwise="takes TEXT=NUMBER, such as BQL=0, '<0.5=0.25' or '{number}*={number}'.",
    )
    header_rows: int | None = _file(
        None,
        "N",
        "Say how many rows hold the column names. With 0, the columns are called 1, 2, 3 and so "
        "on. With 2 or more, the parts of each name are joined by _.",
        valid=lambda n: 0 <= n <= 10,
        otherwise="must lie between 0 and 10.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._take_model_outcome()
        require(
            not self.joint or len(set(split_commas(self.value))) > 1,
            "--joint tests several outcomes together, so name two or more with --value.",
        )
        self._check_layout()
        self._check_pattern_fields()

    def _take_model_outcome(self) -> None:
        """Take the outcome from before the ~ of --model. The word `value` stands for any."""
        response = self.model.response if self.model else None
        if response in (None, "value"):
            return
        require(
            self.value in ((), (response,)),
            f"--model names the outcome {quoted(str(response))}, but --value names another. Name "
            "the outcome in only one of them.",
        )
        object.__setattr__(self, "value", (response,))

    def _check_layout(self) -> None:
        """Refuse options that describe two different layouts of the file."""
        require(
            not (self.axes and (self.wide or self.names)),
            "--axes says what every axis of the array is, so drop --wide and --names.",
        )
        require(
            not (self.wide and self.names),
            "--wide does not go with --names. Put {time} in the pattern instead.",
        )
        require(
            not (self.sheet and self.sheet_names),
            "--sheet picks one sheet and --sheet-names joins several. Give one of them.",
        )

    def _check_pattern_fields(self) -> None:
        """Refuse options that disagree about where the subjects, times or outcomes are."""
        fields = self.stated_fields
        # --split may take a field apart, and give one of the parts the same name.
        replaced = [split.column for split in self.split if split.column in split.pattern.fields]
        require(
            self.has_times or "time" not in fields,
            f"--time {NO_TIME} says that there are no times, but a pattern or --axes names them. "
            "Drop one of the two.",
        )
        for name in fields:
            require(
                fields.count(name) <= 1 + replaced.count(name),
                f"Two options both say where to find {{{name}}}. Drop it from one of them.",
            )
        require(
            self.time != ORDER or "time" not in fields or not self.counts_rows,
            f"--time {ORDER} numbers rows or columns, and cannot number files or sheets. Drop "
            "that option, or take {time} out of the pattern.",
        )
        require(
            not (self.time == ORDER and self.time_labels and self.counts_rows),
            f"--time-labels does not go with --time {ORDER}, because numbered rows have no names "
            "to label. Drop one of the two.",
        )
        require(
            not (self.pair_by_position and self.subject == ORDER),
            f"--pair-by-position pairs the curves, but --subject {ORDER} says that each curve "
            "comes from a different subject. Drop one of the two.",
        )
        require(
            not (self.pair_by_position and (self.subject or "subject" in fields)),
            "--pair-by-position is for data with no subject labels, but this call names the "
            "subjects. Drop --pair-by-position to pair the curves by their labels.",
        )
        require(
            not self.names or "outcome" in fields or len(self.value) <= 1,
            "The pattern of --names has no {outcome}, so the columns hold a single outcome. Give "
            "--value at most once, to name that outcome.",
        )

    @cached_property
    def patterns(self) -> dict[str, Pattern]:
        return {
            name: compile_pattern(text, flag_of(name))
            for name in ("names", "sheet_names", "file_names")
            if (text := getattr(self, name)) is not None
        }

    @property
    def pattern_fields(self) -> list[str]:
        """The fields of every pattern in the call."""
        patterns = (*self.patterns.values(), *(split.pattern for split in self.split))
        return [name for pattern in patterns for name in pattern.fields]

    @property
    def stated_fields(self) -> list[str]:
        """All that the options for the layout say where to find."""
        return [*self.pattern_fields, *self.axes, *(["time"] if self.wide else [])]

    def column_for(self, role: str) -> str | None:
        """Return the column that the call names for a role, or its part under --split."""
        name: str | None = getattr(self, role)
        if name is None or name == ORDER or (role, name) == ("time", NO_TIME):
            return None
        is_split = any(
            split.column.casefold() == name.casefold() and role in split.pattern.fields
            for split in self.split
        )
        return role if is_split else name

    @property
    def subject_column(self) -> str | None:
        return self.column_for("subject")

    @property
    def time_column(self) -> str | None:
        return self.column_for("time")

    @property
    def has_times(self) -> bool:
        return self.time != NO_TIME

    @property
    def counts_times(self) -> bool:
        """Whether the times are the places of the samples, to which --time-step applies."""
        return self.time == ORDER or ("time" in self.axes and self.time is None)

    @property
    def counts_rows(self) -> bool:
        """Whether --time :order runs down the rows, and not across the columns."""
        in_names = self.wide or (self.names and "time" in self.patterns["names"].fields)
        return self.time == ORDER and not (in_names or "time" in self.axes)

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
    def is_timeless(self) -> bool:
        """Whether the numbers that are analysed belong to no one time."""
        return bool(self.summary) or not self.has_times

    @property
    def in_percent(self) -> bool:
        """Whether each curve is expressed in percent of its baseline."""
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
        if self.align in ("none", "start", "percent", CLOCK) or is_time(self.align):
            return []
        return [ModelColumn(self.align.strip("`"), "slope", use="--align")]

    @property
    def curve_columns(self) -> list[ModelColumn]:
        """The named columns that hold one value for a whole curve."""
        return [*self.model_columns, *self.divisors, *self.events]

    @property
    def variable_flags(self) -> str:
        """The flags that name those columns, as words for a message."""
        flags = ["--model", "--covariate"] if self.model_columns else []
        return in_words([*flags, *(column.use for column in (*self.divisors, *self.events))], "or")

    @property
    def averaging(self) -> Duplicates:
        """How repeated trials are combined. A model takes their mean without being asked."""
        return "mean" if self.model_columns and self.duplicates == "error" else self.duplicates

    @property
    def separator(self) -> str | None:
        return "\t" if self.sep in ("tab", "\\t") else self.sep
