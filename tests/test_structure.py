"""The shape of the source. The layers are checked by `lint-imports`, from pyproject.toml."""

import ast
from collections import Counter
from pathlib import Path

import grimp
import networkx as nx
import pytest
import simpy

import opsim

MOST_FILES = 25
SOURCE = {".py", ".pyi", ".js", ".css", ".html"}


@pytest.fixture(scope="module")
def imports():
    """Every import, also those inside a function and those made only for type checkers."""
    graph = grimp.build_graph("opsim", cache_dir=None)
    return nx.DiGraph(
        {each: graph.find_modules_directly_imported_by(each) for each in graph.modules}
    )


def test_no_modules_import_each_other_in_a_circle(imports):
    groups = nx.strongly_connected_components(imports)
    circles = [group for group in groups if len(group) > 1]
    assert [nx.find_cycle(imports.subgraph(group)) for group in circles] == []


def test_no_module_imports_the_list_of_public_names(imports):
    """That list leads to every study, so importing it would close a circle."""
    assert list(imports.predecessors("opsim")) == []


def test_no_folder_has_too_many_source_files():
    files = Path(opsim.__file__).parent.rglob("*")
    counts = Counter(file.parent for file in files if file.suffix in SOURCE)
    assert {folder: count for folder, count in counts.items() if count > MOST_FILES} == {}


def private_attributes(file, of_self=True):
    """The names such as `_queue` that a file reads or writes after a dot."""
    nodes = ast.walk(ast.parse(file.read_text(encoding="utf-8")))
    return {
        node.attr
        for node in nodes
        if isinstance(node, ast.Attribute)
        and node.attr.startswith("_")
        and not node.attr.endswith("__")
        and (of_self or ast.unparse(node.value) != "self")
    }


def test_no_private_name_of_simpy_is_used():
    """Only a file that imports SimPy can inherit from it, so elsewhere `self._value` is our own."""
    simpy_files = Path(simpy.__file__).parent.rglob("*.py")
    private = set().union(*map(private_attributes, simpy_files))
    assert {"_queue", "_now", "_ok"} <= private
    used = {
        (file.name, name)
        for file in Path(opsim.__file__).parent.glob("simulation/**/*.py")
        for name in private_attributes(file, of_self="simpy" in file.read_text(encoding="utf-8"))
        if name in private
    }
    assert used == set()
