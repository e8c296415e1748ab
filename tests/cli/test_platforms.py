"""Windows and macOS, as far as mocks on Linux can show them."""

import errno
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from pairfn_cli import DataError
from pairfn_cli.cli import terminal
from pairfn_cli.common import shell
from pairfn_cli.reporting.export import destination
from pairfn_cli.simulation import resume, runners

WINDOWS = SimpleNamespace(platform="win32", stdout=SimpleNamespace(isatty=lambda: True))


def test_a_pool_has_at_most_61_workers(monkeypatch):
    monkeypatch.setattr(runners, "_local", lambda jobs: jobs)
    assert runners.open_runner(96, None, print) == 96
    monkeypatch.setattr(runners, "sys", WINDOWS)
    assert runners.open_runner(96, None, print) == 61


@pytest.mark.parametrize("windows", [False, True])
def test_a_resume_file_is_locked(monkeypatch, tmp_path, windows):
    held = []

    def locking(descriptor, mode, size):
        if held:
            raise PermissionError(errno.EACCES, "locked")
        held.append(os.lseek(descriptor, 0, os.SEEK_CUR))

    if windows:
        monkeypatch.setattr(resume, "sys", WINDOWS)
        monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
    path = tmp_path / "study.resume"
    with resume.open_ledger(path, {"seed": 0}), pytest.raises(DataError, match="in use"):
        resume.open_ledger(path, {"seed": 0}).__enter__()
    assert path.read_text().count("\n") == 1
    assert all(place > path.stat().st_size for place in held)


def test_a_closed_pipe_is_einval(monkeypatch):
    def closed(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(destination, "_write_standard_output", closed)
    with pytest.raises(DataError, match="Invalid argument"):
        destination.write_output(None, [b"x"])
    monkeypatch.setattr(destination, "sys", WINDOWS)
    assert destination.write_output(None, [b"x"]) is None


@pytest.mark.parametrize(
    "word", ["site", "blood pressure", "a b\\", "it's here", "C:\\data\\a.csv"]
)
def test_hints_are_quoted_for_cmd(monkeypatch, word):
    monkeypatch.setattr(shell, "sys", WINDOWS)
    assert shell.shell_word(word) == subprocess.list2cmdline([word])
    assert shell.flags(names="{a}&{b}", na='5"') == '--names "{a}&{b}" --na "5"""'


@pytest.mark.parametrize("legacy", [False, True])
def test_an_old_console_gets_no_escape_codes(monkeypatch, legacy):
    monkeypatch.setattr(terminal, "sys", WINDOWS)
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: legacy)
    screen = terminal.describe_screen()
    assert (screen.styled, screen.unicode) == (not legacy, not legacy)


def test_accelerate_is_held_to_one_thread(pairfn, monkeypatch):
    monkeypatch.delenv("VECLIB_MAXIMUM_THREADS", raising=False)
    pairfn("--version")
    assert os.environ["VECLIB_MAXIMUM_THREADS"] == "1"
