import cmath
import math
import re
import shutil
import subprocess
from functools import partial
from random import Random

import numpy as np
import pytest
import sympy
from closed_form_cases import CASES, as_array, assert_agrees
from hypothesis import given
from hypothesis import strategies as st

from frobenius import symbolic
from frobenius.symbolic.errors import InputError
from frobenius.symbolic.printing.expressions import FORMATS, json_string, render, render_definitions

x = sympy.Symbol("x")
AWKWARD_NAMES = [
    *["beta", "gamma", "lambda", "N", "S", "E", "I", "Q", "O", "pi", "sum", "math", "end"],
    *["lambda_", "a_1", "a1", "σ", "sigma", "x y", "2x", "Symbol", "a'b", "None", "__class__"],
]

terms = st.recursive(
    st.sampled_from([x, sympy.I, sympy.pi, sympy.S(-2), sympy.Rational(3, 7), sympy.sqrt(5)]),
    lambda inner: st.one_of(
        st.builds(sympy.Add, inner, inner),
        st.builds(sympy.Mul, inner, inner),
        st.builds(lambda a, b: a / (b + 17), inner, inner),
        st.builds(lambda a, k: (a + 17) ** sympy.Rational(k, 2), inner, st.integers(-3, 4)),
        st.builds(lambda f, a: f(a / 50), st.sampled_from([sympy.cos, sympy.exp]), inner),
        st.builds(sympy.conjugate, inner),
    ),
    max_leaves=6,
)


def run_python(code, name, arguments):
    """The values that printed code gives; a function gets the arguments that it names."""
    namespace = {}
    exec(code, namespace)
    if function := namespace.get(name.replace("-", "_")):
        names = function.__code__.co_varnames[: function.__code__.co_argcount]
        return function(*(arguments[key] for key in names))
    return namespace


def float_arguments(name, case):
    """A case's settings as a program would pass them, the sizes of its arrays among them."""
    settings = symbolic.formula(name).subs(case.settings)._settings

    def plain(key, value):
        if value.is_Number:
            return int(value) if value.is_Integer else float(value)
        array = as_array(value)
        return array.real.astype(int) if key == "P" else np.real_if_close(array)

    return {key: plain(key, value) for key, value in settings.items()}


def unscaled_case(name, seed):
    """Printed code has β = 1."""
    random = Random(seed)
    while (case := CASES[name](random)).settings.get("beta", 1) != 1:
        pass
    return case


@given(terms)
def test_python_and_json_keep_the_value(term):
    expected = pytest.approx(complex(term.subs(x, sympy.Rational(3, 10) + sympy.I / 5)))
    code = render(term, "python")
    assert eval(code, {"math": math, "cmath": cmath, "x": 0.3 + 0.2j}) == expected
    assert complex(sympy.sympify(json_string(term)).subs(x, 0.3 + 0.2j)) == expected


def test_awkward_names_stay_distinct_symbols():
    term = sum(2**k * sympy.Symbol(name) for k, name in enumerate(AWKWARD_NAMES)) + sympy.I
    assert sympy.sympify(json_string(term)) == term
    namespace = {}
    exec(render_definitions({"y": term}, "python"), namespace)
    units = np.eye(len(AWKWARD_NAMES))
    assert {namespace["f"](*unit)["y"] for unit in units} == {2**k + 1j for k in range(len(units))}
    for format, legal in (("octave", r"[A-Za-z]\w*"), ("mathematica", "[A-Za-z][A-Za-z0-9]*")):
        printed = render(sympy.Matrix([list(map(sympy.Symbol, AWKWARD_NAMES))]), format)
        names = printed.strip("[]{}").split(", ")
        assert len(set(names)) == len(AWKWARD_NAMES)
        assert all(re.fullmatch(legal, name, re.ASCII) for name in names)
        assert not set(names) & ({"end", "pi", "sum"} if format == "octave" else set("NEIO"))


