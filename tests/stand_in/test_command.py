"""``blporder run``, as a user calls it."""

import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from blporder import fill_stats, gallery, nested_dissection
from tests.support.callers import answer, calls, lists, the_helper, write_graph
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


def test_a_module_with_its_own_wide_metis_keeps_it():
    pytest.importorskip("pymetis")
    source = "import pymetis; print(list(pymetis.nested_dissection([[1], [0, 2], [1]])[0]))"
    result = under_run("--quiet", "--", sys.executable, "-c", source)
    assert result == finish(start([sys.executable, "-c", source]))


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
