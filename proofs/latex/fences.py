"""What stands between bars, angles and other brackets, and the tables."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import replace

from ..language import terms as t
from ..language.printing import show
from ..language.sorts import BOOLEAN, INTEGER, REAL, Sort
from .letters import subscripted, takes_arguments
from .names import letter_name
from .reader import Range, Reader
from .tex import vocabulary as v
from .tex.atoms import Atom, Row, ambiguous, spelling, split, unread
from .values import ATOM, CHOICE, OR, POWER, PRODUCT, SUM, ZERO, Value, call, shifted, widest

NORM = "Norm"  # the name under which an author defines the norm without a subscript
_ORDERS = {"1": "1", "2": "2", "∞": "oo", "·": "'nuc'", "nuc": "'nuc'", "tr": "'nuc'", "op": "2"}
_FROBENIUS = ("F", "fro", "Fro", "Frob", "HS")
_ELSE = ("otherwise", "else", "elsewhere")


def settle(r: Reader, value: Value) -> Value:
    """Here the value and its conjugate give the same."""
    r.notes.unsettled[:] = [x for x in r.notes.unsettled if x[0] != value.text]
    return value


def fence(r: Reader, atom: Atom) -> Value:
    """With its scripts."""
    inner = atom.parts[0]
    doubled = atom.text == "||" and len(inner) == 1 and inner[0].text == "||" and inner[0].bare
    if doubled or atom.text == "‖‖":
        inner = inner[0].parts[0] if doubled else inner
        if len(inner) == 1 and inner[0].text == "||" and inner[0].bare and doubled:
            raise unread(atom, "a norm with three bars is not in the language")
        return r.raised(norm(r, atom, r.value(inner)), atom.sup)
    if atom.text == "⟨⟩":
        return r.raised(_inner_product(r, atom), atom.sup)
    if atom.text == "[]" and atom.sub and any(x.sign == "<" for x in atom.sub):
        return r.raised(_by_entries(r, atom.sub, inner), atom.sup)
    if len(inner) == 1 and inner[0].text in ("array", "matrix") and inner[0].kind == "table":
        names = {"||": "vmatrix"}
        return table(
            r, replace(inner[0], text=names.get(atom.text, "pmatrix"), sub=atom.sub, sup=atom.sup)
        )
    if len(split(inner, ",")) > 1 and not any(x.sign in (*v.RELATIONS, "↦") for x in inner):
        return _listed(r, atom)
    value = r.value(inner)
    if atom.text in ("||", "⌊⌋", "⌈⌉"):
        if atom.text == "||" and not r.is_scalar(value):
            other = "its length" if r.is_vector(value) else "its determinant"
            raise ambiguous(atom, other, "the moduli of its entries", r"write \det A or \|x\|_2")
        value = r.number(settle(r, value))
        name = {"||": "Abs", "⌊⌋": "floor", "⌈⌉": "ceiling"}[atom.text]
        value = call(name, REAL if name == "Abs" and value.sort != INTEGER else INTEGER, value)
    elif atom.text not in ("()", "[]", "{}", "set"):
        raise unread(atom, "these brackets do not match")
    elif atom.text == "set" and len(inner) == 1:
        raise unread(atom, "sets are not in the language")
    elif value.level == PRODUCT and atom.text != "{}":
        value = value._replace(level=SUM)  # so that it keeps its brackets
    return scripted(r, atom, value)


def scripted(r: Reader, atom: Atom, value: Value) -> Value:
    if atom.sub is None:
        return r.raised(value, atom.sup)
    if not (value.is_matrix or value.sort.arity):
        raise unread(atom, "a number has no entries")
    return subscripted(r, atom, value)


def _listed(r: Reader, atom: Atom) -> Value:
    """(a, b, c) is a row, where it is transposed or stands in square brackets."""
    if atom.text != "[]" and spelling(atom.sup) not in ("T", "⊤"):
        raise ambiguous(
            atom, "an inner product", "a list", r"write \langle x, y \rangle or a matrix"
        )
    cells = [r.value(x) for x in split(atom.parts[0], ",")]
    if len(cells) == 2 and all(x.is_matrix and r.same(*x.shape) for x in cells):
        raise ambiguous(atom, "a commutator", "two blocks")
    return scripted(r, atom, r.table([cells]))


def norm(r: Reader, atom: Atom, value: Value) -> Value:
    order = spelling(atom.sub)
    if not order and takes_arguments(r, NORM):
        return r.typed(f"{NORM}({value.text})")
    if value.sort.is_number:
        return call("Abs", REAL, value)
    rows = value.shape[0]
    if order in _FROBENIUS or (order in ("", "2") and r.is_vector(value)):
        return call("norm", REAL, value)
    if not order:
        advice = r"add the subscript F or 2, or define it, as in $\|X\|$ = norm(X, 2)"
        raise ambiguous(atom, "the Frobenius norm", "the spectral norm", advice)
    if order in ("1", "∞") and r.is_vector(value) and not r.is_column(value):
        raise ambiguous(atom, "the norm of a vector", "that of a matrix with one row")
    if order in _ORDERS:
        return call("norm", REAL, value, _ORDERS[order])
    if not r.is_column(value) or order.lower() in ("max", "0"):
        raise unread(atom, "the norms of a matrix are 1, 2, F, \\infty and *")
    weight = r.value(atom.sub or [])
    if weight.is_matrix:
        form = r.times(
            r.transpose(value, "H" if value.sort.kind == "complex" else "T"), weight, value
        )
        return call("sqrt", REAL, r.number(form))
    i = t.fresh(t.variable("i"), r.term(value.text), r.term(weight.text)).name
    total = f"Sum(Abs({value.at(ATOM)}[{i}, 0])**{weight.at(ATOM)}, ({i}, 0, {show(rows)} - 1))"
    return Value(f"{total}**(1/{weight.at(ATOM)})", REAL, POWER)


def _inner_product(r: Reader, atom: Atom) -> Value:
    sides = split(atom.parts[0], ",", "∣")
    if len(sides) != 2 or spelling(atom.sub) not in ("", "2", *_FROBENIUS):
        raise unread(atom, "only the standard inner product of two vectors or matrices is read")
    left, right = map(r.value, sides)
    kind = widest([left, right], "real")
    r.alike([left, right])
    product = r.times(r.transpose(left, "H" if kind == "complex" else "T"), right)
    value = call("trace", Sort(kind), product)
    if kind == "complex" and left != right and not any(x.sign == "∣" for x in atom.parts[0]):
        fault = ambiguous(atom, "linear in its first argument", "in its second", "write y^* x")
        r.notes.unsettled.append((value.text, fault))
    return value


def _by_entries(r: Reader, limits: Row, entry: Row) -> Value:
    """[f]_{i<m, j<n}, whose indices start at 0."""
    pairs = [split(x, "<") for x in split(limits, ",")]
    if [len(x) for x in pairs] != [2, 2] or not all(letter_name(x[0]) for x in pairs):
        raise unread(limits, "write [entry]_{i<m, j<n}")
    names, sizes = [letter_name(x[0]) for x in pairs], [r.scalar(x[1]) for x in pairs]
    rows, columns = map(r.size, sizes)
    with ExitStack() as stack:
        for name, size in zip(names, sizes, strict=True):
            stack.enter_context(r.binding(name, span=Range(name, ZERO, shifted(size, -1))))
        value = r.scalar(entry)
    ranges = (f"({name}, {size.text})" for name, size in zip(names, sizes, strict=True))
    return call("Matrix", Sort(widest([value], "real"), (rows, columns)), value, *ranges)


def _unpunctuated(row: Row) -> Row:
    kept = [place for place, x in enumerate(row) if x.sign not in (",", ".", ";", "quad", ":")]
    return row[kept[0] : kept[-1] + 1] if kept else []


def table(r: Reader, atom: Atom) -> Value:
    if atom.text == "cases":
        return _cases(r, atom)
    cells = [cell for row in atom.rows for cell in row]
    if not cells or any(x.sign == "…" for cell in cells for x in cell):
        raise unread(atom, "a matrix with dots is not read: define it by a formula for its entries")
    value = r.table([[r.value(cell) if cell else ZERO for cell in row] for row in atom.rows])
    if atom.text == "Vmatrix":
        return r.raised(norm(r, atom, value), atom.sup)
    if atom.text == "vmatrix":
        r.square(value)
        value = call("det", Sort(value.sort.kind), value)
    return scripted(r, atom, value)


def _cases(r: Reader, atom: Atom) -> Value:
    values, conditions = [], []
    for line in atom.rows:
        formula, *rest = line if len(line) > 1 else split(line[0], "quad")
        condition = _unpunctuated([x for cell in rest for x in cell])
        if condition and condition[0].text in ("if", "for", "when"):
            condition = condition[1:]
        if not condition:
            raise unread(formula or atom, "a case needs its condition, after &")
        values.append(r.value(_unpunctuated(formula)))
        last = spelling(condition).lower() in _ELSE
        conditions.append(
            None
            if last
            else r.value(
                [
                    replace(x, kind="text", text="and")
                    if x.sign == "," and not any(y.sign in ("…", "∀", "∃") for y in condition)
                    else x
                    for x in condition
                ]
            )
        )
    if not values or None in conditions[:-1] or any(x and x.sort != BOOLEAN for x in conditions):
        raise unread(atom, "each case needs a condition, and only the last may be `otherwise`")
    sort = BOOLEAN
    if any(x.sort != BOOLEAN for x in values):
        values, sort = r.alike(values)
    text = values[-1].text
    for value, test in reversed(list(zip(values[:-1], conditions, strict=False))):
        text = f"{value.at(OR)} if {test and test.at(OR)} else {text}"
    if conditions[-1]:
        r.covered.append([x for x in conditions if x])
    return Value(text, sort, CHOICE if len(values) > 1 else values[0].level)
