"""One seed gives one answer, whatever the jobs, the scheduler or the interruptions."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from pairfn_cli.simulation import cluster as dask_runner
from pairfn_cli.simulation.tasks import Task
from tests.support import FLIGHT, execute, mentions, start, wait_until

SMALL = ("study", "--n=8,10", "--times=12", "--shape=linear", "--reps=600", "--json")
LONG = ("study", "--n=12", "--times=30", "--shape=linear", "--reps=20000", "--json")
VERSION_1 = Path(__file__).with_name("version1.resume")


@pytest.fixture(scope="module")
def undisturbed():
    return json.loads(execute(*LONG, "--jobs=1").stdout)


@pytest.fixture
def resume(tmp_path):
    return tmp_path / "study.resume"


def finished_tasks(resume):
    return resume.read_bytes().count(b"\n") - 1 if resume.exists() else 0


def start_and_let_it_work(resume, *options):
    before = finished_tasks(resume)
    process = start(*LONG, "--resume", resume, *options, start_new_session=True)
    wait_until(lambda: finished_tasks(resume) > max(before, 1) or process.poll() is not None)
    return process


def test_ctrl_c_then_a_kill_then_the_same_answer(pairfn, resume, undisturbed, monkeypatch):
    process = start_and_let_it_work(resume, "--jobs=2")
    os.killpg(process.pid, signal.SIGINT)
    assert (process.communicate(timeout=60)[1].strip(), process.returncode) == (b"", 130)

    process = start_and_let_it_work(resume, "--jobs=2")
    process.kill()
    process.communicate(timeout=60)  # the pipes close only when the workers have gone too
    kept = resume.read_bytes()

    ran, run = [], Task.run
    monkeypatch.setattr(Task, "run", lambda task: ran.append(task.key) or run(task))
    assert pairfn(*LONG, "--jobs=1", "--resume", resume).json == undisturbed
    assert resume.read_bytes().startswith(kept)
    keys = [json.loads(line)["task"] for line in resume.read_text().splitlines()[1:]]
    assert kept.count(b"\n") - 1 < len(keys) == len(set(keys))
    assert ran == keys[kept.count(b"\n") - 1 :]


def test_a_dask_cluster_that_loses_a_worker(resume, undisturbed, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--nthreads=1", "--no-nanny", "--no-dashboard", "--host=127.0.0.1"]
        workers = [subprocess.Popen([*command, f"--local-directory={tmp_path}"]) for _ in range(2)]
        try:
            wait_until(lambda: len(cluster.scheduler.workers) == 2)
            process = start_and_let_it_work(resume, "--scheduler", cluster.scheduler_address)
            assert all(one.processing for one in cluster.scheduler.workers.values())
            workers[0].kill()
            output, errors = process.communicate(timeout=120)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert (process.returncode, errors) == (0, b"")
    assert json.loads(output) == undisturbed


def test_a_cluster_with_no_workers_says_so_and_a_lost_scheduler_is_named(tmp_path):
    pytest.importorskip("distributed")
    command = [
        sys.executable,
        "-m",
        "distributed.cli.dask_scheduler",
        "--host=127.0.0.1",
        "--port=0",
    ]
    command += [
        "--no-dashboard",
        "--dashboard-address=127.0.0.1:0",
        f"--scheduler-file={tmp_path / 'at'}",
    ]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as scheduler:
        try:
            wait_until(
                lambda: (tmp_path / "at").exists() and (tmp_path / "at").read_text().endswith("}")
            )
            process = start(
                *SMALL, "--scheduler", json.loads((tmp_path / "at").read_text())["address"]
            )
            assert b"no workers" in process.stderr.readline()
        finally:
            scheduler.kill()
    errors = process.communicate(timeout=120)[1].decode()
    assert (process.returncode, errors.count("\n"), "lost the Dask scheduler" in errors) == (
        1,
        1,
        True,
    ), errors


def test_a_worker_of_another_version(pairfn, monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=tmp_path,
        silence_logs=60,
    ) as cluster:
        monkeypatch.setattr(dask_runner, "__version__", "99")
        call = pairfn(*SMALL, "--scheduler", cluster.scheduler_address)
    assert (call.status, mentions(call.err, "a worker has pairfn", "need pairfn 99")) == (1, True)


def test_a_setting_that_the_format_lacks_is_still_checked(pairfn, resume):
    shutil.copy(VERSION_1, resume)
    assert "weight was samples, now time" in pairfn(*SMALL, "--weight=time", "--resume", resume).err


def test_a_scheduler_that_is_not_there(pairfn, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(dask_runner, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        call = pairfn(*SMALL, f"--scheduler=tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert (call.status, "Check --scheduler" in call.err) == (1, True)


def test_without_dask_the_extra_is_named(pairfn, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert ".[dask]" in pairfn(*SMALL, "--scheduler=unused").err


def test_a_version_1_file_opens_whole_and_agrees_with_a_fresh_run(pairfn, resume, monkeypatch):
    fresh = pairfn(*SMALL, "--jobs=1").results
    shutil.copy(VERSION_1, resume)
    monkeypatch.setattr(Task, "run", lambda _: pytest.fail("finished work was run again"))
    assert pairfn(*SMALL, "--jobs=1", "--resume", resume).results == fresh


@pytest.mark.parametrize("cut", [5, -5])
def test_a_torn_line_is_run_again(pairfn, resume, cut):
    resume.write_bytes(VERSION_1.read_bytes()[:cut])
    assert pairfn(*SMALL, "--jobs=1", "--resume", resume).status == 0
    assert resume.read_bytes() == VERSION_1.read_bytes()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"seed":0', '"seed":4', "seed was 4, now 0"),
        ('"format_version":1', '"format_version":99', "format version 99"),
        ('{"format"', "my notes", "not a pairfn resume file"),
        ('{"task"', "{task", "damaged at line 2"),
        ('"rejections":[[', '"rejections":[[9999', "damaged at task"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_and_left_alone(pairfn, resume, old, new, cause):
    resume.write_text(content := VERSION_1.read_text().replace(old, new))
    call = pairfn(*SMALL, "--resume", resume)
    assert (call.status, resume.read_text()) == (1, content)
    assert mentions(call.err, str(resume), cause, "--resume")


def test_power_resumes_only_for_the_same_pilot(pairfn, resume):
    call = ("power", FLIGHT, "--n=10", "--effect=9", "--reps=20", "--jobs=1", "--resume", resume)
    assert pairfn(*call) == pairfn(*call)
    assert "different settings" in pairfn(*call, "--window=0:200").err
