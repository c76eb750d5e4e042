"""The notebooks run, and are committed with clean outputs. So does their manual page."""

import ast
import os
import re
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest
from nbclient import NotebookClient

import blporder

ROOT = Path(__file__).resolve().parents[1]
each_notebook = pytest.mark.parametrize(
    "path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem
)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def pictures(notebook):
    return sum("image/png" in output.get("data", {}) for output in outputs(notebook))


@pytest.mark.slow
@each_notebook
def test_notebook_runs_and_draws_what_it_shows(path, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.setenv("BLPORDER_NOTEBOOK_ROWS", "10000")
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, as_version=4)
    committed = pictures(notebook)
    NotebookClient(notebook, timeout=900, resources={"metadata": {"path": tmp_path}}).execute()
    assert pictures(notebook) == committed > 0


@each_notebook
def test_notebook_is_small_and_holds_no_warning_or_local_path(path):
    notebook = nbformat.read(path, as_version=4)
    assert path.stat().st_size < 800_000
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    for output in outputs(notebook):
        assert output.get("name") != "stderr"
        text = output.get("text", "") + output.get("data", {}).get("text/plain", "")
        assert not re.search(r"(?<!\w)/\w+/\w|\w:\\", text)


@each_notebook
def test_notebook_uses_public_names_alone(path):
    cells = nbformat.read(path, as_version=4).cells
    tree = ast.parse("\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    modules = {name: getattr(blporder, name).__all__ for name in blporder._MODULES}
    public = {f"blporder.{name}" for name in [*blporder.__all__, *modules]} | {"blporder"}
    public |= {f"blporder.{module}.{name}" for module in modules for name in modules[module]}
    used = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            used |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            used |= {f"{node.module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            if isinstance(node.value, ast.Name):
                used.add(f"{'blporder.' * (node.value.id in modules)}{node.value.id}.{node.attr}")
    assert set() < {name for name in used if name.startswith("blporder")} <= public


def test_the_examples_of_the_manual_page_run():
    plt.switch_backend("agg")
    plt.close("all")
    page = (ROOT / "docs" / "comparing.md").read_text(encoding="utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    assert len(plt.get_fignums()) == 3
    plt.close("all")
