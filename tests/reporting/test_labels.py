"""--label: every name can be replaced wherever it is shown, and nothing else changes."""

import base64
import pickle
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import pairfn_cli
from pairfn_cli import UsageError, compare, describe, locate
from tests.support import SAMPLES, crossover_frame, curves, long_frame, mentions, save

TRIAL = SAMPLES / "trial.csv"
DOSES = {"placebo": "Placebo", "low": "10 mg", "high": "40 mg"}
# Each name of the file has "zq" in it, and its label keeps the names' alphabetical order.
NAMES = {
    **{f"zq{level}": f"Tx{level}" for level in "ABC"},
    **{f"zq{name}": f"Tx{name}" for name in ("left", "right", "north", "south")},
    **{f"zq{name}": f"Tx{name}" for name in ("cond", "arm", "site", "mass", "force", "other")},
}


def study(sequences):
    frame = crossover_frame(sequences * 8, n_times=6, effect=2)
    number = frame.subject.str[1:].astype(int)
    return pd.DataFrame(
        {
            "subject": frame.subject,
            "zqcond": "zq" + frame.condition,
            "period": frame.period,
            "time": frame.time,
            "zqforce (N)": frame.value + 50,
            "zqother": np.random.default_rng(1).normal(size=len(frame)),
            "zqarm": np.where(number % 4 < 2, "zqleft", "zqright"),
            "zqsite": np.where(number > 8, "zqnorth", "zqsouth"),
            "zqmass (kg)": 60 + number,
        }
    )


TWO, THREE = study(["AB", "BA"]), study(["ABC", "CAB"])
FORCE = {"condition": "zqcond", "value": "zqforce (N)"}
CALLS = {
    "pairs by site": (TWO, FORCE | {"by": "zqsite"}),
    "crossover": (TWO, FORCE | {"period": "period", "where": "zqsite=zqsouth"}),
    "groups of pairs": (TWO, FORCE | {"between": "zqarm", "summary": "auc"}),
    "change": (TWO, {"value": "zqforce (N)", "change": "zqcond=zqA,zqB", "between": "zqarm"}),
    "overall": (THREE, FORCE | {"overall": True, "all_pairs": True}),
    "against": (TWO, FORCE | {"treatment": "zqB", "against": 50}),
    "joint": (TWO, FORCE | {"value": "zqforce (N),zqother", "joint": True}),
    "covariate": (TWO, FORCE | {"between": "zqarm", "covariate": "zqmass (kg)"}),
    "divided": (TWO, FORCE | {"divide_by": "zqmass (kg)"}),
    "model": (TWO, {"value": "zqforce (N)", "model": "zqcond * time + zqmass"}),
    "contrasts": (
        THREE,
        {"value": "zqforce (N)", "model": "zqcond * zqarm", "contrasts": "zqcond | zqarm"},
    ),
}


def renamed(text):
    return re.sub(r"zq[A-Za-z]+", lambda name: NAMES[name[0]], text)


def without_warnings(text):
    return text.partition("\nWarning:")[0]


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return function(*arguments, **options)


def in_the_file(frame, options):
    """The same call on a file that has the labels' texts as its own names."""
    frame = frame.rename(columns=renamed).map(lambda at: renamed(at) if isinstance(at, str) else at)
    return frame, {name: renamed(at) if isinstance(at, str) else at for name, at in options.items()}


@pytest.mark.parametrize("function", [compare, locate, describe])
@pytest.mark.parametrize("name", CALLS)
def test_labels_read_as_if_the_file_had_them(name, function):
    frame, options = CALLS[name]
    if function is locate:
        options = options | {"summary": None}
    options = options | ({} if function is describe else {"flips": 99})
    labelled = quietly(function, frame, label=NAMES, **options)
    other_frame, other_options = in_the_file(frame, options)
    expected = quietly(function, other_frame, **other_options)
    assert without_warnings(str(labelled)) == without_warnings(str(expected))
    assert labelled.to_table().equals(expected.to_table())
    plain = quietly(function, frame, **options)
    assert labelled.to_dict() == plain.to_dict() and labelled.to_frame().equals(plain.to_frame())


@pytest.mark.parametrize("name", CALLS)
def test_a_page_and_its_figures_show_no_name_of_the_file(name):
    frame, options = CALLS[name]
    page = pairfn_cli.report(frame, label=NAMES, flips=99, **options)
    figures = re.findall(r"base64,([^\"]+)", page)
    drawn = " ".join(
        text
        for svg in figures
        for text in re.findall(r">([^<]+)</text", base64.b64decode(svg).decode())
    )
    assert "Tx" in drawn and "zq" not in drawn
    # Warnings, notes and the command keep the file's names, since they are for the next call.
    paragraphs = re.findall(r"<p>([^<]+)</p>|<t[dh][^>]*>([^<]+)<", page)
    assert "Tx" in str(paragraphs) and not re.findall(r".{0,40}zq.{0,20}", str(paragraphs))


