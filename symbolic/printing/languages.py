"""SymPy's printers for Python, Octave and Mathematica, each with the terms that it gets wrong."""

import keyword
import re
from collections.abc import Mapping
from typing import Any, ClassVar

import sympy
from sympy.printing.mathematica import MCodePrinter
from sympy.printing.octave import OctaveCodePrinter
from sympy.printing.pycode import PythonCodePrinter

from .code import ELEMENTARY, CodePrinter, decimal_digits


class PythonPrinter(CodePrinter, PythonCodePrinter):  # type: ignore[misc]
    """SymPy's takes every number for real, and has no arrays."""

    language = "Python"
    origin = 0
    suffix = "_"
    reserved = frozenset([*keyword.kwlist, "cmath", "abs", "max", "min"])
    spellings: ClassVar[Mapping[str, str]] = {
        "sqrt": "math.sqrt({})",
        "assignment": "{} = {}",
        "function": "def {0}({1}):\n{2}\n    return {{{4}}}",
        "argument": "{}",
        "result": '"{}": {}',
        "Pow": "{}**{}",
        "sign": "numpy.sign({})",
        "conjugate": "({}).conjugate()",
        "re": "({}).real",
        "im": "({}).imag",
        "if": "({1} if {0} else {2})",
        "factorial": "math.factorial({})",
        "binomial": "math.comb({}, {})",
        "Product": "math.prod({0} for {1} in range({2}, {4}))",
        "Sum": "sum({0} for {1} in range({2}, {4}))",
        "matrix Sum": "sum({0} for {1} in range({2}, {4}))",
        "list": "[{}]",
        "item": "{}[{}]",
        "Block": "{}[{}]",
        "BlockList": "[{0} for {1} in range({2})]",
        "matrix": "numpy.array([{}])",
        "row": "[{}]",
        "between rows": ", ",
        "entry": "{}[{}, {}]",
        "FunctionMatrix": "numpy.array([[{0} for {2} in range({4})] for {1} in range({3})])",
        "matrix product": " @ ",
        "Identity": "numpy.eye({})",
        "Adjoint": "{}.conj().T",
        "Inverse": "numpy.linalg.inv({})",
        "PseudoInverse": "numpy.linalg.pinv({})",
        "FrobeniusNorm": "numpy.linalg.norm({})",
    }

    def program(self, name: str, values: Mapping[str, Any]) -> str:
        code = super().program(name, values)
        used = [
            module for module in ("cmath", "math", "numpy") if re.search(rf"\b{module}\.", code)
        ]
        return "".join(f"import {module}\n" for module in used) + ("\n" if used else "") + code

    def _print(self, term: Any, **options: Any) -> str:
        code = super()._print(term, **options)
        # `math` refuses complex arguments and results.
        if type(term).__name__ in ELEMENTARY and not (term.args[0].is_real and term.is_real):
            return f"c{code}"
        return code

    def _code_Mod(self, term: Any) -> str:
        return "({} % {})".format(*map(self.atom, term.args))

    def _code_Pow(self, term: Any) -> str:
        if term.exp == sympy.S.Half and not term.base.is_nonnegative:
            return f"({self.atom(term.base)}**(1/2))"
        return super()._code_Pow(term)


class OctavePrinter(CodePrinter, OctaveCodePrinter):  # type: ignore[misc]
    """SymPy's has no sums, and evaluates every case of a Piecewise."""

    language = "Octave"
    origin = 1
    suffix = "_"
    reserved = frozenset(
        "break case catch continue do else elseif end_try_catch end_unwind_protect endfor "  # noqa: SIM905
        "endfunction endif endparfor endswitch endwhile for global if otherwise parfor persistent "
        "return switch try until unwind_protect unwind_protect_cleanup while classdef "
        "pi NaN abs conj double floor imag max min mod real sign".split()
        + ELEMENTARY
    )
    spellings: ClassVar[Mapping[str, str]] = {
        "sqrt": "sqrt({})",
        "assignment": "{} = {};",
        "function": "function [{3}] = {0}({1})\n{2}\nend",
        "argument": "{}",
        "result": "{}",
        "Pow": "{}^{}",
        # Functions, so that the case not taken is not evaluated: its index may be out of range.
        "if": "feval(merge({0}, @() {1}, @() {2}))",
        "factorial": "factorial({})",
        "binomial": "bincoeff({}, {})",
        "Product": "prod(arrayfun(@({1}) {0}, {2}:{3}))",
        "Sum": "sum(arrayfun(@({1}) {0}, {2}:{3}))",
        "matrix Sum": "sum(cat(3, arrayfun(@({1}) {0}, {2}:{3}, 'UniformOutput', false){{:}}), 3)",
        "list": "{{{}}}",
        "item": "{}({})",
        "Block": "{}{{{}}}",
        "BlockList": "arrayfun(@({1}) {0}, 0:{3}, 'UniformOutput', false)",
        "matrix": "[{}]",
        "row": "{}",
        "between rows": "; ",
        "entry": "{}({}, {})",
        "FunctionMatrix": (
            "arrayfun(@({1}, {2}) {0}, repmat((0:{5})', 1, {4}), repmat(0:{6}, {3}, 1))"
        ),
        "matrix product": "*",
        "Identity": "eye({})",
        "Adjoint": "{}'",
        "Inverse": "inv({})",
        "PseudoInverse": "pinv({})",
        "FrobeniusNorm": "norm({}, 'fro')",
    }


