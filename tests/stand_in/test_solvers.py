"""CHOLMOD, UMFPACK and MUMPS solve correctly under ``blporder run``, and with fewer flops."""

import pytest

from tests.support.cli import PROGRAM, finish, start

ALWAYS = ("--min-rows", "0")


def solve(solver, arguments, *options):
    """The solver's flops, and what was said."""
    wrapper = [*PROGRAM, "run", *options, "--"] if options else []
    result = finish(start([*wrapper, solver, *arguments.split()]))
    assert result.code == 0, result.err
    flops, error = map(float, result.out.split())
    assert error < 1e-10
    return flops, result.err


@pytest.mark.parametrize(
    ("arguments", "library"),
    [
        ("cholmod 20", "AMD"),
        ("cholmod-metis 20", "METIS"),
        ("umfpack 20", "AMD"),
        ("mumps-scotch 20", "Scotch"),
        ("mumps-scotch 14 3", "Scotch"),
        ("mumps-scotch-counts 20", "Scotch"),
        ("mumps-pord 20", "PORD"),
        ("mumps-pord 14 3", "PORD"),
    ],
)
def test_it_solves_with_fewer_flops(solver, arguments, library):
    flops, said = solve(solver, arguments, *ALWAYS)
    assert f"answered 1 of 1 call to {library}" in said
    assert flops < 0.95 * solve(solver, arguments)[0]


@pytest.mark.parametrize("name", ["cholmod-amd", "cholmod-metis", "umfpack", "mumps-pord"])
def test_a_small_problem_is_passed_on_untouched(solver, name):
    flops, said = solve(solver, f"{name} 20", "--seed", "0")
    assert flops == solve(solver, f"{name} 20")[0]
    assert "answered 0 of 1 call" in said
    assert "too small to gain (--min-rows 8000 " in said


def test_a_large_problem_is_answered_with_no_options(solver):
    flops, said = solve(solver, "umfpack 36", "--seed", "0")
    assert "% saved" in said
    assert flops < 0.5 * solve(solver, "umfpack 36")[0]


def test_no_saving_is_claimed_where_cholmod_may_have_gone_on_to_metis(solver):
    assert "saved" not in solve(solver, "cholmod 12", *ALWAYS)[1]


def test_in_place_of_chooses_the_libraries(solver):
    flops, said = solve(solver, "umfpack 12", *ALWAYS, "--in-place-of", "metis,pord")
    assert flops == solve(solver, "umfpack 12")[0]
    assert said == "blporder: answered 0 of 1 call to AMD; 1 left out by --in-place-of\n"
    assert "answered 1" in solve(solver, "umfpack 12", *ALWAYS, "--in-place-of", "AMD")[1]
