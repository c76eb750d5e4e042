"""The commands of these tests name their files relative to `inputs/`."""

from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _among_the_inputs(monkeypatch):
    monkeypatch.chdir(Path(__file__).parent / "inputs")
