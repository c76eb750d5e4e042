"""``blporder run``, as a user calls it."""

import os
import pickle
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

from blporder import fill_stats, gallery, nested_dissection
from tests.support.callers import answer, calls, lists, parse_call, the_helper, write_graph
from tests.support.cli import PROGRAM, finish, run, start

A = gallery.laplacian(30, 30)
NOTICE = "made no call to METIS_NodeND"
pytestmark = pytest.mark.usefixtures("programs")


def under_run(*arguments, **options):
    return finish(start([*PROGRAM, "run", *arguments], **options))


def test_the_options_reach_the_ordering(programs):
    options = [
        "--preset",
        "fast",
        "--balanced",
        "--seed",
        "3",
        "--workers",
        "1",
        "--min-rows",
        "900",
        "--quiet",
        "--",
    ]
    result = under_run(*options, programs / "plain", write_graph(*lists(A)), "call")
    expected = nested_dissection(A, preset="fast", balanced=True, seed=3)
    assert (calls(result), result.err) == ([answer(expected)], "")


@pytest.mark.cholmod
def test_cholmod_gets_our_ordering():
    source = """
import blporder, scipy.sparse, sksparse.cholmod
A = scipy.sparse.csc_matrix(blporder.gallery.laplacian(23, 23, 23))
print(blporder.fill_stats(A, sksparse.cholmod.analyze(A, ordering_method="metis").P()).flops)
print(blporder.fill_stats(A, blporder.nested_dissection(A)).flops)
"""
    result = under_run("--min-rows", "10000", "--", sys.executable, "-c", source)
    assert result.err.startswith("blporder: ordered 12167 rows")
    theirs, ours = result.numbers
    assert theirs == ours


@pytest.mark.parametrize(
    "steps",
    [
        "import pymetis",
        "import pymetis; CDLL('libmetis.so', RTLD_GLOBAL)",
        "CDLL('libmetis.so'); import pymetis; CDLL('libmetis.so', RTLD_GLOBAL)",
    ],
)
def test_a_module_with_its_own_wide_metis_keeps_it(steps):
    pytest.importorskip("pymetis")
    ring = "[[(k - 1) % 16, (k + 1) % 16] for k in range(16)]"
    source = f"from ctypes import *; {steps}; print(list(pymetis.nested_dissection({ring})[0]))"
    result = under_run("--quiet", "--", sys.executable, "-c", source)
    assert result == finish(start([sys.executable, "-c", source]))
    assert result.code == 0


def test_streams_arguments_and_exit_code_are_the_programs():
    script, words = 'cat; printf "<%s>" "$@"; echo no >&2; exit 7', ["a b", "'", "--quiet", ""]
    Path("input").write_text("given")
    with open("input") as given:
        result = under_run("--quiet", "--", "sh", "-c", script, "sh", *words, stdin=given)
    assert result == (7, "given<a b><'><--quiet><>", "no\n")


def test_signals_are_the_programs():
    assert under_run("--", "sh", "-c", "kill -PIPE $$").code == -signal.SIGPIPE


@pytest.mark.parametrize("command", [["true"], ["sh", "-c", "/bin/true; /bin/true; :"]])
def test_a_program_without_a_call_is_told_so_once(command):
    assert under_run("--", *command).err.count(NOTICE) == 1


def test_a_call_by_a_grandchild_counts(programs):
    command = [str(programs / "plain"), write_graph(*lists(A)), "call"]
    result = under_run("--", sys.executable, "-c", f"import subprocess; subprocess.run({command})")
    assert len(calls(result)) == 1
    assert result.err.startswith("blporder: answered 0 of 1 call to METIS; 1 too small")
    assert "--min-rows 900 would answer its 900 rows" in result.err


