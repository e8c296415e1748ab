"""The results of a whole plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from pairfn_cli.results.collection import Results, plain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class StepResults:
    """One step of a plan, and what its command returns on its own."""

    step: int  # from 1
    heading: str | None
    command: str
    data: tuple[str, ...]
    results: Results[Any]


@dataclass(frozen=True, kw_only=True)
class StudyResults(Results[Any]):
    """The results of all the steps, in order. `steps` holds them step by step."""

    steps: tuple[StepResults, ...]
    inputs: Mapping[str, str] = field(hash=False)  # each file's SHA-256

    def to_dict(self) -> dict[str, Any]:
        """Return what `pairfn run --json` prints."""
        envelope = Results((), options=self.options).to_dict()
        envelope["results"] = [
            {"step": one.step, **plain(result)} for one in self.steps for result in one.results
        ]
        envelope["steps"] = [
            {"step": one.step, "heading": one.heading, "command": one.command}
            | {"data": list(one.data), "options": plain(one.results.options)}
            for one in self.steps
        ]
        envelope["inputs"] = [{"file": file, "sha256": sha} for file, sha in self.inputs.items()]
        return envelope

    def to_frame(self) -> "pd.DataFrame":
        """Return each step's rows of CSV, after a column with the number of the `step`."""
        return self._stacked(Results.to_frame)

    def to_table(self) -> "pd.DataFrame":
        """Return each step's short rows, after a column with the number of the `step`."""
        return self._stacked(Results.to_table)

    def _stacked(self, convert: Callable[[Results[Any]], "pd.DataFrame"]) -> "pd.DataFrame":
        import pandas as pd

        rows = (
            {"step": one.step, **row}
            for one in self.steps
            for row in convert(one.results).to_dict("records")
        )
        return pd.DataFrame(list(rows))
