"""The installed command as a shell sees it: pipes, terminals and signals."""

import gzip
import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from pairfn_cli import __version__, compare
from tests.support import EXECUTABLE, FLIGHT, SAMPLES, execute, mentions, start, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's devices and /proc")


def p_value(process):
    assert process.returncode == 0, process.stderr
    return json.loads(process.stdout)["results"][0]["p_value"]


def on_a_terminal(*arguments, **variables):
    """Everything written to a terminal that is both standard output and standard error."""
    controller, terminal = os.openpty()
    plain = {
        name: value for name, value in os.environ.items() if name not in ("NO_COLOR", "LC_ALL")
    }
    environment = plain | {"TERM": "xterm", "PYTHONUTF8": "1"} | variables
    shown = b""
    with subprocess.Popen(
        [EXECUTABLE, *arguments], stdout=terminal, stderr=terminal, env=environment
    ):
        os.close(terminal)
        with suppress(OSError):
            while chunk := os.read(controller, 1 << 16):
                shown += chunk
    os.close(controller)
    return shown.decode()


def modules_loaded(*arguments):
    report = execute(
        *arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}, text=True
    ).stderr
    return {line.rpartition("|")[2].strip() for line in report.splitlines()}


def test_version_and_completion():
    assert execute("--version", text=True).stdout == f"pairfn {__version__}\n"
    typing = {
        "_PAIRFN_COMPLETE": "complete_bash",
        "COMP_WORDS": "pairfn test --meth",
        "COMP_CWORD": "2",
    }
    assert execute(env=os.environ | typing, text=True).stdout.split() == ["--method"]


def test_heavy_libraries_stay_off_the_common_paths():
    assert "numpy" not in modules_loaded("test", "--help")
    loaded = modules_loaded("test", FLIGHT, "--method=all")
    assert "numpy" in loaded
    assert not loaded & {"pandas", "scipy", "matplotlib", "jinja2"}
    assert not loaded & {"rdata", "xarray", "pyreadstat", "python_calamine"}


def test_standard_input_and_process_substitution():
    expected = compare(FLIGHT)[0].p_value
    zipped = gzip.compress(Path(FLIGHT).read_bytes())
    parquet = (SAMPLES / "flight_outcomes.parquet").read_bytes()
    assert p_value(execute("test", "-", "--json", input=zipped)) == expected
    assert p_value(execute("test", "-", "--json", "--value=hr", input=parquet)) == expected
    script = ["bash", "-c", '"$0" test <(cat "$1") --json', EXECUTABLE, FLIGHT]
    assert p_value(subprocess.run(script, capture_output=True)) == expected


def test_simulate_feeds_test():
    simulated = execute("simulate", "--shape=linear", "--xi=3").stdout
    assert p_value(execute("test", "-", "--json", input=simulated)) < 1e-6


def test_the_same_call_gives_the_same_bytes():
    first, second = (execute("test", FLIGHT, "--method=all", "--json").stdout for _ in range(2))
    assert first == second != b""


@pytest.mark.parametrize("arguments", [("simulate",), ("test", FLIGHT)])
def test_a_closed_pipe_ends_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    process = execute(*arguments, stdout=writer)
    os.close(writer)
    assert (process.returncode, process.stderr) == (0, b"")


def test_a_full_disk_on_standard_output():
    with Path("/dev/full").open("wb") as full:
        process = execute("test", FLIGHT, stdout=full, text=True)
    assert (process.returncode, process.stderr.count("\n")) == (1, 1)
    assert "No space left" in process.stderr


def test_ctrl_c_is_clean(tmp_path):
    with start("test", "-", "-o", tmp_path / "out.json") as process:
        process.stdin.write(b"x" * 1_000_000)  # returns only once the command is reading
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate()
    assert (process.returncode, errors.strip(), list(tmp_path.iterdir())) == (130, b"", [])


def test_a_terminal_gets_the_sketch_and_honours_no_color():
    assert mentions(on_a_terminal("test", FLIGHT), "█", "\x1b[1m")
    plain = on_a_terminal("test", FLIGHT, NO_COLOR="1", LC_ALL="C")
    assert (plain.isascii(), "\x1b" in plain, "Difference" in plain) == (True, False, True)


def test_progress_shows_on_a_terminal_only(monkeypatch, capfd):
    from pairfn_cli.cli import terminal

    monkeypatch.setattr(terminal, "_PATIENCE_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    seen = []
    with terminal.progress_bar("Working", quiet=False) as progress:
        progress(1, 2)
    assert capfd.readouterr().err == ""

    def has_appeared():
        seen.append(capfd.readouterr().err)
        return mentions("".join(seen), "Working", "50%", "left")

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with terminal.progress_bar("Working", quiet=False) as progress:
        progress(1, 2)
        wait_until(has_appeared)