@pytest.mark.parametrize("redirection", ["", "2>&-"])
def test_our_lines_stay_out_of_a_file_that_takes_the_place_of_stderr(programs, redirection):
    program = programs / "plain", write_graph(*lists(A)), "open-data", "call"
    command = shlex.join(map(str, [*PROGRAM, "run", "--min-rows", "0", "--", *program]))
    result = finish(start(["sh", "-c", f"{command} {redirection}"]))
    assert calls(result) == [answer(nested_dissection(A))]
    assert Path("data").read_text() == ""
    assert ("answered 1 of 1" in result.err) != bool(redirection)


def test_a_forked_child_holds_no_copy_of_stderr():
    source = """
import os
if not os.fork():
    own = os.readlink("/proc/self/fd/2")
    links = [entry.path for entry in os.scandir("/proc/self/fd")]
    print([os.readlink(each) for each in links if os.path.lexists(each)].count(own))
else:
    os.wait()
"""
    assert under_run("--", sys.executable, "-c", source).out == "1\n"


def test_a_call_that_the_program_does_not_outlive_is_counted(programs):
    source = """
import ctypes, os, threading, time, numpy
ctypes.CDLL("libmetis.so", ctypes.RTLD_GLOBAL)
arrays = [numpy.array(each, "i4") for each in ([2], [0, 1, 2], [1, 0], [0, 0], [0, 0])]
n, xadj, adjncy, perm, iperm = (each.ctypes for each in arrays)
arguments = n, xadj, adjncy, None, None, perm, iperm
threading.Thread(target=ctypes.CDLL(None).METIS_NodeND, args=arguments, daemon=True).start()
while not os.path.exists("started"):
    time.sleep(0.01)
"""
    Path("stuck.py").write_text("import os; open('started', 'w'); os.read(0, 1)")
    program = "env", "BLPORDER_HELPER=stuck.py", sys.executable, "-c", source
    assert "0 of 1 call to METIS; 1 unfinished" in under_run("--min-rows", "0", "--", *program).err


def test_a_call_of_metis_4_with_weights_is_counted():
    Path("old.c").write_text("int metis_nodewnd_(void) { return 7; }")
    Path("main.c").write_text("int metis_nodewnd_(); int main(void) { return metis_nodewnd_(); }")
    subprocess.run(["cc", "-shared", "-fPIC", "old.c", "-o", "libold.so"], check=True)
    subprocess.run(["cc", "main.c", "./libold.so", "-o", "main"], check=True)
    result = under_run("--", "./main")
    assert (result.code, "0 of 1 call to METIS" in result.err) == (7, True)
    assert "--min-rows" not in result.err


def test_the_flops_of_amd_are_exact_where_it_finds_dense_rows():
    """AMD takes the ten long rows for full, though each meets its own block alone."""
    hub = sp.coo_array((np.ones(1600), (np.zeros(1600, int), range(1600))), (1600, 1600))
    B = sp.block_diag(10 * [hub + gallery.laplacian(40, 40)], "csc")
    call = "amd_order", ("amd_order", np.int32, B.indptr, B.indices)
    host = sys.executable, Path(__file__).with_name("host.py"), "call"
    Path("call").write_bytes(pickle.dumps(call))
    finish(start(host))
    _, perm, info = pickle.loads(Path("call").read_bytes())
    Path("call").write_bytes(pickle.dumps(call))
    exact = fill_stats(B, perm).flops
    assert info[6] > 0
    assert info[10] + 2 * info[11] + 16_000 > 1.1 * exact
    assert f"in place of {exact:.3g} " in under_run("--min-rows", "0", "--", *host).err


def test_the_helper_leaves_out_the_users_packages_as_run_does(programs):
    version = "python{}.{}".format(*sys.version_info)
    (folder := Path(".local/lib", version, "site-packages")).mkdir(parents=True)
    (folder / "numpy.py").write_text("raise SystemExit")
    program = programs / "plain", write_graph(*lists(A)), "call", "wait"
    variables = {"HOME": os.getcwd(), "PYTHONNOUSERSITE": "1"}
    command = [*PROGRAM, "run", "--min-rows", "0", "--", *program]
    process = start(command, env=variables, stdin=subprocess.PIPE)
    assert parse_call(process.stdout.readline()) == answer(nested_dissection(A))
    # A virtual environment never looks there, so the flag is checked too.
    assert b"\0-s" in Path(f"/proc/{the_helper()}/cmdline").read_bytes()
    finish(process)


