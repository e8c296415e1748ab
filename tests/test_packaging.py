"""Installed away from the checkout, the command does its main job."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import FLIGHT, PROJECT, SAMPLES


def run(*command, **options):
    return subprocess.check_output(list(map(str, command)), text=True, **options)


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_installation(tmp_path, origin):
    # The dependencies come from this environment, so that the test needs no network.
    pip, offline = (
        (sys.executable, "-m", "pip"),
        ("--no-deps", "--no-build-isolation", "--no-index"),
    )
    if origin == "wheel":
        run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, PROJECT)
        [package] = tmp_path.glob("*.whl")
    elif shutil.which("git") and (PROJECT / ".git").exists():
        package = f"git+{PROJECT.as_uri()}"
    else:
        pytest.skip("not a git checkout")
    site = tmp_path / "site"
    run(*pip, "install", *offline, "--no-compile", "--target", site, package)

    elsewhere = {
        "cwd": tmp_path,
        "env": os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": ""},
    }
    assert str(site) in run(
        sys.executable, "-c", "import pairfn_cli; print(pairfn_cli)", **elsewhere
    )
    assert "W = 495" in run(site / "bin" / "pairfn", "test", FLIGHT, **elsewhere)
    assert (site / "pairfn_cli" / "py.typed").exists()
    assert (site / "pairfn_cli" / "reporting" / "export" / "templates" / "page.html").exists()
    if origin == "wheel":  # the last commit may be older than this test
        model = (SAMPLES / "strides.csv", "--model", "shoe * incline + speed", "--flips=99")
        run(site / "bin" / "pairfn", "report", *model, "-o", "model.html", **elsewhere)
        assert "A linear model with the terms" in (tmp_path / "model.html").read_text()
