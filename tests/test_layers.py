"""Imports inside the package point one way. Those in functions and for type checkers count too."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import odograph

#: A folder or module may import only from those before it. "" is the package's root.
ORDER = [
    *("_core", "_base", "_types", "_input", "formats", "_simulate"),
    *("_building_blocks", "signal", "inertial", "gait", "learn"),
    *("_analysis", "live", "_calibration", "_clinical", "views", "_study"),
    *("", "cli", "__main__", "mypy_plugin"),
]
PACKAGE = Path(odograph.__file__).parent


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


FILES = {module_name(path): path for path in sorted(PACKAGE.rglob("*.py"))}
MODULES = {*FILES, "odograph._core"}


def imported_by(module, source):
    """The package's own modules that the source imports."""
    folder = ".".join(FILES[module].parent.relative_to(PACKAGE.parent).parts)
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), folder)
            members = (f"{base}.{alias.name}" for alias in node.names)
            names += [member if member in MODULES else base for member in members]
    return {name for name in names if name.partition(".")[0] == "odograph"}


def layer(module):
    return (*module.split("."), "")[1]


def upward_imports(graph):
    return [
        f"{module} imports {other}"
        for module, others in graph.items()
        for other in sorted(others)
        if ORDER.index(layer(other)) > ORDER.index(layer(module))
    ]


def cycle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


@pytest.fixture(scope="module")
def graph():
    return {name: imported_by(name, path.read_text("utf-8")) for name, path in FILES.items()}


def with_line(graph, module, line):
    return graph | {module: graph[module] | imported_by(module, line)}


def test_every_folder_has_a_place_in_the_order():
    assert sorted({layer(module) for module in MODULES}) == sorted(ORDER)


def test_folders_import_only_from_those_before_them(graph):
    assert upward_imports(graph) == []


def test_no_modules_import_each_other(graph):
    assert cycle(graph) == []


@pytest.mark.parametrize(
    "line",
    [
        "import odograph",
        "from odograph import gait",
        "from odograph import analyze",
        "from ..views import report",
        "def late():\n    from odograph.formats import read",
    ],
)
def test_an_upward_import_is_found(graph, line):
    assert len(upward_imports(with_line(graph, "odograph._types.walk", line))) == 1


def test_a_cycle_inside_a_folder_is_found(graph):
    wrong = with_line(graph, "odograph._types.tables", "from odograph._types.walk import Walk")
    assert "odograph._types.tables" in cycle(wrong)