def test_printed_settings_survive_spaces_and_quotes(programs):
    cache = Path('it\'s a "$cache" `here`').absolute()
    settings = under_run("--print-env", "--min-rows", "0", env={"NUMBA_CACHE_DIR": str(cache)})
    command = shlex.join([str(programs / "plain"), write_graph(*lists(A)), "call"])
    result = finish(start(["sh", "-c", settings.out + command]))
    assert calls(result) == [answer(nested_dissection(A))]


def test_other_preloaded_libraries_stay():
    result = under_run("--quiet", "--", "printenv", "LD_PRELOAD", env={"LD_PRELOAD": "libm.so.6"})
    assert result.out.endswith(".so:libm.so.6\n")


def test_a_program_that_cannot_be_run():
    assert "cannot run no-such-program" in under_run("--", "no-such-program").error(127)
    Path("text").write_text("")
    assert "Permission denied" in under_run("--", "./text").error(126)


def test_a_static_program_is_named():
    Path("empty.c").write_text("int main(void) { return 0; }")
    subprocess.run(["cc", "-static", "empty.c", "-o", "static"], check=True)
    assert "linked statically" in under_run("--", "./static").err


def test_usage(monkeypatch):
    assert "either a program" in run("run").error(2)
    assert "'colamd' is none of" in run("run --in-place-of amd,colamd -- true").error(2)
    assert "either a program" in run("run --print-env -- true").error(2)
    monkeypatch.setattr(sys, "platform", "darwin")
    assert "Linux only" in run("run -- true").error(1)


class TestWithoutAShippedLibrary:
    @pytest.fixture(autouse=True)
    def _empty_cache(self, monkeypatch, tmp_path):
        monkeypatch.setattr("blporder.stand_in.library.SHIPPED", tmp_path)
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    @pytest.mark.parametrize("compiler", ["no-such-compiler", "false"])
    def test_no_compiler(self, monkeypatch, compiler):
        monkeypatch.setenv("CC", compiler)
        assert "apt-get install gcc" in run("run --print-env").error(4)

    def test_the_cache_is_private_and_heals(self):
        assert run("run --print-env").code == 0
        (library,) = Path().glob("*/*")
        assert library.parent.stat().st_mode & 0o777 == 0o700
        library.parent.chmod(0o777)
        assert "other users can write" in run("run --print-env").error(1)
        library.parent.chmod(0o700)
        library.chmod(0o777)
        assert run("run --print-env").code == 0
        assert os.listdir(library.parent) == [library.name]
        assert library.stat().st_mode & 0o777 == 0o755


def test_verbose_reports_the_decisions(programs):
    program = programs / "plain", write_graph(*lists(A)), "call"
    flops = f"{fill_stats(A, nested_dissection(A)).flops:.4g}"
    assert flops in under_run("--verbose", "--min-rows", "0", "--", *program).err
    assert flops not in under_run("--min-rows", "0", "--", *program).err


def test_a_program_built_with_address_sanitizer(programs):
    program = programs / "metis", write_graph(*lists(A)), "call"
    result = under_run("--min-rows", "0", "--", *program, env={"ASAN_OPTIONS": "detect_leaks=0"})
    assert calls(result) == [answer(nested_dissection(A))]


def test_the_helper_gets_the_library_path_that_run_had(programs):
    script = f"LD_LIBRARY_PATH=/other exec {programs / 'plain'} {write_graph(*lists(A))} call wait"
    command = [*PROGRAM, "run", "--min-rows", "0", "--", "sh", "-c", script]
    process = start(command, env={"LD_LIBRARY_PATH": "/pythons"}, stdin=subprocess.PIPE)
    process.stdout.readline()
    assert "LD_LIBRARY_PATH=/pythons" in Path(f"/proc/{the_helper()}/environ").read_text()
    finish(process)
