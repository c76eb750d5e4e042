"""The rules of docs/architecture.md: imports, names and sources."""

import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import blporder

ROOT = Path(__file__).parents[1]
PACKAGE = Path(blporder.__file__).parent
LAYERS = [
    {"__main__"},
    {"cli"},
    {"_warmup"},
    {"plot", "gallery"},
    {"stand_in"},
    {"comparison"},
    {"drawing"},
    {"linalg"},
    {"solve"},
    {"io"},
    {"ordering"},
    {"bilinear"},
    {"separator"},
    {"symbolic"},
    {"graph"},
    {"policy"},
    {
        "_kernel",
        "_errors",
        "_forks",
        "_memory",
        "_options",
        "_progress",
        "_resources",
        "_scheduler",
        "_text",
    },
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}
MODULES = sorted(
    path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py") if path != PACKAGE / "__init__.py"
)


def imported_names(source, package):
    """The dotted name of all that a module imports, inside its functions too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{origin}.{alias.name}" for alias in node.names)


def upward_imports(source, module):
    package = ".".join(["blporder", *module.parent.parts])
    depth = DEPTH[module.with_suffix("").parts[0]]
    upward = []
    for name in imported_names(source, package):
        root, part, *_ = [*name.split("."), "_warmup"]  # All of blporder reaches up to the top.
        if root == "blporder" and part != "__version__":
            home = blporder._HOMES.get(part, part).split(".")[0]
            if DEPTH[home] < depth:
                upward.append(name)
    return upward


@pytest.mark.parametrize("module", MODULES, ids=str)
def test_imports_point_down(module):
    assert upward_imports((PACKAGE / module).read_text(encoding="utf-8"), module) == []


@pytest.mark.parametrize(
    "source",
    [
        "import blporder",
        "import blporder.io.atomic",
        "from blporder import plot",
        "from ..ordering import driver",
        "def late():\n    from blporder.cli import main",
    ],
)
def test_an_upward_import_is_noticed(source):
    assert len(upward_imports(source, Path("graph/graph.py"))) == 1


ORDERING_LAYERS = [
    {"__init__", "api"},
    {"updating"},
    {"stages", "columns", "old_pickles"},
    {"pipeline", "result"},
    {"rivals", "trials", "polishing"},
    {"candidates"},
    {"dissection"},
    {"tree"},
    {"greedy", "reductions", "options"},
]


@pytest.mark.parametrize("module", [m for m in MODULES if m.parts[0] == "ordering"], ids=str)
def test_imports_point_down_within_the_ordering(module):
    depth = {part: k for k, layer in enumerate(ORDERING_LAYERS) for part in layer}
    names = imported_names((PACKAGE / module).read_text(encoding="utf-8"), "blporder")
    parts = {name.split(".")[2] for name in names if name.startswith("blporder.ordering.")}
    assert {part for part in parts if depth[part] < depth[module.with_suffix("").parts[1]]} == set()


def test_no_files_import_each_other_in_a_circle():
    files = {".".join(["blporder", *m.with_suffix("").parts]): m for m in MODULES}
    imports = {}
    for name, module in files.items():
        names = imported_names((PACKAGE / module).read_text("utf-8"), name.rpartition(".")[0])
        homes = (
            next((home for home in (each, parent, f"{parent}.__init__") if home in files), None)
            for each in names
            for parent in [each.rpartition(".")[0]]
        )
        imports[name] = set(filter(None, homes))
    assert "blporder._kernel.compiler.plain" in imports["blporder._kernel.compiled"]
    TopologicalSorter(imports).prepare()  # It raises at a cycle.


def test_imports_by_name_point_down_too():
    for module in MODULES:
        source = (PACKAGE / module).read_text("utf-8")
        named = re.findall(r'import_module\(f?"(blporder[\w.]*)', source)
        assert upward_imports("\n".join(f"import {name}" for name in named), module) == []


def test_only_the_helpers_at_the_top_start_with_an_underscore():
    inner = {part for module in MODULES for part in module.with_suffix("").parts[1:]}
    assert {name for name in inner if name.startswith("_")} == {"__init__", "__main__"}
    assert {
        module.stem for module in MODULES if not module.parent.parts and module.stem[0] != "_"
    } == {"bilinear", "gallery"}


def test_the_method_lists_the_sources_that_the_modules_name():
    docstrings = (ast.get_docstring(ast.parse((PACKAGE / m).read_text("utf-8"))) for m in MODULES)
    named = set(re.findall(r"(?m)^Source: (.+? \(\d{4}\))", "\n".join(docstrings)))
    method = (ROOT / "docs" / "method.md").read_text("utf-8")
    assert named == set(re.findall(r"(?m)^\| (.+? \(\d{4}\)) \|", method)) != set()


def test_the_manual_names_only_files_that_exist():
    pages = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
    paths = [f"/{path.as_posix()}" for path in ROOT.glob("[!.]*/**/*.py")] + ["/hatch_build.py"]
    named = set(re.findall(r"`([\w/]+(?:\.py|/))`", pages))
    assert len(named) > 30
    assert {name for name in named if not any(f"/{name}" in path for path in paths)} == set()


def test_the_citation_has_the_packages_version():
    assert f"\nversion: {blporder.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
