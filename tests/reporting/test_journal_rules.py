"""Formats, fonts and axes that journals ask for, whatever the user's own matplotlib settings."""

import io
import os
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.text import Text
from PIL import Image

import pairfn_cli
from pairfn_cli import UsageError
from tests.reporting.test_chosen_panels import TRIAL, faults, plot
from tests.support import PROJECT, curves, long_frame, mentions, save

PAIRS = long_frame(curves(n=10, shift=3) + 20)
MEANS = {"panels": "means", "size": (85, 60)}


@pytest.mark.parametrize("dpi", [300, 127, 600])
def test_a_tiff_is_the_png_in_compressed_rgb(tmp_path, dpi):
    for name in ("a.tif", "a.png"):
        plot(PAIRS, tmp_path / name, dpi=dpi, **MEANS)
    with Image.open(tmp_path / "a.tif") as tiff, Image.open(tmp_path / "a.png") as png:
        assert (tiff.mode, tiff.info["compression"]) == ("RGB", "tiff_lzw")
        assert tiff.info["dpi"] == (dpi, dpi)
        assert tiff.size == pytest.approx(np.array([85, 60]) / 25.4 * dpi, abs=1)
        assert np.array_equal(tiff, png.convert("RGB"))


def test_too_many_pixels_are_refused(tmp_path):
    with pytest.raises(UsageError, match="dpi=406"):
        plot(PAIRS, tmp_path / "a.png", panels="means", size="1000x60", dpi=1200)


def test_an_eps_keeps_its_text_and_turns_bands_into_pixels(tmp_path, caplog):
    plot(PAIRS, tmp_path / "a.eps", panels="means,curves,band")
    content = (tmp_path / "a.eps").read_bytes()
    assert b"/FontType 42" in content and b"colorimage" in content
    assert "transparency" not in caplog.text


def test_the_font_survives_the_users_own_saving():
    figure = plot(PAIRS, font="dejavu serif", dpi=100, **MEANS)
    saved = {kind: io.BytesIO() for kind in ("pdf", "png")}
    with matplotlib.rc_context({"pdf.fonttype": 3, "savefig.bbox": "tight"}):
        for kind, file in saved.items():
            figure.savefig(file, format=kind)
    pdf = saved["pdf"].getvalue()
    assert b"/FontFile2" in pdf and b"DejaVuSerif" in pdf and b"DejaVuSans" not in pdf
    assert Image.open(saved["png"]).size == (334, 236)
    assert {text.get_fontname() for text in figure.findobj(Text)} == {"DejaVu Serif"}


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--font=DejaVu Serf", ("[missing-font]", "'DejaVu Serif'")),
        ("--label=drug=薬", ("[missing-glyph]", "'薬'")),
        ("--log-axis=x", ("[off-log-axis]",)),
    ],
)
def test_what_cannot_be_drawn_is_a_warning(pairfn, tmp_path, option, words):
    figure = tmp_path / "a.png"
    call = pairfn("plot", save(tmp_path, PAIRS), "--panels=means", option, "--strict", "-o", figure)
    assert call.status == 3 and mentions(call.err, "Warning", *words) and not figure.exists()


def test_log_axes_change_no_mean():
    with pytest.warns(UserWarning, match="off-log-axis"):
        logs = pairfn_cli.plot(PAIRS, log_axis=["x", "y"], panels="means,curves,band,statistic,map")
    assert {axes.get_xscale() for axes in logs.axes if axes.get_xlabel()} == {"log"}
    assert [axes.get_yscale() for axes in logs.axes[:3]] == ["log", "log", "linear"]
    plain = plot(PAIRS, panels="means").axes[0].lines[0].get_xydata()
    assert logs.axes[0].lines[0].get_xydata() == pytest.approx(plain[1:])
    assert faults(logs) == []


def test_a_log_axis_with_nothing_to_show_is_refused():
    with pytest.raises(UsageError, match="above 0"):
        plot(PAIRS.assign(value=-PAIRS.value), log_axis="y")


def test_few_times_each_have_a_tick():
    for axes in plot(TRIAL, between="arm=placebo,high", panels="means,band,statistic").axes:
        assert list(axes.get_xticks()) == [0, 2, 4, 8, 12]


def test_the_users_settings_change_no_byte(tmp_path):
    plot(PAIRS, tmp_path / "usual.png", **MEANS)
    own = {
        "savefig.bbox": "tight",
        "axes.facecolor": "black",
        "lines.linewidth": 5,
        "font.size": 20,
    }
    with matplotlib.rc_context(own):
        plot(PAIRS, tmp_path / "own.png", **MEANS)
        assert matplotlib.rcParams["font.size"] == 20
    assert (tmp_path / "own.png").read_bytes() == (tmp_path / "usual.png").read_bytes()


@pytest.mark.parametrize(("command", "name"), [("plot", "a.png"), ("report", "a.html")])
def test_a_notebooks_backend_need_not_be_installed(tmp_path, command, name):
    call = [command, save(tmp_path, PAIRS), "--panels=means", "-o", tmp_path / name]
    environment = os.environ | {"MPLBACKEND": "not_installed", "PYTHONPATH": str(PROJECT)}
    subprocess.run([sys.executable, "-m", "pairfn_cli", *call], env=environment, check=True)
    assert (tmp_path / name).exists()