class MathematicaPrinter(CodePrinter, MCodePrinter):  # type: ignore[misc]
    """SymPy's writes A*B for a matrix product, 1e-5 for a float, re[z] and Hold[Sum[…]]."""

    language = "Mathematica"
    origin = 1
    in_doubles = False
    suffix = "Var"
    reserved = frozenset("CDEIKNO")
    spellings: ClassVar[Mapping[str, str]] = {
        **{name: name.title() + "[{}]" for name in ("sqrt", "floor", "sign", "re", "im")},
        "assignment": "{} = {};",
        "function": "{0}[{1}] := Module[{{{3}}},\n{2}\n    {{{4}}}\n]",
        "argument": "{}_",
        "result": '"{}" -> {}',
        "Pow": "{}^{}",
        "if": "Piecewise[{{{{{1}, {0}}}}}, {2}]",
        "factorial": "Factorial[{}]",
        "binomial": "Binomial[{}, {}]",
        "Product": "Product[{0}, {{{1}, {2}, {3}}}]",
        "Sum": "Sum[{0}, {{{1}, {2}, {3}}}]",
        "matrix Sum": "Sum[{0}, {{{1}, {2}, {3}}}]",
        "Root": "Root[{} &, {}]",
        "nearby Root": "Root[{{{} &, {}}}]",
        "list": "{{{}}}",
        "item": "{}[[{}]]",
        "Block": "{}[[{}]]",
        "BlockList": "Table[{0}, {{{1}, 0, {3}}}]",
        "matrix": "{{{}}}",
        "row": "{{{}}}",
        "between rows": ", ",
        "entry": "{}[[{}, {}]]",
        "FunctionMatrix": "Table[{0}, {{{1}, 0, {5}}}, {{{2}, 0, {6}}}]",
        "matrix product": " . ",
        "Identity": "IdentityMatrix[{}]",
        "Adjoint": "ConjugateTranspose[{}]",
        "Inverse": "Inverse[{}]",
        "PseudoInverse": "PseudoInverse[{}]",
        "FrobeniusNorm": "Norm[Flatten[{}]]",
    }

    def legal(self, name: str) -> str:
        # An underscore would make a pattern, and any capitalised word may be built in.
        name = re.sub(r"_+(.?)", lambda match: match[1].upper(), super().legal(name))
        return name + self.suffix if re.match(r"[A-Z].*[a-z]|GCD$|LCM$", name) else name

    def _print_Float(self, number: Any) -> str:
        return str(super()._print_Float(number)).replace("e+", "e").replace("e", "*^")

    def _code_ComplexRootOf(self, root: Any) -> str:
        terms = (f"{decimal_digits(int(c))}*#^{power}" for (power,), c in root.poly.terms())
        polynomial = " + ".join(terms).replace("+ -", "- ").replace("*#^0", "")
        # Both systems put the real roots first, ascending; they order the others differently.
        if root.is_real:
            return self.spell("Root", polynomial, root.index + 1)
        return self.spell("nearby Root", polynomial, root.eval_approx(50))


LANGUAGES: Mapping[str, type[CodePrinter]] = {
    "python": PythonPrinter,
    "mathematica": MathematicaPrinter,
    "octave": OctavePrinter,
}
