"""The Python functions, as a new user meets them in a notebook."""

import doctest
import inspect
import re

import pytest

import pairfn_cli
from pairfn_cli import DataError, PairfnError, compare, locate, plot, power, study
from pairfn_cli.api.keywords import CompareOptions
from pairfn_cli.settings.spelling import in_keywords
from tests.support import FLIGHT, OUTCOMES, PROJECT, SAMPLES, curves, long_frame, mentions

FUNCTIONS = [name for name in pairfn_cli.__all__ if name.islower()]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_lists_every_keyword_with_what_is_returned_and_an_example(name, monkeypatch):
    function = getattr(pairfn_cli, name)
    described = re.findall(r"^(\w+) : .+\n    \S", function.__doc__, re.M)
    assert sorted(described) == sorted(inspect.signature(function).parameters)
    assert "\nReturns\n" in function.__doc__
    assert not re.search(r"--\w|\{\w+\}\n", function.__doc__)
    monkeypatch.chdir(PROJECT)
    [example] = doctest.DocTestFinder().find(function, globs={name: function})
    assert doctest.DocTestRunner().run(example) == (0, len(example.examples)) != (0, 0)


def test_help_has_the_settings_own_text():
    assert inspect.signature(compare).parameters.keys() >= CompareOptions.__annotations__.keys()
    assert "alpha : LEVEL, default 0.05\n    Set the significance level." in compare.__doc__
    assert (
        "method : 'max-t', 'scan', 'cluster', 'fdr', 'anova' or 'mmrm', default 'max-t'"
        in locate.__doc__
    )


@pytest.mark.parametrize(("command", "function"), [("test", compare), ("locate", locate)])
def test_print_gives_the_report(pairfn, command, function):
    results = function(FLIGHT)
    assert f"{results}\n" == f"{results[0]}\n" == pairfn(command, FLIGHT).out


def test_print_gives_warnings_errors_and_simulations_too():
    with pytest.warns(UserWarning) as caught:
        results = compare([long_frame(curves(4)), "absent.csv"])
    assert caught[0].filename == __file__
    assert mentions(str(results), "Warning: With 4 informative pairs", "Error: absent.csv")
    assert "Rejection rates" in str(study(n=8, times=12, reps=10))
    assert "Power of a future study" in str(power(shape="constant", times=12, n=8, reps=10))


def test_the_short_frame():
    results = compare(OUTCOMES, value=["hr", "lf"], margin=5)
    table = results.to_table()
    names = "outcome contrast n method estimate ci_low ci_high cohen_d p_value p_adjusted verdict"
    assert list(table) == names.split()
    assert table.ci_low.tolist() == [result.effect.ci_low for result in results]
    assert table.p_adjusted.tolist() == [result.p_adjusted for result in results]
    [ratio] = ratios = compare(FLIGHT, log=True)
    assert ratios.to_table()[["ratio", "ci_high"]].values.tolist() == [
        [ratio.effect.ratio, ratio.effect.ratio_high]
    ]
    [found] = regions = locate(FLIGHT)
    assert regions.to_table().end.tolist() == [region.end for region in found.regions]


def test_a_figure_shows_itself_without_pyplot():
    assert plot(long_frame(curves()), flips=99)._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("data", "options", "said"),
    [
        ("three_doses.csv", {}, "treatment= can narrow, with control='placebo'"),
        ("three_doses.csv", {}, "every pair with all_pairs=True;"),
        ("strides.csv", {}, "add model='shoe * incline'"),
        ("strides.csv", {"condition": "shoe"}, "add duplicates='mean'"),
        ("flight.csv", {"window": "900:999"}, "window='900:999' holds none"),
        ("flight.csv", {"alpha": 2}, "alpha= must lie between"),
        ("flight.csv", {"control": "--by"}, "control= names '--by', but"),
        ("flight.csv", {"summary": "auc", "circular": 360}, "summary= does not go with circular="),
    ],
)
def test_errors_name_keywords(data, options, said):
    with pytest.raises(PairfnError) as caught:
        compare(SAMPLES / data, **options)
    assert said in str(caught.value)
    assert " --" not in str(caught.value)


def test_the_advice_in_an_error_can_be_pasted_into_the_call():
    wide = long_frame(curves()).pivot(index=["subject", "time"], columns="condition")["value"]
    with pytest.raises(DataError) as caught:
        compare(wide)
    added = str(caught.value).rpartition(" add ")[2]
    assert eval(f"compare(wide, {added})")[0].n_pairs == 8


@pytest.mark.parametrize(
    ("message", "spelled"),
    [
        ("Add --align start to measure.", "Add align='start' to measure."),
        ("Give --decimal . or --decimal , and", "Give decimal='.' or decimal=',' and"),
        ("Check --subject, and --header-rows 0.", "Check subject=, and header_rows=0."),
        ("a subject's --by, and another's", "a subject's by=, and another's"),
        ("give --baseline LO:HI.", "give baseline='LO:HI'."),
        ("--between needs at least 2", "between= needs at least 2"),
    ],
)
def test_flags_in_prose(message, spelled):
    assert in_keywords(message) == spelled
