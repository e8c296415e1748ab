"""Notes that name the next question, after a clear overall test or interaction."""

from collections.abc import Iterator, Sequence

from pairfn_cli.common.shell import flags
from pairfn_cli.reading.labels import fold
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.formula import Contrasts
from pairfn_cli.settings.reading import InputSettings


def follow_ups(results: Sequence[Comparison | Location], reading: InputSettings) -> tuple[str, ...]:
    """Return notes on what to run next, for the results that are significant."""
    if reading.all_pairs or any(result.design.pairwise for result in results):
        return ()
    clear = (result for result in results if result.p_adjusted <= result.alpha)
    return tuple(dict.fromkeys(note for result in clear for note in _next_steps(result, reading)))


def _next_steps(result: Comparison | Location, reading: InputSettings) -> Iterator[str]:
    design = result.design
    tested = [variable for variable in design.variables if variable.name in design.tested]
    factors = [variable for variable in tested if variable.levels]
    if not reading.model:
        n_groups = len(design.sizes) if design.kind == "groups" else 0
        n_groups += sum(len(factor.levels) for factor in factors if factor.varies == "between")
        if reading.overall and len(design.conditions) > 2:
            yield "To see which conditions differ, add --all-pairs"
        elif reading.between and n_groups > 2 and not reading.treatment:
            yield "To see which groups differ, add --all-pairs"
        return
    if not factors or len(factors) < len(tested):
        return
    written = {fold(column.name): column.name for column in reading.model_columns}
    first, *others = (written.get(fold(factor.name), factor.name) for factor in factors)
    contrasts = flags(contrasts=Contrasts(first, tuple(others)))
    if design.over_time:
        method = f" {flags(method=result._classical)}" if result._classical else ""
        yield f"To see {result.term} at each time, run pairfn locate --per time {contrasts}{method}"
    elif others:
        yield f"To break {result.term} down into simple effects, add {contrasts}"
    elif len(factors[0].levels) > 2:
        yield f"To see which levels of {result.term} differ, add {contrasts}"
