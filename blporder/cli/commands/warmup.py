"""``blporder warmup``."""

import time

import click

from blporder.cli import console, options


@click.command(
    epilog=options.examples("blporder warmup", "NUMBA_CACHE_DIR=/opt/cache blporder warmup")
)
def warmup() -> None:
    """Compile any kernels that were not shipped compiled.

    An ordinary install leaves it nothing to do. For an editable one, the code goes into a cache
    beside the package, or in NUMBA_CACHE_DIR.
    """
    from blporder._warmup import describe_unstored, warm_up

    started = time.perf_counter()
    origins = warm_up()
    if compiled := origins["compiled"] + origins["unstored"]:
        seconds = time.perf_counter() - started
        console.say(f"all kernels are ready, after compiling {compiled} in {seconds:.1f} s")
    else:
        console.say("nothing to do: all kernels are ready")
    if origins["unstored"]:
        for line in describe_unstored():
            console.say(f"warning: {line}")
