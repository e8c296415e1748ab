"""Break the statistics and the verdicts at random, one fault at a time: do the tests notice?

    python -m benchmarks.mutants [COUNT [SEED]]

It works on a copy of the project, and prints each fault that no test caught. A first run of the
tests records the lines that each one reaches, and a fault is tried only with the tests of its line.
This module is also the pytest plugin that does the recording and the choosing.
"""

import ast
import importlib.util
import os
import random
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import coverage
import pytest

WORDING = ("facts", "sizes", "comparisons", "locations", "methods", "results", "verdicts")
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
CHOSEN = Path("chosen-tests.txt")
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


def inert_parts(node: ast.AST) -> Iterator[ast.AST]:
    """Where a change is no fault: a docstring, and the −1 of a shape, for which −2 does as well."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        yield node.value
    if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "reshape":
        yield from (size.operand for size in node.args if isinstance(size, ast.UnaryOp))


def faults(project: Path) -> Iterator[tuple[Path, int, str, object]]:
    for pattern in TARGETS:
        for path in sorted((project / "pairfn_cli").glob(pattern)):
            nodes = list(ast.walk(ast.parse(path.read_text())))
            inert = {part for node in nodes for part in inert_parts(node)}
            for place, node in enumerate(nodes):
                if node not in inert:
                    yield from ((path, place, *change) for change in changes(node))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item: pytest.Item) -> Iterator[None]:
    if recorder := coverage.Coverage.current():
        recorder.switch_context(item.nodeid)
    return (yield)


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    if CHOSEN.exists():
        chosen = set(CHOSEN.read_text().splitlines())
        items[:] = [item for item in items if item.nodeid in chosen]


def tests_pass(project: Path, paths: Sequence[str], runner: Sequence[str] = ()) -> bool:
    command = [sys.executable, *runner, "-m", "pytest", "-xq", "-p", "benchmarks.mutants", *paths]
    # The installed command, which some tests start, must find the copy too.
    environment = os.environ | {"PYTHONPATH": str(project), "OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(
        command,
        cwd=project,
        env=environment,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS)),
    )
    return run.returncode in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED)


def record_lines(project: Path) -> coverage.CoverageData:
    targets = ",".join(f"pairfn_cli/{pattern}" for pattern in TARGETS)
    runner = ["-m", "coverage", "run", f"--include={targets}"]
    if not tests_pass(project, [f"tests/{name}" for name in TESTS], runner):
        raise SystemExit("The tests fail with no fault put in.")
    reached = coverage.CoverageData(project / ".coverage")
    reached.read()
    return reached


def tests_of(line: int, path: Path, reached: coverage.CoverageData) -> set[str]:
    """Of a line that only runs as its module is imported, all that reach the module."""
    by_line = reached.contexts_by_lineno(str(path))
    tree = ast.parse(path.read_text())
    for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        if function.body[0].lineno <= line <= function.end_lineno:
            around = [
                statement
                for statement in ast.walk(function)
                if isinstance(statement, ast.stmt)
                and statement.lineno <= line <= statement.end_lineno
            ]
            by_line = {line: by_line.get(line) or by_line.get(around[-1].lineno, [])}
    return {test for tests in by_line.values() for test in tests if test}


def is_caught(project: Path, path: Path, faulty: str, tests: set[str]) -> bool:
    files = {test.partition("::")[0] for test in tests}
    in_order = [
        file for name in TESTS for file in sorted(files) if file.startswith(f"tests/{name}")
    ]
    (project / CHOSEN).write_text("\n".join(tests))
    source = path.read_text()
    compiled = Path(importlib.util.cache_from_source(str(path)))
    try:
        path.write_text(faulty)
        compiled.unlink(missing_ok=True)
        return bool(tests) and not tests_pass(project, list(dict.fromkeys(in_order)))
    finally:
        path.write_text(source)
        compiled.unlink(missing_ok=True)


def main(count: int = 100, seed: int = 0) -> None:
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder).resolve() / "project"
        shutil.copytree(Path.cwd(), project, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        reached = record_lines(project)
        possible, missed = list(faults(project)), 0
        for path, place, field, value in random.Random(seed).sample(possible, count):
            tree = ast.parse(path.read_text())
            node = list(ast.walk(tree))[place]
            before = ast.unparse(node)
            setattr(node, field, value)
            tests = tests_of(node.lineno, path, reached)
            if not is_caught(project, path, ast.unparse(tree), tests):
                missed += 1
                where = f"{path.relative_to(project)}:{node.lineno}"
                change = f"{before[:70]} became {ast.unparse(node)[:70]}"
                print(f"{where}: {change}, in {len(tests)} tests", flush=True)
            print(".", end="", file=sys.stderr, flush=True)
    print(f"caught {count - missed} of {count}, drawn from {len(possible):,} possible faults")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
