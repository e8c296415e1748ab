"""From a call that fails to the options for which the file gives grounds."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from pairfn_cli.advice.advice import Advice, outcomes_option
from pairfn_cli.advice.design import DESIGN_OPTIONS, suggest_design
from pairfn_cli.advice.evidence import Evidence
from pairfn_cli.advice.layout import suggest_reading
from pairfn_cli.advice.survey import ColumnProfile
from pairfn_cli.common.errors import DataError, LayoutError, PairfnError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import BLANK, flags
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reading.roles import CONDITION_WORDS
from pairfn_cli.reading.table import read_observations
from pairfn_cli.settings.formula import Formula
from pairfn_cli.settings.reading import InputSettings

# With no terms, no column is taken for the condition.
_NO_DESIGN: dict[str, Any] = {"model": Formula((), (), "")}


@dataclass(frozen=True)
class AdvisedReading:
    advice: Advice
    table: Observations | None = None  # if it reads, with the advice on its layout
    evidence: Evidence | None = None
    columns: Sequence[ColumnProfile] = ()
    log: Log = field(default_factory=Log)


def find_advice(dataset: Dataset, settings: InputSettings) -> AdvisedReading:
    """For a call whose reading was refused. Raises if there is no table to look at."""
    advice, columns = suggest_reading(dataset, settings)
    if advice.open:
        return AdvisedReading(advice, columns=columns)
    try:
        try:
            table, log = _read(dataset, replace(settings, **advice.options))
        except LayoutError as error:
            if not error.remedies:
                raise
            outcomes = error.remedies[0]["value"]
            table, log = _read(
                dataset, replace(settings, **{**advice.options, "value": outcomes[:1]})
            )
            evidence = Evidence.of(table, settings)
            design = suggest_design(table, evidence, settings)
            # Names of measurements could be those of conditions, unless something else is.
            sure = (
                not design.open
                and len(outcomes) <= 12
                and CONDITION_WORDS.isdisjoint(map(fold, outcomes))
                and any(column.n_levels <= 8 for column in evidence.varying("between curves"))
            )
            chosen = Advice(outcomes_option(outcomes)) if sure else Advice(open={"value": outcomes})
            return AdvisedReading(advice | chosen | design, None, evidence, columns)
    except DataError as error:
        return AdvisedReading(_with_named_times(dataset, settings, advice, error), columns=columns)
    except PairfnError:
        return AdvisedReading(Advice(), columns=columns)
    evidence = Evidence.of(table, settings)
    return AdvisedReading(
        advice | suggest_design(table, evidence, settings), table, evidence, columns, log
    )


def _with_named_times(
    dataset: Dataset, settings: InputSettings, advice: Advice, error: DataError
) -> Advice:
    """Only the user knows what times the names stand for, but any will do to see the design."""
    blanks = [blank for way in error.remedies for blank in way.get("time_labels", ())]
    if not blanks:
        return Advice()
    numbered = {blank.removesuffix(f"={BLANK}"): place for place, blank in enumerate(blanks)}
    with suppress(PairfnError):
        table, _ = _read(dataset, replace(settings, **{**advice.options, "time_labels": numbered}))
        advice |= suggest_design(table, Evidence.of(table, settings), settings)
    return advice | Advice(open={"time_labels": [",".join(blanks)]})


def _read(dataset: Dataset, settings: InputSettings) -> tuple[Observations, Log]:
    """With whatever design the call has, or else with none."""
    in_names = any("condition" in pattern.fields for pattern in settings.patterns.values())
    if not (
        in_names
        or settings.first_given(*DESIGN_OPTIONS, "condition", "treatment", "joint", "circular")
    ):
        settings = replace(settings, **_NO_DESIGN)
    return read_observations(dataset, settings, log := Log()), log


def with_hint(dataset: Dataset, settings: InputSettings, error: LayoutError) -> str:
    """The error's message, with the options that the file bears out in place of its own advice."""
    try:
        advice = find_advice(dataset, settings).advice
    except DataError:  # met while looking, and no clearer than the first
        return str(error)
    finally:
        dataset.close()
    if not (advice.options or any(advice.open.values())):
        return str(error)
    return f"{error.cause} {describe_advice(advice)}"


def describe_advice(advice: Advice) -> str:
    checks = ["this is what the columns mean"]
    if "pair_by_position" in advice.options:
        checks.append("the nth curves are one subject's")
    if not advice.open:
        return f"Check that {' and '.join(checks)}, and add {flags(**advice.options)}"
    fill_in = f"See pairfn inspect, and fill in {flags(**advice.with_blanks)}"
    return f"{advice.describe_open()} {fill_in}".lstrip()
