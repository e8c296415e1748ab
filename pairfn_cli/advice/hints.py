"""Add what the driver finds to the errors of a batch. It is loaded only if there are any."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from pairfn_cli.analysis.batch import failure
from pairfn_cli.common.errors import DataError, LayoutError
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.results.collection import Results
from pairfn_cli.settings.reading import InputSettings

Result = TypeVar("Result")


def with_hints(
    batch: Results[Result], inputs: Sequence[Dataset], settings: InputSettings
) -> Results[Result]:
    """Return the batch, with suggested options in each error about the layout of a file."""
    unread = [dataset for dataset in inputs if dataset.refusal]
    if not unread:
        return batch
    from pairfn_cli.advice.driver import with_hint
    from pairfn_cli.advice.layout import as_one_table

    hinted = {}
    for dataset in unread:
        if isinstance(dataset.refusal, LayoutError):
            error = DataError(with_hint(dataset, settings, dataset.refusal))
            plain = failure(dataset.name, None, {}, dataset.refusal)
            hinted[plain] = failure(dataset.name, None, {}, error)
    failures = [hinted.get(failed, failed) for failed in batch.errors]

    if len(unread) == len(inputs) > 1 and (joined := as_one_table(inputs, settings)):
        hint = with_hint(joined, settings, LayoutError("The files can be read as one table."))
        failures[-1] = replace(failures[-1], message=f"{failures[-1].message} {hint}")
    return replace(batch, errors=tuple(failures))