def test_levels_come_in_the_order_given_and_the_sign_stays():
    call = {"between": "arm", "control": "placebo", "flips": 99}
    plain = compare(TRIAL, **call).to_table()
    table = compare(TRIAL, label=DOSES, **call).to_table()
    assert [contrast.split(",")[0] for contrast in table.contrast] == [
        "10 mg - Placebo",
        "40 mg - Placebo",
    ]
    assert list(table.estimate) == list(plain.estimate)[::-1]
    backwards = dict(reversed(DOSES.items()))
    assert (
        compare(TRIAL, label=backwards, **call)
        .to_table()
        .equals(table[::-1].reset_index(drop=True))
    )
    assert list(describe(TRIAL, between="arm", label=backwards).to_table().cell_arm) == list(
        backwards.values()
    )
    [legend] = pairfn_cli.plot(TRIAL, label=backwards, panels="means", **call).subfigs[0].legends
    assert [text.get_text() for text in legend.get_texts()][:3] == list(backwards.values())


def test_a_level_without_a_label_keeps_its_place():
    cells = describe(TRIAL, between="arm", label={"placebo": "P", "high": "H"})
    assert list(cells.to_table().cell_arm) == ["P", "low", "H"]


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ({"value": "Pressure", "time": "Visit"}, "Pressure from 0 to 12 weeks, in mmHg × weeks"),
        ({"value": "Pressure (torr)", "time": "Visit (wk)"}, "0 to 12 wk, in torr × wk"),
    ],
)
def test_a_column_keeps_its_unit_unless_the_label_has_one(label, words):
    shown = str(describe(TRIAL, between="arm", summary="auc", label=label))
    assert words in " ".join(shown.split())


def test_a_name_that_an_option_spells_otherwise_is_one_name():
    call = {
        "model": "zqcond + zqmass",
        "where": ["zqcond=ZQA", "zqcond=zqB"],
        "divide_by": "zqmass",
    }
    label = {"zqmass": "Mass", "zqA": "First"}
    shown = " ".join(str(describe(THREE, value="zqother", label=label, **call)).split())
    assert mentions(shown, "divided by Mass (kg)", "zqcond=First")


def test_an_aligned_time_keeps_its_event():
    figure = quietly(
        pairfn_cli.plot, TRIAL, panels="means", align="start", label={"time": "Follow-up"}
    )
    assert figure.axes[0].get_xlabel() == "Follow-up since start (weeks)"


def test_one_result_and_a_stored_one_keep_their_labels():
    [result] = pickle.loads(
        pickle.dumps(compare(TRIAL, between="arm=placebo,high", label={"high": "<b>40 mg"}))
    )
    assert "<b>40 mg" in str(result) and "&lt;b&gt;40 mg" in result._repr_html_()


def test_the_commands_label_tables_but_not_json_or_csv(pairfn):
    for command in ("test", "locate", "describe"):
        call = (command, TRIAL, "--between", "arm=placebo,high")
        label = ("--label", "high=40 mg, n=23")
        assert mentions(pairfn(*call, *label).out, "40 mg, n=23")
        for machine in ("json", "csv"):
            assert (
                pairfn(*call, *label, "--format", machine).out
                == pairfn(*call, "--format", machine).out
            )


def test_a_label_that_names_nothing_gets_the_nearest_name(pairfn):
    call = pairfn("describe", TRIAL, "--between=arm", "--label", "plcebo=Placebo")
    assert call.status == 0 and mentions(call.err, "'plcebo' has no effect", "is 'placebo'")
    with pytest.warns(UserWarning, match="nearest name is 'placebo'"):
        describe(TRIAL, between="arm", label={"plcebo": "Placebo"})
    with pytest.warns(UserWarning, match="nearest name is 'placebo'"):
        pairfn_cli.plot(TRIAL, between="arm", panels="means", label={"plcebo": "Placebo"})


def test_an_ambiguous_label_is_refused_with_forms_that_work(pairfn, tmp_path):
    frame = TWO.replace({"zqA": "0", "zqB": "1", "zqleft": "0", "zqright": "1"})
    call = ("describe", save(tmp_path, frame), "--condition=zqcond", "--between=zqarm")
    call += ("--value=zqother",)
    refused = pairfn(*call, "--label", "1=Yes")
    forms = sorted(re.findall(r"--label (\S+=Yes)", refused.err), reverse=True)
    assert refused.status == 2 and forms == ["zqcond:1=Yes", "zqarm:1=Yes"]
    assert mentions(pairfn(*call, "--label", forms[1]).out, "zqcond 1, Yes", "zqcond 1, zqarm 0")


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ({"low": "Drug", "high": "Drug"}, "does not merge"),
        ({"low": "placebo"}, "does not merge"),
        (["low=A", "arm:low=B"], "two texts"),
        ("low", "NAME=TEXT"),
        ({"arm": {"low": "A"}}, "COLUMN:LEVEL"),
    ],
)
def test_labels_that_cannot_be_shown(label, words):
    with pytest.raises(UsageError, match=words):
        describe(TRIAL, between="arm", label=label)


def test_a_numbered_condition_is_named_by_its_columns_label():
    frame = long_frame(curves(shift=3), conditions=(0, 10)).rename(columns={"condition": "dz"})
    text = str(compare(frame, condition="dz", label={"dz": "dose (mg)"}))
    assert "dose 10 mg tends to be higher than dose 0 mg" in text
