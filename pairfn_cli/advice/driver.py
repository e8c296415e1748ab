"""From a call that fails to the options for which the file gives grounds."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from pairfn_cli.advice.advice import Advice, Alternative, outcomes_option
from pairfn_cli.advice.design import DESIGN_OPTIONS, suggest_design
from pairfn_cli.advice.evidence import Evidence
from pairfn_cli.advice.layout import suggest_reading
from pairfn_cli.advice.survey import ColumnProfile
from pairfn_cli.common.errors import DataError, LayoutError, PairfnError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import upper_first
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reading.roles import CONDITION_WORDS
from pairfn_cli.reading.table import read_observations
from pairfn_cli.reading.times import NamedTimesError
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
    """Find options under which a refused file can be read. Raise if it holds no table at all."""
    advice, columns = suggest_reading(dataset, settings)
    if advice.needs_choice:
        settings = replace(settings, **advice.options)
        ways = (_with_design(dataset, settings, way) for way in advice.alternatives)
        return AdvisedReading(replace(advice, alternatives=tuple(ways)))
    if advice.open:
        return AdvisedReading(advice, columns=columns)
    try:
        try:
            table, log = _read(dataset, replace(settings, **advice.options))
        except LayoutError as error:
            if not error.remedies:
                raise
            advice_with_outcomes, evidence = _with_outcomes(
                dataset, settings, advice, error.remedies[0]["value"]
            )
            return AdvisedReading(advice_with_outcomes, None, evidence, columns)
    except DataError as error:
        return AdvisedReading(_with_named_times(dataset, settings, advice, error), columns=columns)
    except PairfnError:
        return AdvisedReading(Advice(), columns=columns)
    evidence = Evidence.of(table, settings)
    return AdvisedReading(
        advice | suggest_design(table, evidence, settings), table, evidence, columns, log
    )


def design_under(dataset: Dataset, settings: InputSettings) -> Advice:
    """Return the design that the file shows under these settings. Raise if it cannot be read so."""
    table, _ = _read(dataset, settings)
    return suggest_design(table, Evidence.of(table, settings), settings)


def _with_design(dataset: Dataset, settings: InputSettings, way: Alternative) -> Alternative:
    """Add the design that the file shows when it is read in this way."""
    with suppress(PairfnError):
        design = design_under(dataset, replace(settings, **way.options))
        return way._replace(options={**way.options, **design.with_blanks})
    return way


def _with_outcomes(
    dataset: Dataset, settings: InputSettings, advice: Advice, outcomes: Sequence[str]
) -> tuple[Advice, Evidence]:
    """Add --value and the design, for a file that has several outcomes to choose from."""
    table, _ = _read(dataset, replace(settings, **{**advice.options, "value": outcomes[:1]}))
    evidence = Evidence.of(table, settings)
    design = suggest_design(table, evidence, settings)
    # The supposed outcomes could be conditions, unless another column holds those.
    sure = (
        not design.open
        and len(outcomes) <= 12
        and CONDITION_WORDS.isdisjoint(map(fold, outcomes))
        and any(column.n_levels <= 8 for column in evidence.varying("between curves"))
    )
    chosen = Advice(outcomes_option(outcomes)) if sure else Advice(open={"value": outcomes})
    return advice | chosen | design, evidence


def _with_named_times(
    dataset: Dataset, settings: InputSettings, advice: Advice, error: DataError
) -> Advice:
    """Add --time-labels with blanks, and the design, for a file whose times are names.

    Only the user knows what times the names stand for, but any numbers will do to see the design.
    """
    if not (isinstance(error, NamedTimesError) and error.names):
        return Advice()
    blanks = error.remedies[0]["time_labels"]
    # The odd fraction keeps them apart from any times that the file does give.
    numbered = {name: place + 0.001 for place, name in enumerate(error.names)}
    with suppress(PairfnError):
        table, _ = _read(dataset, replace(settings, **{**advice.options, "time_labels": numbered}))
        advice |= suggest_design(table, Evidence.of(table, settings), settings)
    return advice | Advice(open={"time_labels": [",".join(blanks)]})


def _read(dataset: Dataset, settings: InputSettings) -> tuple[Observations, Log]:
    """Read the table with the call's design or, if it gives none, with no column of conditions."""
    in_names = "condition" in settings.stated_fields
    if not (
        in_names
        or settings.first_given(*DESIGN_OPTIONS, "condition", "treatment", "joint", "circular")
    ):
        settings = replace(settings, **_NO_DESIGN)
    return read_observations(dataset, settings, log := Log()), log


def with_hint(dataset: Dataset, settings: InputSettings, error: LayoutError) -> str:
    """Return the error's message, with the options that fit the file in place of its own advice."""
    try:
        advice = find_advice(dataset, settings).advice
    except DataError:  # met while looking, and no clearer than the first
        return str(error)
    finally:
        dataset.close()
    has_grounds = advice.options or advice.needs_choice or any(advice.open.values())
    lists_arrays = {"sheet", "sheet_names"} & advice.open.keys()  # as the error does, with shapes
    if not has_grounds or lists_arrays:
        return str(error)
    return f"{error.cause} {describe_advice(advice)}"


def describe_advice(advice: Advice) -> str:
    """Return the sentences that tell the user which options to add or fill in."""
    if advice.needs_choice:
        ways = (
            f"{way.when}, add {flags(**{**advice.options, **way.options})}"
            for way in advice.alternatives
        )
        return f"No headings show how the matrix is laid out. {upper_first('; or '.join(ways))}"
    checks = ["this is what the columns mean"]
    if "pair_by_position" in advice.options:
        checks.append("that the curves are in the same order of subjects in every condition")
    if not advice.open:
        return f"Check that {' and '.join(checks)}, and add {flags(**advice.options)}"
    fill_in = f"Run pairfn inspect to see the columns, and fill in {flags(**advice.with_blanks)}"
    return " ".join(filter(None, [advice.describe_open(), fill_in]))
