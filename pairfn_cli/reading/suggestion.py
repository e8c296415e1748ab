"""Turn a refusal into options that are known to read the file, by trying them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from pairfn_cli.common.errors import DataError, PairfnError
from pairfn_cli.common.input_settings import InputSettings
from pairfn_cli.common.notices import Log, counted
from pairfn_cli.common.shell import flags
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reading.layout_error import LayoutError
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reading.table import read_observations

_MOST_TRIALS = 14
_MOST_CONDITIONS = 16
_LAYOUT_OPTIONS = {"names", "wide", "sheet_names", "file_names"}


def find_options(
    dataset: Dataset, settings: InputSettings, error: DataError
) -> dict[str, Any] | None:
    """The first guess under which the data read as curves."""
    trials = iter(range(_MOST_TRIALS))

    def search(options: dict[str, Any], error: DataError) -> Iterator[dict[str, Any]]:
        for fix in error.fixes() if isinstance(error, LayoutError) else ():
            more: dict[str, Any] = options | dict(fix)
            if more == options or next(trials, None) is None:
                continue
            try:
                table = read_observations(dataset, replace(settings, **more), Log())
            except DataError as next_error:
                yield from search(more, next_error)
            except PairfnError:
                continue
            else:
                several = "value" in more and len(table.outcomes) > 1
                if several and any(outcome.explain for outcome in table.outcomes):
                    continue
                if _holds_curves(table, settings):
                    yield more
                elif not (settings.condition or "condition" in more or "names" in more):
                    others = [{"condition": name} for name in table.spare_names[:2]]
                    yield from search(more, LayoutError("", "", partial(list, others)))

    try:
        return next(search({}, error), None)
    except DataError:  # met while guessing, and no clearer than the first
        return None


def with_suggestion(dataset: Dataset, settings: InputSettings, error: DataError) -> DataError:
    if not isinstance(error, LayoutError) or not (
        options := find_options(dataset, settings, error)
    ):
        return error
    said = str(error)
    if flags(**options) in said and not said.endswith("."):
        return error
    # Advice to name a column misleads, where the column does not exist.
    opening = said if _LAYOUT_OPTIONS.isdisjoint(options) else error.cause
    return DataError(f"{opening.removesuffix('.')}. {describe_options(options)}")


def describe_options(options: dict[str, Any]) -> str:
    checks = ["this is what the columns mean"]
    checks += ["the nth curves are one subject's"] * ("pair_by_position" in options)
    checks += ["the times are real ones"] * ("time_labels" in options)
    return f"Check that {' and '.join(checks)}, and add {flags(**options)}"


def _holds_curves(table: Observations, settings: InputSettings) -> bool:
    conditions = 1 if settings.one_condition_serves else 2
    subjects = table.subject.present(table.kept)
    pairs = table.condition.subdivide(table.subject.codes[table.kept], table.kept).max() + 1
    few = len(table.condition.present(table.kept)) <= _MOST_CONDITIONS
    return (
        few
        and len(subjects) > 1
        and pairs >= len(subjects) + conditions - 1
        and len(table.times) > 1
    )


def as_one_table(
    inputs: Sequence[Dataset], settings: InputSettings
) -> tuple[Dataset, dict[str, Any]] | None:
    """Files that cannot be read one by one may join, under these options."""
    members = [member for one in inputs for member in one.members]
    if not all(isinstance(one, str) and Path(one).is_file() for one in members):
        return None
    together = Dataset(members, counted(len(members), "file"))
    try:
        together.open(settings, Log())
    except DataError as error:
        if found := find_options(together, settings, error):
            return together, found
    return None
