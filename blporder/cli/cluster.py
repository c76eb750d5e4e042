"""The executor behind ``--scheduler``."""

import contextlib
import logging
from collections.abc import Iterator
from concurrent.futures import Executor

import click

from blporder.cli import console

CONNECT_SECONDS = 10


@contextlib.contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    """The workers of the Dask scheduler at an address. No address means no executor."""
    if address is None:
        yield None
        return
    if not address.strip():
        raise click.BadParameter("the address is empty", param_hint="--scheduler")
    try:
        import distributed
    except ImportError as error:
        raise ImportError("--scheduler needs Dask: pip install distributed") from error

    # We report a lost job in one line, where Dask would print a traceback.
    for name in "distributed", "distributed.client", "tornado", "concurrent.futures":
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no Dask scheduler at {address}: {error}") from error
    with client:
        if not client.nthreads():
            console.say(f"the scheduler at {address} has no workers yet; the work waits for one")
        yield client.get_executor(pure=False)
