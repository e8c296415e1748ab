"""The page of `pairfn report`, as text and in a real browser."""

import base64
import hashlib
import html
import os
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

from pairfn_cli import compare, describe, report
from pairfn_cli.reporting.text.formatting import journal_p
from tests.support import FLIGHT, OUTCOMES, SAMPLES, curves, long_frame, mentions, save, shows

HOSTILE = ("<script>document.title='x'</script>", '"><img src=//x onerror=alert(1)>{{7*7}}')
QUICK = {"flips": 199}


def text_of(page, name):
    return html.unescape(re.search(rf'(?:id|class)="{name}">(.*?)</', page, re.S)[1])


@pytest.mark.parametrize(
    ("data", "options", "said", "unsaid"),
    [
        (
            FLIGHT,
            {},
            ["signed doubly ranked test (Meyer)", "smoothed covariance", "5 components"],
            ["Holm", "FACE"],
        ),
        (
            FLIGHT,
            {"smooth": "none", "window": "50:200", "method": "fst-int"},
            ["not smoothed", "from time 50 to 200", "integral (Meyer)"],
            ["component"],
        ),
        (
            SAMPLES / "crossover.csv",
            {"period": "period"},
            ["Koch", "extension", "half the Hodges"],
            ["(Meyer)"],
        ),
        (
            SAMPLES / "three_arms.csv",
            {"between": "arm"},
            ["Kruskal-Wallis", "199 random permutations"],
            ["Hodges", "two-sided"],
        ),
        (
            SAMPLES / "three_doses.csv",
            {"overall": True, "all_pairs": True},
            ["Holm", "3 pairs", "at once within subjects by", "number of analyses"],
            [],
        ),
        (
            FLIGHT,
            {"against": 70, "treatment": "flight", "alternative": "greater"},
            ["with 70", "one-sided"],
            [],
        ),
        (OUTCOMES, {"value": "hr,lf", "joint": True}, ["Hotelling"], ["Hodges"]),
    ],
)
def test_the_words_are_true_of_the_analysis(data, options, said, unsaid, pages_without_figures):
    page, first = report(data, **options, **QUICK), compare(data, **options, **QUICK)[0]
    methods, sentence = text_of(page, "methods"), text_of(page, "result")
    assert mentions(methods, *said) and not any(word in methods for word in unsaid), methods
    assert journal_p(first.p_value, 0.05) in sentence
    assert first.effect.estimate is None or shows(sentence, first.effect.estimate)


def test_the_pages_own_command_makes_the_same_bytes(pairfn, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SAMPLES / "crossover.csv", "my trial.csv")
    options = (
        "--period=period",
        "--baseline=-5:0",
        "--flips=199",
        "--locate=max-t",
        "--xlabel=a b",
    )
    assert pairfn("report", "my trial.csv", *options, "-q", "-o", "first.html").status == 0
    page = Path("first.html").read_text()
    assert hashlib.sha256(Path("my trial.csv").read_bytes()).hexdigest() in page
    assert pairfn(*shlex.split(text_of(page, "command"))[1:]).status == 0
    assert Path("report.html").read_text() == page


def test_a_failed_analysis_writes_no_page(pairfn, tmp_path):
    call = pairfn("report", OUTCOMES, "--value=hr,typo", "--flips=99", "-o", tmp_path / "a.html")
    assert (call.status, list(tmp_path.iterdir())) == (1, [])


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    binary, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (binary and driver):
        if os.environ.get("CI"):
            pytest.fail("CI must provide chromium and chromedriver")
        pytest.skip("chromium and chromedriver are not installed")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = binary
    quiet = "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
    words = ["--headless", *quiet.split(), "--disable-component-update", "--disable-sync"]
    words += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for word in (*words, f"--user-data-dir={tmp_path_factory.mktemp('profile')}"):
        options.add_argument(word)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        yield chromium


def test_in_a_browser(browser, tmp_path):
    frame = long_frame(curves(n=5, shift=3), conditions=HOSTILE).assign(
        other=lambda own: -own.value
    )
    report(save(tmp_path, frame), tmp_path / "page.html", value="value,other", **QUICK)
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    browser.get((tmp_path / "page.html").as_uri())

    def ask(expression):
        return browser.execute_script(f"return {expression}")

    shown = ask("document.body.innerText")
    assert mentions(shown, *HOSTILE, "too-few-pairs")
    order = [
        "no clear difference",
        "Warnings",
        "Mean (SD)",
        "The mean with its",
        "Tests",
        "Regions",
        "Methods",
        "Diagnostics",
        "What was read",
        "SHA-256",
    ]
    assert sorted(order, key=shown.index) == order
    assert ask("[document.scripts.length, performance.getEntriesByType('resource').length]") == [
        0,
        0,
    ]
    assert ask("document.documentElement.scrollWidth") <= 360
    assert (
        ask("[...document.images].map(one => one.naturalWidth > 0 && one.width > 300)")
        == [True] * 8
    )
    assert base64.b64decode(browser.print_page()).startswith(b"%PDF")


def test_the_page_says_when_too_few_flips_keep_every_region_from_passing():
    # Three exact tests pass Holm, but three regions drawn from 39 flips cannot.
    page = report(OUTCOMES, value=["hr", "rmssd", "sdnn"], flips=39)
    assert mentions(page, "Holm", "Raise --flips", "no region that passes the adjustment")
    assert "significant regions" not in page and "one significant region" not in page


def test_the_table_and_the_sentence_give_describes_means():
    page = report(SAMPLES / "crossover.csv", summary="max", **QUICK)
    placebo, drug = describe(SAMPLES / "crossover.csv", summary="max")
    assert mentions(page, *(f">{cell.mean:.2f} ({cell.sd:.2f})</td>" for cell in (placebo, drug)))
    sides = [f"{cell.mean:.2f} mmol/L (SD {cell.sd:.2f})" for cell in (placebo, drug)]
    assert f"mean of {sides[0]} for placebo and {sides[1]} for drug." in text_of(page, "result")


def test_a_models_page_says_each_thing_once():
    page = report(SAMPLES / "strides.csv", model="shoe * incline", **QUICK)
    for words in ("The analysis included", "the value averaged", "Each term was tested"):
        assert page.count(words) == 1
    assert page.count("2 levels, within subjects</td>") == 2  # one for each variable
    assert page.count('<table class="grid">') == 3 and page.count("<figure") == 1


def test_many_analyses_get_the_map_and_one_table():
    values = np.stack(
        [curves(n=12, seed=seed, shift=4 * (seed == 2)) for seed in range(8)], axis=-1
    )
    names = [f"value{number + 1}" for number in range(8)]
    page = report(values, times=np.arange(14), value=names, flips=999)
    assert page.count('<table class="grid">') == page.count("<img") == 1
    assert "value3 was higher for treatment than for control" in text_of(page, "result").lower()
    assert page.count('class="result"') == 2
    assert "None of the other 7 analyses showed a clear effect after adjustment" in page
