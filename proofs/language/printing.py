"""Terms as text in the claim language."""

import re

from .sorts import Sort
from .terms import (
    MINUS_ONE,
    ONE,
    ZERO,
    Term,
    number,
    quantified_range,
    substitute,
    variable,
)

_CHOICE, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(10)
_NAMES = {"abs": "Abs", "min": "Min", "max": "Max", "conj": "conjugate", "true": "True"}
_NAMES |= {"false": "False", "csqrt": "sqrt", "clog": "log", "cfactorial": "factorial"}
_RELATIONS = {"eq": "==", "le": "<=", "lt": "<"}


def show(term: Term) -> str:
    return _shown(term)[0]


def show_sort(sort: Sort) -> str:
    text = sort.kind
    if sort.shape:
        text = f"{'real ' * (text == 'real')}matrix({show(sort.shape[0])}, {show(sort.shape[1])})"
    return "sequence(" * sort.arity + text + ")" * sort.arity


def _within(level: int, term: Term) -> str:
    text, binding = _shown(term)
    return text if binding >= level else f"({text})"


def _listed(*terms: Term) -> str:
    return ", ".join(map(show, terms))


def _product(factors: tuple[Term, ...]) -> str:
    """As one fraction."""
    if factors[0] is MINUS_ONE and len(factors) > 1:
        return "-" + _product(factors[1:])
    above, below = [], []
    for factor in factors:
        if factor.op == "recip":
            below.append(factor.args[0])
        elif factor.op == "number":
            above.append(number(factor.data.numerator))
            below.append(number(factor.data.denominator))
        else:
            above.append(factor)
    first, *rest = [x for x in above if x is not ONE] or [ONE]
    head = _within(_POWER if first.op == "mod" else _PRODUCT, first)
    text = "*".join([head, *(_within(_POWER, x) for x in rest)])
    text = "-" + text[3:] if first is MINUS_ONE and rest else text
    divisor = "*".join(_within(_POWER, x) for x in below if x is not ONE)
    several = sum(x is not ONE for x in below) > 1
    return f"{text}/({divisor})" if several else f"{text}/{divisor}" if divisor else text


def _binder(term: Term) -> str:
    names = [v.name for v in term.bound]
    *limits, body = term.args
    if term.op == "lambda":
        indices = names[0] if len(names) == 1 else f"({', '.join(names)})"
        return f"Lambda({indices}, {show(body)})"
    if term.op == "matrix":
        ranges = (f"({name}, {show(size)})" for name, size in zip(names, limits, strict=True))
        return f"Matrix({show(body)}, {', '.join(ranges)})"
    if term.op in ("sum", "product"):
        return f"{term.op.title()}({show(body)}, ({names[0]}, {_listed(*limits)}))"
    word = "ForAll" if term.op == "forall" else "Exists"
    if ranged := quantified_range(term):
        return f"{word}({show(ranged[2])}, ({names[0]}, {_listed(*ranged[:2])}))"
    return f"{word}({show(body)}, ({names[0]}, {show_sort(term.bound[0].sort)}))"


def _blocks(op: str, term: Term) -> list[Term]:
    return [*_blocks(op, term.args[0]), term.args[1]] if term.op == op else [term]


