"""Run a Python program with SciPy's sparse solver patched, as by patch_scipy()."""

import argparse
import logging
import os
import runpy
import sys

from blporder.linalg import patch_scipy


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m blporder.linalg",
        usage="%(prog)s [options] (SCRIPT | -m MODULE) [ARGS ...]",
        description=__doc__,
    )
    parser.add_argument("-m", dest="is_module", action="store_true", help="run a module")
    parser.add_argument("-v", "--verbose", action="store_true", help="say who solves each call")
    parser.add_argument("--min-rows", type=int, metavar="N", help="take all matrices from N rows")
    parser.add_argument("command", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if not options.command:
        parser.error("name the script to run")
    program = options.command[0]
    if not options.is_module and not os.path.exists(program):
        parser.error(f"there is no file {program!r}")
    if (options.min_rows or 0) < 0:
        parser.error("--min-rows must be at least 0")
    if options.verbose:
        log = logging.getLogger("blporder.linalg")
        log.setLevel(logging.INFO)
        log.addHandler(logging.StreamHandler())

    patch_scipy(options.min_rows)
    sys.argv = options.command
    if options.is_module:
        runpy.run_module(program, run_name="__main__", alter_sys=True)
        return
    if not sys.flags.safe_path:  # As under plain Python, the script can import its neighbours.
        sys.path[0] = os.path.dirname(os.path.realpath(program))
    runpy.run_path(program, run_name="__main__")


if __name__ == "__main__":
    main()
