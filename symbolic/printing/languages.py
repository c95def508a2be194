"""How Python, Octave and Mathematica spell each kind of term."""

import keyword
import re
from collections.abc import Mapping
from typing import Any, ClassVar

import sympy

from .code import CodePrinter, decimal_digits

_ELEMENTARY = "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log".split()  # noqa: SIM905


class PythonPrinter(CodePrinter):
    language = "Python"
    origin = 0
    suffix = "_"
    reserved = frozenset([*keyword.kwlist, "cmath"])
    spellings: ClassVar[Mapping[str, str]] = {
        **{name: f"math.{name}({{}})" for name in [*_ELEMENTARY, "sqrt", "floor"]},
        "assignment": "{} = {}",
        "function": "def {0}({1}):\n{2}\n    return {{{4}}}",
        "argument": "{}",
        "result": '"{}": {}',
        "Pi": "math.pi",
        "Exp1": "math.e",
        "ImaginaryUnit": "1j",
        "NaN": "math.nan",
        "Pow": "{}**{}",
        "Mod": "({} % {})",
        "Abs": "abs({})",
        "sign": "numpy.sign({})",
        "conjugate": "({}).conjugate()",
        "re": "({}).real",
        "im": "({}).imag",
        "Max": "max({}, {})",
        "Min": "min({}, {})",
        "KroneckerDelta": "int({} == {})",
        "relation": "{} {} {}",
        "And": " and ",
        "Or": " or ",
        "Not": "(not {})",
        "if": "({1} if {0} else {2})",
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
        if type(term).__name__ in _ELEMENTARY and not (term.args[0].is_real and term.is_real):
            return f"c{code}"
        return code

    def _code_Pow(self, term: Any) -> str:
        if term.exp == sympy.S.Half and not term.base.is_nonnegative:
            return f"({self.atom(term.base)}**(1/2))"
        return super()._code_Pow(term)


class OctavePrinter(CodePrinter):
    language = "Octave"
    origin = 1
    suffix = "_"
    reserved = frozenset(
        "break case catch continue do else elseif end_try_catch end_unwind_protect endfor "  # noqa: SIM905
        "endfunction endif endparfor endswitch endwhile for global if otherwise parfor persistent "
        "return switch try until unwind_protect unwind_protect_cleanup while classdef".split()
    )
    spellings: ClassVar[Mapping[str, str]] = {
        **{name: f"{name}({{}})" for name in [*_ELEMENTARY, "sqrt", "floor", "sign"]},
        "assignment": "{} = {};",
        "function": "function [{3}] = {0}({1})\n{2}\nend",
        "argument": "{}",
        "result": "{}",
        "Pi": "pi",
        "Exp1": "exp(1)",
        "ImaginaryUnit": "1i",
        "NaN": "NaN",
        "Pow": "{}^{}",
        "Mod": "mod({}, {})",
        "Abs": "abs({})",
        "conjugate": "conj({})",
        "re": "real({})",
        "im": "imag({})",
        "Max": "max({}, {})",
        "Min": "min({}, {})",
        "KroneckerDelta": "double({} == {})",
        "relation": "{} {} {}",
        "And": " && ",
        "Or": " || ",
        "Not": "(!({}))",
        # Functions, so that the case not taken is not evaluated: its index may be out of range.
        "if": "feval(merge({0}, @() {1}, @() {2}))",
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


class MathematicaPrinter(CodePrinter):
    language = "Mathematica"
    origin = 1
    in_doubles = False
    suffix = "Var"
    reserved = frozenset("CDEIKNO")
    spellings: ClassVar[Mapping[str, str]] = {
        **{
            name: (f"Arc{name[1:].title()}" if name[0] == "a" else name.title()) + "[{}]"
            for name in [*_ELEMENTARY, "sqrt", "floor", "sign", "conjugate", "re", "im"]
        },
        "assignment": "{} = {};",
        "function": "{0}[{1}] := Module[{{{3}}},\n{2}\n    {{{4}}}\n]",
        "argument": "{}_",
        "result": '"{}" -> {}',
        "Pi": "Pi",
        "Exp1": "E",
        "ImaginaryUnit": "I",
        "NaN": "Indeterminate",
        "Pow": "{}^{}",
        "Mod": "Mod[{}, {}]",
        "Abs": "Abs[{}]",
        "Max": "Max[{}, {}]",
        "Min": "Min[{}, {}]",
        "KroneckerDelta": "KroneckerDelta[{}, {}]",
        "relation": "{} {} {}",
        "And": " && ",
        "Or": " || ",
        "Not": "Not[{}]",
        "if": "Piecewise[{{{{{1}, {0}}}}}, {2}]",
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
