"""A table of areas or scores has one row for each measurement, and no times."""

from collections.abc import Mapping, Sequence
from functools import reduce

from pairfn_cli.advice.advice import Advice
from pairfn_cli.advice.columns import measured_names
from pairfn_cli.advice.evidence import MOST_LEVELS
from pairfn_cli.advice.names import holds_visits
from pairfn_cli.advice.survey import ColumnProfile
from pairfn_cli.common.arrays import crossed, n_codes
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.roles import CONDITION_WORDS, describes_design, name_suggests
from pairfn_cli.settings.reading import NO_TIME


def suggest_no_times(
    columns: Sequence[ColumnProfile], measurements: Sequence[str], given: Mapping[str, str]
) -> Advice | None:
    """Suggest --time :none, if no name speaks of time and the labels alone tell the rows apart."""
    names = [*(column.name for column in columns), *measurements]
    subjects = [
        column
        for column in columns
        if column.name == given.get("subject")
        or ("subject" not in given and name_suggests(column.name, "subject"))
    ]
    if "time" in given or len(subjects) != 1 or any(map(holds_visits, names)):
        return None
    [subject] = subjects
    labels = [column for column in columns if column.size <= MOST_LEVELS and _is_label(column)]
    row = reduce(crossed, (column.codes for column in labels), subject.codes)
    if n_codes(row) < len(row):
        return None
    advice = Advice({"subject": subject.name, "time": NO_TIME})
    if "value" in given:
        return advice
    outcomes = measured_names([c for c in columns if c is not subject], measurements, given)
    if len(outcomes) > 1 and CONDITION_WORDS.issuperset(map(fold, outcomes)):
        has_others = len(names) > len(outcomes) + 1  # which the pattern would take in too
        pattern = "{condition}"
        return advice | (Advice(open={"names": []}) if has_others else Advice({"names": pattern}))
    # A number that is the same in all of a subject's rows, such as an age, is no outcome.
    steady = {c.name for c in columns if subject.size < len(row) and c.follows(subject.codes)}
    outcomes = [name for name in outcomes if name not in steady]
    outcomes = [name for name in outcomes if name_suggests(name, "value")] or outcomes
    if len(outcomes) == 1:
        return advice | Advice({"value": tuple(outcomes)})
    return advice | Advice(open={"value": outcomes}) if outcomes else None


def _is_label(column: ColumnProfile) -> bool:
    is_named = describes_design(column.name) or name_suggests(column.name, "condition")
    return bool(is_named) or (column.times is None and not column.is_numeric)