@given(st.text(min_size=1) | st.sampled_from([r"\input{x}", "a}b", "50%", "$x$", "a^b_c", "a&b"]))
def test_a_name_stays_text_in_latex_and_data_in_json(name):
    symbol = sympy.Symbol(name)
    assert sympy.sympify(json_string(symbol)) == symbol
    if not re.fullmatch(r"[A-Za-z0-9_]+", name):
        inside = re.fullmatch(r"\\text\{(.*)\}", render(symbol, "latex"), re.DOTALL)[1]
        plain = re.sub(r"\\[#$%&_{}]|\\text(backslash|asciicircum|asciitilde)\{\}", "", inside)
        assert not set(plain) & set("\\#$%&_{}^~")


def test_long_numbers_and_sums_read_back():
    number = sympy.Rational(7**9000, 11**8000)
    assert sympy.sympify(json_string(number)) == number
    near_one = (number + 2) / (number + 3)
    for format in ("python", "octave"):
        assert eval(render(near_one * x, format), {"x": 1.5}) == 1.5 * float(near_one)
    long_sum = sympy.Add(*sympy.symbols("y:1500"))
    assert sympy.sympify(json_string(long_sum)) == long_sum


@pytest.mark.parametrize("index", range(3))
def test_algebraic_roots_are_the_right_ones(index):
    root = sympy.CRootOf(x**3 - 2 * x + 5, index)
    assert sympy.sympify(json_string(root)) == root
    expected = sorted(np.roots([1, 0, -2, 5]), key=lambda z: (z.imag != 0, z.imag))[index]
    assert eval(render(root**2, "python")) == pytest.approx(expected**2, rel=1e-14)


def test_what_a_language_cannot_say_is_an_error():
    with pytest.raises(InputError, match="zeta cannot be written in Octave"):
        render(sympy.zeta(x), "octave")
    with pytest.raises(InputError, match="unknown format"):
        render(x, "fortran")


@pytest.mark.parametrize("name", CASES)
def test_every_formula_prints_in_every_format_and_reads_back(name):
    formula = symbolic.formula(name)
    for format in FORMATS:
        code = formula.render(format)
        assert all(code.count(left) == code.count(right) for left, right in ("()", "[]", "{}"))
    for value in formula.values.values():
        back = sympy.sympify(json_string(value))
        allowed = formula.symbols.keys() | formula.values.keys()
        assert {s.name for s in back.free_symbols if s.is_Symbol} <= allowed


@pytest.mark.parametrize("name", CASES)
def test_printed_python_solves_the_problem(name, monkeypatch):
    # NumPy's default takes the rounding noise of a singular product for rank.
    monkeypatch.setattr(np.linalg, "pinv", partial(np.linalg.pinv, rtol=1e-12))
    code = symbolic.formula(name).render("python")
    for seed in range(2):
        case = unscaled_case(name, seed)
        values = run_python(code, name, float_arguments(name, case))
        assert_agrees({key: values[key] for key in case.expected}, case)


def literal(value):
    """An argument as SymPy data, to be printed like any other."""
    if np.ndim(value) == 3:
        return sympy.Tuple(*map(sympy.ImmutableMatrix, value))
    return sympy.ImmutableMatrix(value) if np.ndim(value) else value


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_printed_octave_solves_the_problems(tmp_path):
    cases = {name: unscaled_case(name, 1) for name in CASES}
    script = ["1;"]
    for name, case in cases.items():
        code = symbolic.formula(name).render("octave")
        script += [
            f"{k} = {render(literal(v), 'octave')};" for k, v in float_arguments(name, case).items()
        ]
        script += [code]
        results = re.findall(r"^ *(\w+) = ", code, re.MULTILINE)
        if code.startswith("function "):
            script += [code.splitlines()[0].removeprefix("function ") + ";"]
        for key, result in zip(symbolic.formula(name).values, results, strict=True):
            script += [
                f"z = {result}; if iscell(z) z = vertcat(z{{:}}); end; z = z.';",
                f"printf('{name} {key}');",
                "printf(' %.17g%+.17gj', [real(z(:)) imag(z(:))]'); disp('');",
            ]
    (tmp_path / "formulas.m").write_text("\n".join(script))
    command = ["octave", "--no-gui", "--norc", "--quiet", tmp_path / "formulas.m"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    found = {name: {} for name in cases}
    for name, key, *numbers in map(str.split, done.stdout.splitlines()):
        shape = np.shape(cases[name].expected[key])
        found[name][key] = np.reshape(list(map(complex, numbers)), shape)
    for name, case in cases.items():
        assert_agrees(found[name], case)
