"""The results of `describe`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from pairfn_cli.common.notices import Notice
from pairfn_cli.common.units import TimeScale
from pairfn_cli.results.cells import Cell, Numbers
from pairfn_cli.results.labels import Labels
from pairfn_cli.results.quantity import Quantity
from pairfn_cli.results.records import Preparation, Shown, TimeSpan


@dataclass(frozen=True, kw_only=True)
class TimeNumbers(Numbers):
    """Of the values at one time."""

    time: float
    adjusted_mean: float | None = None  # with covariates, or under mmrm
    adjusted_ci_low: float | None = None
    adjusted_ci_high: float | None = None


@dataclass(frozen=True, kw_only=True)
class SubjectValue:
    """One subject's summary."""

    subject: str
    value: float


@dataclass(frozen=True, kw_only=True)
class Description(Cell, Shown):
    """One cell of one outcome: its summary over the subjects, each time, and each subject."""

    file: str
    outcome: str
    group: Mapping[str, str] = field(hash=False)
    unit: str | None  # of the summary
    summary_span: TimeSpan
    level: float
    adjusted_for: tuple[str, ...]
    preparation: Preparation
    warnings: tuple[Notice, ...]
    points: tuple[TimeNumbers, ...] = field(repr=False)
    subjects: tuple[SubjectValue, ...] = field(repr=False)
    method: str | None = None  # mmrm, if the adjusted means are that model's
    _per: str = field(repr=False, compare=False)  # what the rows of a table are
    _scale: TimeScale = field(repr=False, compare=False)
    _value_unit: str | None = field(repr=False, compare=False)
    _summarised: bool = field(repr=False, compare=False)  # whether the call named the summary
    _magnitude: float = field(default=0.0, repr=False, compare=False)  # to tell round-off by
    _digits: int | None = field(default=None, repr=False, compare=False)  # of --digits
    _labels: Labels | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return Shown.__str__(self)

    def _rows(self) -> Iterator[dict[str, Any]]:
        """Of CSV: the cell's own, or one for each time or subject."""
        whose = {
            "file": self.file,
            "outcome": self.outcome,
            **{f"group_{column}": level for column, level in self.group.items()},
            **{f"cell_{column}": level for column, level in self.cell.items()},
        }
        codes = "; ".join(notice.code for notice in self.warnings)
        quantity = self._quantity
        scale = {"unit": quantity.unit, "log": quantity.in_ratios, "warnings": codes}
        if self._per == "time":
            first_columns = ["time", *(entry.name for entry in fields(Numbers))]
            for point in self.points:
                numbers = {entry.name: getattr(point, entry.name) for entry in fields(point)}
                yield whose | dict.fromkeys(first_columns) | scale | numbers
        elif self._per == "subject":
            whose["summary"] = self.summary
            yield from (whose | vars(subject) | scale for subject in self.subjects)
        else:
            names = (entry.name for entry in fields(Cell) if entry.name != "cell")
            yield whose | {"summary": None} | {name: getattr(self, name) for name in names} | scale

    @property
    def _quantity(self) -> Quantity:
        """What the rows of the table are of: the values at each time, or their summary."""
        steps = self.preparation
        if self._per != "time":
            summary = self.summary if self._summarised else None
            return steps._quantity(self.outcome, self.unit, summary, 2, self._digits)
        # With a summary, --log is taken of that, unless the values had to be imputed as logarithms.
        logarithms = steps.log and (steps.n_imputed is not None or not self._summarised)
        steps = replace(steps, log=logarithms)
        return steps._quantity(self.outcome, self._value_unit, None, 2, self._digits)
