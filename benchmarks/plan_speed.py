"""A plan of five steps, against its five commands one after another."""

import tempfile
from pathlib import Path

from benchmarks.measure import PAIRFN, check, race
from pairfn_cli.common.shell import option_words
from pairfn_cli.plans.plan import read_plan

PLAN = Path("sample_data/trial.toml")


def compare(folder: Path, whole: str, table: str, figure: str) -> None:
    """Time the plan, written as `whole`, and its commands, with these kinds of files."""
    commands = {}
    for step in read_plan(PLAN, {}).steps:
        call = step.call
        options = {
            name: value for part in vars(call).values() for name, value in part.changed().items()
        }
        output = folder / f"step{step.number}.{figure if call.command == 'plot' else table}"
        files = [str(PLAN.with_name(name)) for name in step.data]
        commands[f"step {step.number}"] = [
            *(PAIRFN, call.command, *files, *option_words(options), "-o", str(output))
        ]
    plan = [PAIRFN, "run", str(PLAN), "-o", str(folder / f"results.{whole}")]
    costs = race({"plan": plan, **commands}, rounds=7)
    ratio = costs["plan"].seconds / sum(costs[name].seconds for name in commands)
    check(f"time, plan to .{whole} / commands to .{table} and .{figure}", ratio, most=0.5)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        compare(Path(folder), "docx", "docx", "png")
        compare(Path(folder), "md", "md", "png")


if __name__ == "__main__":
    main()
