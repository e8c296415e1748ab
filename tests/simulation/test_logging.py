"""A run on a cluster, as its caller sees it."""

import logging

from pairfn_cli.simulation.cluster import _silenced


def test_a_cluster_run_leaves_the_callers_loggers(caplog):
    caplog.set_level(logging.INFO, "asyncio")
    with _silenced():
        assert logging.getLogger("asyncio").level > logging.CRITICAL
    assert logging.getLogger("asyncio").level == logging.INFO
