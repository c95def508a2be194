"""The shape of the tree: imports run one way, and no folder is crowded."""

import ast
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["symbolic", "numeric", "proofs", "cli"]
FILES = [file for layer in LAYERS for file in (ROOT / layer).rglob("*.py")]


def imports_among(sources):
    """Pairs of modules, each a path of names. Imports in functions or for types count too."""
    for module, text in sources.items():
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                names = [tuple(alias.name.split(".")) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = ("frobenius", *module)[: -node.level] if node.level else ()
                base += tuple(node.module.split(".")) if node.module else ()
                names = [(*base, alias.name) for alias in node.names]
            else:
                continue
            for name in (name[1:] for name in names if name[0] == "frobenius"):
                meant = (name, (*name, "__init__"), name[:-1], (*name[:-1], "__init__"))
                yield module, next(x for x in meant if x in sources)


def circles(imports):
    """For each folder whose modules and subfolders go round in a circle, one such circle.

    A circle of modules shows as one among the entries of the deepest folder that holds them all.
    """
    folders = defaultdict(TopologicalSorter)
    for source, target in (pair for pair in imports if pair[0] != pair[1]):
        depth = next(k for k in range(len(source)) if source[k] != target[k])
        folders["/".join(source[:depth])].add(source[depth], target[depth])
    found = {}
    for folder, entries in folders.items():
        try:
            entries.prepare()
        except CycleError as error:
            found[folder] = error.args[1][::-1]
    return found


@pytest.fixture(scope="module")
def imports():
    texts = {x.relative_to(ROOT).with_suffix("").parts: x.read_text("utf-8") for x in FILES}
    return set(imports_among(texts))


def test_there_is_no_import_circle(imports):
    assert circles(imports) == {}


@pytest.mark.parametrize(
    "back",
    [
        "def f():\n    from ..a import x",
        "if TYPE_CHECKING:\n    from frobenius.cli.a import x",
        "from .. import a",
        "import frobenius.cli.a",
    ],
)
def test_a_hidden_circle_between_a_module_and_a_folder_would_be_found(back):
    sources = {("cli", "a"): "from .b.c import y", ("cli", "b", "c"): "", ("cli", "b", "d"): back}
    assert set(circles(imports_among(sources))["cli"]) == {"a", "b"}


def test_imports_run_one_way_between_the_packages(imports):
    assert len(imports) > len(FILES)
    assert [(a, b) for a, b in imports if LAYERS.index(a[0]) < LAYERS.index(b[0])] == []


def test_no_folder_has_more_than_twenty_modules():
    sizes = Counter(file.parent for file in FILES if file.name != "__init__.py")
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}
