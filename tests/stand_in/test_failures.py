"""Whatever happens to the helper, the program goes on. Whatever ends the program ends both."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

from blporder import gallery, nested_dissection
from tests.support.callers import (
    ERROR,
    ERROR_MEMORY,
    answer,
    calls,
    has_ended,
    helpers,
    lists,
    parse_call,
    the_helper,
    wait_until,
    write_graph,
)
from tests.support.cli import PROGRAM, finish, start

A = gallery.laplacian(20, 20)
LEAVE = "os.fork() and os._exit(0); "
LINGER = "; import select; p = select.poll(); p.register(0, select.POLLRDHUP); p.poll()"
REPLY = LEAVE + "os.write(2, bytes(1) + struct.pack('800i', {}))" + LINGER
STUCK = LEAVE + "os.read(0, 1); open('busy', 'w')" + LINGER
BROKEN = {
    "os.kill(os.getpid(), 9)": "ended without a reply",
    LEAVE + "os.read(0, 9999); os.abort()": "ended without a reply",
    LEAVE + "os.write(2, bytes(9))": "ended without a reply",
    "raise SystemExit('first\\nlibpython is missing')": "failed: libpython is missing",
    "raise SystemExit('a\\tb %s!' + 999 * '.')": "a?b %s!",
    REPLY.format("*800 * [0]"): "no permutation",
    REPLY.format("*range(1, 401), *range(400)"): "no permutation",
    REPLY.format("*range(400), *range(399, -1, -1)"): "no permutation",
}


def assert_failed_with_a_permutation(call, code):
    assert (call.code, sorted(call.perm)) == (code, list(range(400)))
    assert [call.perm[k] for k in call.iperm] == list(range(400))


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


def test_a_warning_in_the_helper_does_no_harm(caller, graph, sanitised):
    noisy = f"""
import runpy, warnings
warnings.warn("of no concern")
runpy.run_path({sanitised["BLPORDER_HELPER"]!r}, run_name="__main__")
"""
    result = finish(caller("metis", graph, helper=noisy, BLPORDER_QUIET="1"))
    assert (calls(result), result.err) == ([answer(nested_dissection(A))], "")


def test_without_metis_a_failure_is_an_error_code(caller, graph):
    result = finish(caller("alone", graph, BLPORDER_PYTHON="/nowhere"))
    assert_failed_with_a_permutation(calls(result)[0], ERROR)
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
    assert_failed_with_a_permutation(calls(result)[0], ERROR_MEMORY)
    assert "ran out of memory" in result.err


@pytest.mark.parametrize("first", ["", "ignore-sigchld"])
def test_a_helper_that_died_between_calls_is_replaced(caller, graph, first):
    process = caller("metis", graph, f"{first} call wait call")
    expected = answer(nested_dissection(A))
    assert parse_call(process.stdout.readline()) == expected
    os.kill(helper := the_helper(), signal.SIGKILL)
    wait_until(lambda: has_ended(helper) and len(list(Path(f"/proc/{helper}").glob("task/*"))) < 2)
    assert calls(finish(process)) == [expected]


def test_a_program_that_closes_all_its_descriptors(caller, graph):
    result = finish(caller("metis", graph, "call close-descriptors call"))
    assert calls(result) == 2 * [answer(nested_dissection(A))]


@pytest.mark.parametrize("ending", [None, signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_helper_ends_with_its_program(caller, graph, ending):
    process = caller("metis", graph, "call wait")
    process.stdout.readline()
    helper = the_helper()
    if ending:
        process.send_signal(ending)
        process.wait()
    assert finish(process).code == -(ending or 0)
    wait_until(lambda: has_ended(helper))
    assert os.listdir() == [graph]


@pytest.mark.parametrize("step", ["call", "call-with-signals-blocked"])
def test_a_program_that_handles_ctrl_c_gets_it_at_once(caller, graph, step):
    process = caller("metis", graph, f"handle-sigint {step} wait", helper=STUCK)
    wait_until(Path("busy").exists)
    helper = the_helper()
    process.send_signal(signal.SIGINT)
    assert_failed_with_a_permutation(parse_call(process.stdout.readline()), ERROR)
    wait_until(lambda: has_ended(helper))
    assert finish(process).err == "handled\n"


def test_a_program_that_waits_for_all_its_children_finds_none(caller, graph):
    assert len(calls(finish(caller("metis", graph, "call expect-no-child")))) == 1


def test_a_call_that_arrives_as_the_helper_ends_gets_a_new_one(caller, graph, sanitised):
    reply = "bytes(1) + struct.pack('800i', *range(400), *range(400))"
    size = 48 + 8 * 401 + 4 * len(lists(A)[1])
    once = f"""
import runpy, socket
if os.path.exists("used"):
    runpy.run_path({sanitised["BLPORDER_HELPER"]!r}, run_name="__main__")
