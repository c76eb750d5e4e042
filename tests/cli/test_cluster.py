import socket
import sys

import pytest
import scipy.io
from numpy.testing import assert_array_equal

from blporder import gallery, nested_dissection
from blporder.cli.commands import order
from tests.support.cli import python, run, start


def test_a_scheduler_gets_work_and_changes_nothing():
    distributed = pytest.importorskip("distributed")
    A = gallery.laplacian(100, 100)
    scipy.io.mmwrite("big.mtx", A)
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as local:
        result = run("order big.mtx --no-hybrid --scheduler", local.scheduler_address)
        assert local.scheduler.n_tasks > 0
    assert_array_equal(result.numbers, nested_dissection(A, hybrid=False))


def test_a_port_that_does_not_answer(grid, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(order, "CONNECT_SECONDS", 0.2)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        message = run("order grid.mtx --scheduler", address).error(1)
    assert message.startswith(f"no Dask scheduler at {address}")


def test_without_dask(grid, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install distributed" in run("order grid.mtx --scheduler unused").error(4)
    assert "empty" in run("order grid.mtx --scheduler", "").error(2)


LOSING_THE_SCHEDULER = """
import os, signal, sys
from blporder import cli
from blporder.cli.commands import order
from blporder.ordering.dissection import remote

order.CONNECT_SECONDS, remote.CHECK_SECONDS = 3, 0.5
scheduler, jobs_before = int(sys.argv.pop()), int(sys.argv.pop())
sent = iter(range(10**6))

def send(self, job, real=remote.Remote.send):
    if next(sent) == jobs_before:
        os.kill(scheduler, signal.SIGKILL)
    return real(self, job)

remote.Remote.send = send
cli.main()
"""
SCHEDULER = """
import distributed, time
options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
local = distributed.LocalCluster(n_workers=1, processes=False, **options)
print(local.scheduler_address, flush=True)
time.sleep(600)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_scheduler_that_is_lost_in_mid_run():
    pytest.importorskip("distributed")
    A = gallery.laplacian(200, 200)
    scipy.io.mmwrite("big.mtx", A)
    with start([sys.executable, "-c", SCHEDULER]) as scheduler:
        try:
            address = scheduler.stdout.readline().strip()
            command = "order", "big.mtx", "--scheduler", address
            result = python(LOSING_THE_SCHEDULER, *command, "2", str(scheduler.pid))
        finally:
            scheduler.kill()
    assert_array_equal(result.numbers, nested_dissection(A))
    assert "warning: " in result.err
    assert "Traceback" not in result.err, result.err
