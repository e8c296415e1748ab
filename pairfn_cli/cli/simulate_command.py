"""pairfn simulate"""

from typing import Annotated

from pairfn_cli.cli.model_options import OneModel
from pairfn_cli.cli.options import Seed, option
from pairfn_cli.cli.output import DataOutput
from pairfn_cli.common.settings import DEFAULT_N, DEFAULT_SEED, require
from pairfn_cli.reporting.destination import check_destination
from pairfn_cli.results import Results


def simulate(
    *,
    n: Annotated[int, option("--n", "N", "Number of pairs.")] = DEFAULT_N,
    choice: OneModel,
    seed: Seed = DEFAULT_SEED,
    out: DataOutput,
) -> None:
    """Write one simulated data set from the paper's model.

    \b
    Example:
      pairfn simulate --n 30 --shape linear --xi 0.6 | pairfn test -
    """
    from pairfn_cli.common.timescale import TimeScale
    from pairfn_cli.curves.paired import PairedCurves
    from pairfn_cli.reporting.long_data import CurveSet, long_chunks
    from pairfn_cli.simulation.model import effect_curve
    from pairfn_cli.simulation.tasks import random_stream

    require(seed >= 0, "--seed must be 0 or more.")
    model = choice.model(n)
    effect = effect_curve(*choice.effect(), model.times)
    check_destination(out.path)
    values = model.draw(random_stream(seed, model.identity, 0), 1)[0]
    values[1] += effect
    subjects = tuple(f"s{number:0{len(str(n))}}" for number in range(1, n + 1))
    curves = PairedCurves(values, model.times, TimeScale(), subjects, dropped_subjects=())
    batch = Results((CurveSet({}, ("control", "treatment"), curves),))
    out.deliver(batch, (), lambda _: long_chunks(batch, out.format))
