"""The table of what goes with what is complete, refuses by default, and gives right advice."""

import re
import subprocess
import sys
from dataclasses import dataclass, fields
from itertools import product

import pytest

from pairfn_cli import UsageError
from pairfn_cli.cli.app import application
from pairfn_cli.common.shell import flag_of
from pairfn_cli.settings import combinations as table
from pairfn_cli.settings.analysis import InferenceSettings, LocateSettings
from pairfn_cli.settings.checking import check_call, go_together, listed
from pairfn_cli.settings.methods import METHODS, TESTS
from pairfn_cli.settings.options import Options, section
from pairfn_cli.settings.reading import InputSettings
from tests.support import PROJECT

ENTRIES = (*table.OPTIONS, *table.COMMANDS, *table.METHODS, *table.SPECIAL_CASES)
NEUTRAL = [name for names in table.NEUTRAL_OPTIONS.values() for name in listed(names)]
DESIGNS = [
    {},
    {"period": "p"},
    {"between": "g=a,b,c"},
    {"overall": True},
    {"joint": True, "value": "a,b"},
    {"model": "a"},
    {"impute": True},
]


def declared_flags(settings=Options):
    flags = {flag_of(entry.name) for entry in fields(settings)}
    ours = (kind for kind in settings.__subclasses__() if kind.__module__.startswith("pairfn_cli"))
    return flags.union(*map(declared_flags, ours))


def test_every_command_method_and_option_is_in_the_table_once():
    commands = [entry.callback.__name__ for entry in application().registered_commands]
    assert sorted(entry.name for entry in table.COMMANDS) == sorted(commands)
    assert sorted(entry.name for entry in table.METHODS) == sorted(METHODS)
    options = [entry.name for entry in table.OPTIONS if not entry.when]
    assert sorted(options + NEUTRAL) == sorted(declared_flags())


def test_entries_name_only_known_features_and_never_contradict_each_other():
    known = {*NEUTRAL, *(entry.name for entry in ENTRIES)}
    for entry in ENTRIES:
        allowed = listed(entry.goes_with) + listed(entry.ignores)
        assert known >= {*allowed, *listed(", ".join(entry.refuses))}, entry.name
        assert all(go_together(entry.name, other) for other in allowed), entry.name


def test_an_option_that_the_table_does_not_allow_is_refused():
    @dataclass(frozen=True, kw_only=True)
    class NewSettings(Options):
        novel: bool = section("Design")(False, None, "Do something new.")

    check_call("test", InputSettings(), NewSettings())
    with pytest.raises(UsageError, match="pairfn test does not take --novel"):
        check_call("test", InputSettings(), NewSettings(novel=True))
    with pytest.raises(UsageError, match=r"--log does not go with --novel\. It goes with --period"):
        check_call("test", InputSettings(log=True), NewSettings(novel=True))


def refusal_of(command, design, method):
    if command == "test":
        chosen = InferenceSettings(methods=method)
    else:
        chosen = LocateSettings(method=method)
    try:
        check_call(command, InputSettings(**design), chosen)
    except UsageError as error:
        return str(error)
    return None


@pytest.mark.parametrize(
    ("command", "methods"),
    [("test", TESTS), ("locate", ("scan", "max-t", "cluster", "fdr", "anova", "mmrm"))],
)
def test_a_refusal_lists_exactly_the_methods_that_would_run(command, methods):
    refused = 0
    for design, method in product(DESIGNS, methods):
        if message := refusal_of(command, design, method):
            refused += 1
            advised = re.split(", | or ", re.search(r"Choose (.*) instead\.$", message)[1])
            assert advised == [name for name in methods if not refusal_of(command, design, name)]
    assert refused >= 3


@pytest.mark.parametrize(
    ("call", "said"),
    [
        ("locate --summary auc", "take it are test, describe, plot, report and inspect."),
        ("smooth --log", "pairfn smooth does not take --log"),
        ("power --between arm", "pairfn power does not take --between"),
        ("describe --circular 360", "no ordinary mean"),
        ("describe --per time --summary auc,max", "no summary changes"),
        ("test --impute --summary auc,max", "--summary max does not go with --impute"),
        ("test --alternative less", "Give --control or --treatment"),
        ("test --log --margin 0.2", "either side of 1"),
        ("plot -o a.png --overall --locate cluster", "Choose scan, max-t or fdr instead"),
        ("report -o a.html --summary auc --panels map", "Choose other --panels"),
    ],
)
def test_a_call_is_refused_before_its_file_is_read(pairfn, call, said):
    status, _, errors = pairfn(*call.split(), "absent.csv")
    assert status == 2
    assert said in errors


def test_a_study_checks_its_methods(pairfn):
    status, _, errors = pairfn("study", "--method", "omnibus", "--alternative", "less")
    assert (status, "two-sided only" in errors) == (2, True)


def test_the_page_is_current():
    built = subprocess.check_output([sys.executable, PROJECT / "docs" / "build_combinations.py"])
    assert built.decode() == (PROJECT / "docs" / "combinations.md").read_text(), "run make docs"
