"""Whatever happens to the helper, the program goes on. Whatever ends the program ends both."""

import os
import signal
from pathlib import Path

import pytest

from blporder import gallery, nested_dissection
from tests.support.callers import (
    ERROR,
    ERROR_MEMORY,
    answer,
    calls,
    has_ended,
    helper_of,
    lists,
    parse_call,
    wait_until,
    write_graph,
)
from tests.support.cli import finish, start

A = gallery.laplacian(20, 20)
REPLY = "os.write(0, struct.pack('2q', {}) + {}); time.sleep(600)"
STUCK = "os.read(0, 1); open('busy', 'w'); time.sleep(600)"
BROKEN = {
    "os.kill(os.getpid(), 9)": "ended by signal 9",
    "os.read(0, 9999); os.abort()": "ended by signal 6",
    REPLY.format("0, 1600", "bytes(1600)"): "no permutation",
    REPLY.format("0, 1600", "struct.pack('400i', *range(1, 401))"): "no permutation",
    REPLY.format("0, 8", "bytes(8)"): "damaged",
    REPLY.format("2, -1", "b''"): "damaged",
    REPLY.format("2, 7", "b'a\\nb %s!'"): "a?b %s!",
}


@pytest.fixture
def graph():
    return write_graph(*lists(A))


@pytest.mark.parametrize(("helper", "cause"), BROKEN.items(), ids=list(BROKEN.values()))
def test_metis_orders_what_the_helper_could_not(programs, caller, graph, helper, cause):
    result = finish(caller("metis", graph, helper=helper, BLPORDER_QUIET="1"))
    assert calls(result) == calls(finish(start([programs / "plain", graph, "call"])))
    (line,) = result.err.splitlines()
    assert cause in line
    assert line.endswith("METIS does it instead")


def test_without_metis_a_failure_is_an_error_code(caller, graph):
    result = finish(caller("alone", graph, BLPORDER_PYTHON="/nowhere"))
    assert calls(result)[0].code == ERROR
    assert "cannot start /nowhere" in result.err


@pytest.mark.parametrize("megabytes", [20, 100])
def test_a_helper_that_runs_out_of_memory(caller, graph, sanitised, megabytes):
    capped = f"""
import resource, runpy, numpy, scipy.sparse
mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (mapped + ({megabytes} << 20), -1))
runpy.run_path({sanitised["BLPORDER_HELPER"]!r}, run_name="__main__")
"""
    result = finish(caller("alone", graph, helper=capped))
    assert calls(result)[0].code == ERROR_MEMORY
    assert "ran out of memory" in result.err


@pytest.mark.parametrize("first", ["", "ignore-sigchld"])
def test_a_helper_that_died_between_calls_is_replaced(caller, graph, first):
    process = caller("metis", graph, f"{first} call wait call")
    expected = answer(nested_dissection(A))
    assert parse_call(process.stdout.readline()) == expected
    os.kill(helper := helper_of(process), signal.SIGKILL)
    wait_until(lambda: has_ended(helper) and len(list(Path(f"/proc/{helper}").glob("task/*"))) < 2)
    assert calls(finish(process)) == [expected]


def test_a_program_that_closes_all_its_descriptors(caller, graph):
    result = finish(caller("metis", graph, "call close-descriptors call"))
    assert calls(result) == 2 * [answer(nested_dissection(A))]


@pytest.mark.parametrize("ending", [None, signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_helper_ends_with_its_program(caller, graph, ending):
    process = caller("metis", graph, "call wait")
    process.stdout.readline()
    helper = helper_of(process)
    if ending:
        process.send_signal(ending)
        process.wait()
    assert finish(process).code == -(ending or 0)
    wait_until(lambda: has_ended(helper))
    assert os.listdir() == [graph]


def test_a_program_that_handles_ctrl_c_gets_it_at_once(caller, graph):
    process = caller("metis", graph, "handle-sigint call wait", helper=STUCK)
    wait_until(Path("busy").exists)
    helper = helper_of(process)
    process.send_signal(signal.SIGINT)
    assert parse_call(process.stdout.readline()).code == ERROR
    assert has_ended(helper)
    assert finish(process).err == "handled\n"


def test_the_helper_inherits_neither_variables_nor_files(caller, graph):
    foreign = dict.fromkeys(["PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH"], os.getcwd())
    Path("numpy.py").write_text("raise SystemExit")
    process = caller("metis", graph, "call wait", **foreign)
    assert parse_call(process.stdout.readline()) == answer(nested_dissection(A))
    helper = Path(f"/proc/{helper_of(process)}")
    assert os.getcwd() not in (helper / "environ").read_text()
    assert "LD_PRELOAD" not in (helper / "environ").read_text()
    opened = sorted(os.readlink(each).partition(":")[0] for each in (helper / "fd").iterdir())
    assert opened == ["/dev/null", "/dev/null", "socket"]
