"""The one place where results are prepared for people. JSON and CSV do not pass through it."""

from dataclasses import replace
from typing import Any, TypeVar, cast

from pairfn_cli.results.collection import Results
from pairfn_cli.settings.showing import ShowSettings

Result = TypeVar("Result")


def as_shown(batch: Results[Result]) -> Results[Result]:
    """Return copies of the results with the call's labels and decimals."""
    from pairfn_cli.reporting.labels.copies import relabelled

    batch = replace(batch, results=relabelled(batch.results))
    showing = batch._showing
    if showing is None or not showing.changed():
        return batch
    shown = tuple(cast(Result, _shown(result, showing)) for result in batch)
    return replace(batch, results=shown, _showing=None)


def _shown(result: Any, showing: ShowSettings) -> Any:
    if hasattr(result, "drawings"):  # a picture, which holds results
        return replace(
            result,
            comparisons=tuple(_shown(test, showing) for test in result.comparisons),
            location=result.location and _shown(result.location, showing),
        )
    return replace(result, _digits=showing.digits)
