"""pairfn simulate"""

from typing import Annotated

from pairfn_cli.cli.options import Seed, option
from pairfn_cli.cli.output import DataOutput
from pairfn_cli.cli.simulation_commands import OneModel
from pairfn_cli.reporting.export.destination import check_destination
from pairfn_cli.results import Results
from pairfn_cli.settings.analysis import DEFAULT_N, DEFAULT_SEED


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
    from pairfn_cli.reporting.export.long_data import curves_table, long_chunks

    check_destination(out.path)
    table = curves_table(choice.draw(n, seed))
    out.deliver(Results((table,)), (), lambda _: long_chunks(table, out.format))
