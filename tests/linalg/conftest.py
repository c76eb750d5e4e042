import logging

import pytest

from blporder.linalg import patch_scipy


@pytest.fixture
def solvers(caplog):
    """A function that gives who took each call since it was last called: blporder or SciPy."""
    caplog.set_level(logging.INFO, "blporder.linalg")

    def since_last():
        names = [r.args[0] for r in caplog.records if r.name == "blporder.linalg"]
        caplog.clear()
        return names

    return since_last


@pytest.fixture
def _every_size():
    with patch_scipy(min_rows=0):
        yield
