"""What `pairfn inspect` finds. None is what could not be found out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pairfn_cli.common.notices import Notice
from pairfn_cli.results.records import DesignSummary


@dataclass(frozen=True, kw_only=True)
class ColumnSummary:
    name: str
    varies: str | None  # None where the subjects or the times are not known
    n_levels: int | None
    levels: tuple[str, ...]  # all of them or, of many, the first and the last


@dataclass(frozen=True, kw_only=True)
class ArraySummary:
    name: str  # its path in a MATLAB or NumPy file
    shape: tuple[int, ...]  # empty if it is not known
    holds: str  # "numbers", or what it is instead


@dataclass(frozen=True, kw_only=True)
class OtherCommand:
    when: str  # the opening of a sentence, such as "if each row is a curve"
    command: str  # it may have blanks
    _options: tuple[tuple[str, Any], ...] = ()  # those of `command`, as keywords and values


@dataclass(frozen=True, kw_only=True)
class Inspection:
    file: str
    columns: Mapping[str, str | None] = field(default_factory=dict)  # and their roles
    problem: str | None = None  # why the call as given cannot be analysed
    outcomes: tuple[str, ...] = ()
    subjects: tuple[str, ...] = ()
    conditions: Mapping[str, int] = field(default_factory=dict)  # and their numbers of subjects
    n_times: int | None = None
    first_time: str | None = None
    last_time: str | None = None
    missing_fraction: float | None = None
    n_repeats: int | None = None  # values that share their subject, condition and time
    design: DesignSummary | None = None
    added_options: str | None = None
    command: str | None = None  # only if the file gives grounds for every option in it
    warnings: tuple[Notice, ...] = ()
    structure: tuple[ColumnSummary, ...] = ()
    template: str | None = None  # in place of a command: one with blanks
    candidates: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # for each blank
    covariates: tuple[str, ...] = ()  # columns that could be allowed for
    _looks_like: str = ""
    _arms: tuple[str, ...] = ()  # the column that the suggested command gives to --between
    arrays: tuple[ArraySummary, ...] = ()
    alternatives: tuple[OtherCommand, ...] = ()  # beside the command, or to choose from without one
    _options: tuple[tuple[str, Any], ...] = ()  # of the command or template, as keywords and values
