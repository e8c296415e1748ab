"""Time and weigh whole commands, and set each figure beside its target."""

import compileall
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

import pairfn_cli

if TYPE_CHECKING:
    import pandas as pd

PAIRFN = str(Path(sys.executable).with_name("pairfn"))
# The public data sets of docs/validation.md, which are not part of the project.
REAL = Path(os.environ.get("PAIRFN_REAL_DATA", "real"))
_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3f} s, {self.megabytes:,.0f} MB"


class Costs(dict[str, Cost]):
    def check(self, one: str, other: str, seconds: float, memory: float | None = None) -> None:
        check(f"time, {one} / {other}", self[one].seconds / self[other].seconds, most=seconds)
        if memory is not None:
            check(
                f"memory, {one} / {other}", self[one].megabytes / self[other].megabytes, most=memory
            )


def run(command: list[str]) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss * _BYTES_PER_RSS_UNIT / 1e6)


def race(commands: dict[str, list[str]], rounds: int) -> Costs:
    """Median costs. The commands take turns, so that a busy spell slows them all alike."""
    # pip compiles what it installs, but not an editable checkout.
    compileall.compile_dir(Path(pairfn_cli.__file__).parent, quiet=1)
    runs = [[run(command) for command in commands.values()] for _ in range(rounds)]
    costs = {
        name: Cost(*map(median, zip(*own, strict=True)))
        for name, own in zip(commands, zip(*runs, strict=True), strict=True)
    }
    for name, cost in costs.items():
        print(f"  {name}: {cost}")
    return Costs(costs)


def print_table(table: "pd.DataFrame") -> None:
    """As Markdown, ready for the docs."""
    for row in (table.columns, ["---"] * table.shape[1], *table.itertuples(index=False)):
        cells = (f"{cell:.4f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |")


def check(
    what: str, figure: float, least: float = -float("inf"), most: float = float("inf")
) -> None:
    target = f"at least {least:g}" if least > -float("inf") else f"at most {most:g}"
    print(f"{what}: {figure:.4g} ({target}: {'met' if least <= figure <= most else 'MISSED'})")
