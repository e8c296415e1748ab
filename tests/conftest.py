import gc
import json
from typing import NamedTuple

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from pairfn_cli.cli.main import main

settings.register_profile("quick", max_examples=30, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def pytest_collection_finish():
    """The libraries' millions of objects stay, so the collector need not look at them again."""
    gc.freeze()
    gc.set_threshold(50_000)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} in JSON"))

    @property
    def results(self):
        assert self.status == 0, self.err
        return self.json["results"]


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """The test processes already fill the cores."""
    import numpy  # noqa: F401

    threadpool_limits(limits=1)


@pytest.fixture
def pairfn(capfd, monkeypatch):
    """The command line, in process, on a screen of 80 columns."""
    monkeypatch.setenv("COLUMNS", "80")

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return Outcome(stop.value.code or 0, *capfd.readouterr())

    return call


@pytest.fixture
def pages_without_figures(monkeypatch):
    """Drawing takes most of a page's time."""
    monkeypatch.setattr("pairfn_cli.reporting.export.page.draw_panels", lambda *_: ())
    monkeypatch.setattr("pairfn_cli.reporting.export.page._main_figures", lambda *_: ())
