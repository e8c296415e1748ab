"""Imports run one way, and methods and warnings are each named in one table."""

import ast
import re
from graphlib import TopologicalSorter
from typing import get_args

import pytest

from pairfn_cli.diagnostics.table import WARNINGS
from pairfn_cli.settings.methods import METHODS, TESTS, LocatorName
from tests.support import PROJECT

PACKAGE = PROJECT / "pairfn_cli"
SOURCES = {path.relative_to(PACKAGE): path.read_text() for path in PACKAGE.rglob("*.py")}
# A folder imports only from the rows below it, or one way within its row.
ROWS = [
    {"cli", "api"},
    {"plans"},
    {"reporting"},
    {"advice", "simulation"},
    {"analysis"},
    {"diagnostics"},
    {"design"},
    {"curves", "smoothing", "inference"},
    {"reading", "results"},
    {"settings"},
    {"common"},
]
# A result shows itself, by an import inside the method that does so.
SHOWING = "pairfn_cli.reporting.export.notebook"


def imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and not (node.module == SHOWING and node.col_offset):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def imports_of(folder):
    sources = (source for path, source in SOURCES.items() if path.parts[0] == folder)
    return {name for source in sources for name in imported(source)}


def folders_used_by(folder):
    names = (name.split(".") for name in imports_of(folder) if name.startswith("pairfn_cli."))
    return {parts[1] for parts in names} - {folder}


def test_imports_run_one_way():
    folders = {path.parts[0] for path in SOURCES if len(path.parts) > 1}
    assert folders == set.union(*ROWS)
    for place, row in enumerate(ROWS):
        for folder in row:
            assert folders_used_by(folder) <= set.union(*ROWS[place:]), folder
    TopologicalSorter({folder: folders_used_by(folder) for folder in folders}).prepare()


@pytest.mark.parametrize("folder", ["smoothing", "inference"])
def test_the_numerical_folders_know_nothing_of_files_or_terminals(folder):
    packages = {name.split(".")[0] for name in imports_of(folder)}
    assert packages.isdisjoint({"typer", "rich", "pyarrow", "pandas", "pathlib"})
    assert "reading" not in folders_used_by(folder)


def test_methods_are_spelled_only_in_their_table():
    spelled = {
        path.as_posix()
        for path, source in SOURCES.items()
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Constant) and node.value in METHODS
    }
    assert spelled == {"settings/methods.py"}
    assert set(get_args(LocatorName)) == {name for name in METHODS if METHODS[name].regions}
    assert {*TESTS, *get_args(LocatorName)} == METHODS.keys()


def test_every_warning_has_a_row_and_every_row_can_be_given():
    reported = set(re.findall(r'log\.warn\(\s*"([a-z-]+)"', "".join(SOURCES.values())))
    checked = {code for code, kind in WARNINGS.items() if kind.check or kind.check_result}
    assert reported | checked == WARNINGS.keys()