def _shown(term: Term) -> tuple[str, int]:
    op, args = term.op, term.args
    if term.bound:
        return _binder(term), _ATOM
    match op:
        case "var":
            return term.name, _ATOM
        case "number":
            whole = term.data.denominator == 1
            return str(term.data), _PRODUCT if not whole else _SIGN if term.data < 0 else _ATOM
        case "int" | "real":
            return _shown(args[0])
        case "add":
            first, *rest = (_within(_PRODUCT, arg) for arg in args)
            return first + "".join(f" - {s[1:]}" if s[0] == "-" else f" + {s}" for s in rest), _SUM
        case "mul" | "recip":
            return _product(args if op == "mul" else (term,)), _PRODUCT
        case "mod":
            return f"{_within(_POWER, args[0])} % {_within(_POWER, args[1])}", _SUM
        case "pow" | "rpow" | "cpow" | "mpow":
            return f"{_within(_ATOM, args[0])}**{_within(_ATOM, args[1])}", _POWER
        case "eq" if args[0].sort.kind == "boolean":
            return f"iff({_listed(*args)})", _ATOM
        case "eq" | "le" | "lt":
            return f" {_RELATIONS[op]} ".join(_within(_SUM, arg) for arg in args), _COMPARISON
        case "not" if args[0].op == "eq" and args[0].args[0].sort.kind != "boolean":
            return " != ".join(_within(_SUM, arg) for arg in args[0].args), _COMPARISON
        case "not":
            return f"not {_within(_NOT, args[0])}", _NOT
        case "and" | "or":
            level = _AND if op == "and" else _OR
            return f" {op} ".join(_within(_NOT, arg) for arg in args), level
        case "if":
            condition, then, otherwise = (_within(_OR, arg) for arg in args)
            return f"{then} if {condition} else {otherwise}", _CHOICE
        case "at" | "entry":
            return f"{_within(_ATOM, args[0])}[{_listed(*args[1:])}]", _ATOM
        case "transpose":
            return f"{_within(_ATOM, args[0])}.T", _ATOM
        case "conj" if args[0].op == "transpose":
            return f"{_within(_ATOM, args[0].args[0])}.H", _ATOM
        case "singular_value" if args[1] is ZERO:
            return f"norm({show(args[0])}, 2)", _ATOM
        case "norm1" if args[0].op == "transpose":
            return f"norm({show(args[0].args[0])}, oo)", _ATOM
        case "norm1" | "nuclear":
            return f"norm({show(args[0])}, {1 if op == 'norm1' else repr('nuc')})", _ATOM
        case "beside" | "above":
            rows = (f"[{_listed(*_blocks('beside', row))}]" for row in _blocks("above", term))
            return f"block([{', '.join(rows)}])", _ATOM
        case "root":
            powers = ("", "*x", *(f"*x**{k}" for k in range(2, len(args) - 1)))
            terms = [f"{c.data}{x}" for c, x in zip(args[1:], powers, strict=True) if c.data]
            polynomial = re.sub(r"\b1\*", "", " + ".join(terms[::-1])).replace("+ -", "- ")
            return f"CRootOf({polynomial}, {args[0].data})", _ATOM
        case "table":
            width = int(args[1].data)
            rows = (f"[{_listed(*args[k : k + width])}]" for k in range(2, len(args), width))
            return f"Matrix([{', '.join(rows)}])", _ATOM
    name = _NAMES.get(op, op)
    return (f"{name}({_listed(*args)})" if args else name), _ATOM


def show_for_sympy(term: Term) -> str:
    """A value, or a condition on numbers, as text that `sympify` reads with the same meaning."""
    op, args = term.op, term.args
    if op == "if":
        pieces = []
        while term.op == "if":
            pieces.append(f"({show_for_sympy(term.args[1])}, {show_for_sympy(term.args[0])})")
            term = term.args[2]
        return f"Piecewise({', '.join(pieces)}, ({show_for_sympy(term)}, True))"
    if op == "lambda":
        return f"Lambda(({', '.join(map(show_for_sympy, term.bound))},), {show_for_sympy(args[0])})"
    if op == "not" and args[0].op == "eq":
        op, args = "ne", args[0].args
    if op in ("eq", "ne", "le", "lt", "and", "or", "not", "implies"):
        return f"{op.title()}({', '.join(map(show_for_sympy, args))})"
    # Names like N and beta would be taken for SymPy's own.
    risky = (v for v in term.free if v.sort.is_number and not re.fullmatch("[a-z][0-9]?", v.name))
    return show(substitute(term, {v: variable(f"Symbol('{v.name}')", v.sort) for v in risky}))
