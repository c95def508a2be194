"""The kernel stands apart, alone makes theorems, and is described in full by docs/trust.md."""

import ast
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from frobenius.proofs.kernel import theorem
from frobenius.proofs.kernel.facts import fact_table
from frobenius.proofs.kernel.rules import RULES, Step
from frobenius.proofs.language import terms as t

KERNEL = Path(theorem.__file__).parent
ROOT = KERNEL.parents[1]
TRUSTED = sorted([*KERNEL.glob("*.py"), *(ROOT / "proofs" / "language").glob("*.py")])
TRUSTED += [ROOT / "symbolic" / name for name in ("grammar.py", "arithmetic/flint_precision.py")]
TRUSTED += [ROOT / "symbolic" / "warning_filter.py"]
PAGE = (Path(__file__).parents[3] / "docs" / "trust.md").read_text(encoding="utf-8")


def nodes(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def test_the_kernel_imports_only_the_language_and_three_libraries():
    for path in TRUSTED:
        for node in nodes(path):
            if isinstance(node, ast.ImportFrom) and node.level > 1:
                shared = r"symbolic\.(errors|grammar|arithmetic\.flint_precision)$"
                assert re.match(rf"language\b|{shared}", node.module), path
            elif isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
                names = [getattr(node, "module", alias.name) for alias in node.names]
                outside = {name.partition(".")[0] for name in names} - sys.stdlib_module_names
                assert outside <= {"flint", "gmpy2", "z3"}, path


def test_loading_the_kernel_loads_no_search_solver_catalogue_or_sympy():
    script = "import sys, frobenius.proofs.kernel.certificate; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    words = {word for module in modules for word in module.split(".")[:3]}
    assert "kernel" in words
    assert words.isdisjoint({"search", "catalogue", "counterexamples", "numeric", "sympy"})


def test_no_check_is_an_assert():
    assert not [path for path in TRUSTED if any(isinstance(x, ast.Assert) for x in nodes(path))]


def test_nothing_else_builds_a_theorem():
    makers = [
        path
        for package in ("symbolic", "numeric", "proofs", "cli")
        for path in (ROOT / package).rglob("*.py")
        if re.search(r"\b_SEAL\b|\bTheorem\(|__new__\(Theorem", path.read_text(encoding="utf-8"))
    ]
    assert makers == [KERNEL / "theorem.py"]


def test_a_theorem_cannot_be_made_or_changed_by_accident():
    true = theorem.prove(t.TRUE, [Step("assumption")], {})
    with pytest.raises(TypeError):
        theorem.Theorem(t.FALSE, (), {}, frozenset(), {}, object())
    with pytest.raises((TypeError, ValueError)):
        replace(true, formula=t.FALSE)
    with pytest.raises(AttributeError):
        true.formula = t.FALSE


def test_the_page_on_trust_names_every_rule_fact_and_file():
    files = [path.name for path in TRUSTED if path.name != "__init__.py"]
    assert not [name for name in (*RULES, "cite", *fact_table(), *files) if f"`{name}`" not in PAGE]
