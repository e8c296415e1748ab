"""Break the statistics and the verdicts at random, one fault at a time: do the tests notice?

    python -m benchmarks.mutants [COUNT [SEED]]

It works on a copy of the project, and prints each fault that no test caught.
"""

import ast
import os
import random
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

WORDING = ("phrases", "comparisons", "locations", "methods", "results", "verdicts")
TARGETS = ("design/**/*.py", "inference/*.py", *(f"reporting/text/{name}.py" for name in WORDING))
# The first two are quick, and catch the most.
TESTS = (
    "reporting/test_transcripts.py",
    "release",
    "inference",
    "design",
    "analysis",
    "reporting",
    "diagnostics",
    "test_against_r.py",
)
# Of processor time, so that an endless loop is caught and a busy machine catches nothing.
SECONDS = 600
OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
PAIRS = (("higher", "lower"), ("greater", "less"), ("p_adjusted", "p_value"), ("min", "max"))
OPPOSITES = dict(PAIRS) | {second: first for first, second in PAIRS}


def changes(node: ast.AST) -> Iterator[tuple[str, object]]:
    """The field of a node to change, and its new value."""
    if isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign) and type(node.op) in OPERATORS:
        yield "op", OPERATORS[type(node.op)]()
    elif isinstance(node, ast.Compare) and type(node.ops[0]) in OPERATORS:
        yield "ops", [OPERATORS[type(node.ops[0])](), *node.ops[1:]]
    elif isinstance(node, ast.IfExp):
        yield "test", ast.UnaryOp(ast.Not(), node.test)
    elif isinstance(node, ast.Attribute) and node.attr in OPPOSITES:
        yield "attr", OPPOSITES[node.attr]
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        for word, opposite in OPPOSITES.items():
            if word in node.value.replace("(", " ").replace(")", " ").split():
                yield "value", node.value.replace(word, opposite)
    elif isinstance(node, ast.Constant) and type(node.value) in (int, float) and node.value <= 2:
        yield "value", node.value + 1


def faults(project: Path) -> Iterator[tuple[Path, int, str, object]]:
    for pattern in TARGETS:
        for path in sorted((project / "pairfn_cli").glob(pattern)):
            for place, node in enumerate(ast.walk(ast.parse(path.read_text()))):
                yield from ((path, place, *change) for change in changes(node))


def tests_pass(project: Path) -> bool:
    command = [sys.executable, "-B", "-m", "pytest", "-xq", *(f"tests/{name}" for name in TESTS)]
    # The installed command, which some tests start, must find the copy too.
    environment = os.environ | {"PYTHONPATH": str(project), "OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(
        command,
        cwd=project,
        env=environment,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS)),
    )
    return run.returncode == 0


def main(count: int = 100, seed: int = 0) -> None:
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder) / "project"
        shutil.copytree(Path.cwd(), project, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        if not tests_pass(project):
            raise SystemExit("The tests fail with no fault put in.")
        possible, missed = list(faults(project)), 0
        for path, place, field, value in random.Random(seed).sample(possible, count):
            source = path.read_text()
            tree = ast.parse(source)
            node = list(ast.walk(tree))[place]
            before = ast.unparse(node)
            setattr(node, field, value)
            path.write_text(ast.unparse(tree))
            if tests_pass(project):
                missed += 1
                where = f"{path.relative_to(project)}:{node.lineno}"
                print(f"{where}: {before[:70]} became {ast.unparse(node)[:70]}", flush=True)
            path.write_text(source)
            print(".", end="", file=sys.stderr, flush=True)
    print(f"caught {count - missed} of {count}, drawn from {len(possible):,} possible faults")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