open("used", "w")
{LEAVE}host = socket.socket(fileno=0)
host.recv({size}, socket.MSG_WAITALL), host.sendall({reply}), host.recv(1)
"""
    _, second = calls(finish(caller("metis", graph, "call call", helper=once)))
    assert second == answer(nested_dissection(A))


@pytest.mark.parametrize("megabytes", range(160, 500, 40))
def test_under_any_cap_on_memory_the_program_finishes(programs, graph, megabytes):
    settings = finish(start([*PROGRAM, "run", "--print-env", "--min-rows", "0"])).out
    script = f"{settings}ulimit -v {megabytes << 10}; exec {programs / 'plain'} {graph} call"
    assert calls(finish(start(["sh", "-c", script])))[0].code == 1
    wait_until(lambda: not helpers())


def test_a_program_that_adopts_orphans_finds_no_child_either(caller, graph):
    result = finish(caller("metis", graph, "adopt-orphans call expect-no-child call"))
    assert calls(result) == 2 * [answer(nested_dissection(A))]


def test_the_helper_has_its_programs_cpus(programs, graph):
    cpu = max(os.sched_getaffinity(0))
    program = "taskset", "-c", str(cpu), programs / "plain", graph, "call", "wait"
    process = start([*PROGRAM, "run", "--min-rows", "0", "--", *program], stdin=subprocess.PIPE)
    process.stdout.readline()
    assert os.sched_getaffinity(the_helper()) == {cpu}
    finish(process)


ONE_MACHINE = {"OMPI_COMM_WORLD_SIZE": "3", "OMPI_COMM_WORLD_LOCAL_SIZE": "3"}
TWO_MACHINES = ONE_MACHINE | {"OMPI_COMM_WORLD_LOCAL_SIZE": "2"}
EACH_UNDER_RUN = TWO_MACHINES | {"BLPORDER_OMPI_COMM_WORLD_SIZE": "3"}


class TestUnderALauncher:
    @pytest.fixture
    def task(self, caller, graph, sanitised):
        """It has loaded a mock of MPICH, and has started that unless `ranks` is 0."""

        def start_task(steps, ranks, variables):
            Path("mpi.c").write_text(f"""int MPIR_Dup_fn;
                void PMPI_Initialized(int *flag) {{ *flag = {ranks} > 0; }}
                void PMPI_Finalized(int *flag) {{ *flag = 0; }}
                void PMPI_Comm_size(int world, int *size) {{ *size = {ranks}; }}""")
            subprocess.run(["cc", "-shared", "-fPIC", "mpi.c", "-o", "mpi.so"], check=True)
            preloaded = f"{sanitised['LD_PRELOAD']}:./mpi.so"
            return caller("metis", graph, steps, LD_PRELOAD=preloaded, **variables)

        return start_task

    def test_each_rank_has_a_helper_of_its_own(self, task):
        ranks = []
        for _ in range(2):
            ranks.append(task("call wait", 3, ONE_MACHINE))
            assert parse_call(ranks[-1].stdout.readline()) == answer(nested_dissection(A))
        assert len(helpers()) == 2

    @pytest.mark.parametrize(
        ("ranks", "variables", "is_answered"),
        [
            (3, TWO_MACHINES, False),
            (3, EACH_UNDER_RUN, True),
            (3, EACH_UNDER_RUN | {"OMPI_NUM_APP_CTX": "2"}, False),
            (3, {"PMI_SIZE": "3", "MPI_LOCALNRANKS": "3"}, True),
            (3, {"PMIX_RANK": "0"}, False),
            (3, {}, False),
            (1, {}, True),
            (0, {"SLURM_STEP_NUM_TASKS": "3"}, True),
        ],
    )
    def test_it_is_answered_only_if_all_ranks_are(self, task, ranks, variables, is_answered):
        result = finish(task("call", ranks, variables))
        assert (calls(result) == [answer(nested_dissection(A))]) == is_answered
        assert ("mpirun ... blporder run --" in result.err) != is_answered

    def test_a_rank_without_the_common_answer_flushes_and_ends(self, task):
        result = finish(task("print call", 3, ONE_MACHINE | {"BLPORDER_PYTHON": "/nowhere"}))
        assert (result.code, result.out) == (1, "buffered")
        assert "ending the job" in result.err

    @pytest.mark.parametrize("ranks", [0, 1])
    def test_an_independent_task_goes_on(self, task, ranks):
        variables = {"SLURM_STEP_NUM_TASKS": "3", "PMI_SIZE": "3", "BLPORDER_PYTHON": "/nowhere"}
        assert calls(finish(task("call", ranks, variables)))[0].code == 1


def test_the_helper_inherits_neither_variables_nor_files(caller, graph):
    foreign = dict.fromkeys(["PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH"], os.getcwd())
    Path("numpy.py").write_text("raise SystemExit")
    process = caller("metis", graph, "call wait", **foreign)
    assert parse_call(process.stdout.readline()) == answer(nested_dissection(A))
    helper = Path(f"/proc/{the_helper()}")
    assert os.getcwd() not in (helper / "environ").read_text()
    assert "LD_PRELOAD" not in (helper / "environ").read_text()
    opened = sorted(os.readlink(each).partition(":")[0] for each in (helper / "fd").iterdir())
    assert opened == ["/dev/null", "socket", "socket"]
