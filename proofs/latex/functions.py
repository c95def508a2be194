"""Functions and their arguments, with or without brackets."""

from __future__ import annotations

import re
from dataclasses import replace

from ..language import terms as t
from ..language.printing import show
from ..language.sorts import INTEGER, REAL, Sort, SortError
from .fences import scripted, settle
from .letters import find, known_part, named, takes_arguments
from .reader import Reader
from .tex import vocabulary as v
from .tex.atoms import Atom, Row, ambiguous, spelling, split, unread, walk
from .values import ATOM, CHOICE, ONE, POWER, PRODUCT, SUM, Value, call, shifted, widest

_OF_MATRICES = ("det", "trace", "rank", "vec", "diag", "cond")
_SPECTRAL = ("lambda", "sigma", "kappa")
_INVERSES = {"sin": "asin", "cos": "acos", "tan": "atan"}
_BRACKETS = ("()", "[]", "set")


def is_bracket(atom: Atom) -> bool:
    return atom.kind == "fence" and atom.text in _BRACKETS


def starts_function(r: Reader, row: Row) -> bool:
    atom, bracketed = row[0], len(row) > 1 and is_bracket(row[1])
    if atom.kind not in ("letter", "word", "text", "accent"):
        return False
    name = known_part(r, atom)[0]
    if atom.text in _SPECTRAL and spelling(atom.sup) in ("↑", "↓"):
        return bracketed
    if atom.kind == "word" and (
        not name
        or takes_arguments(r, name)
        or (bracketed and not row[1].spaced and atom.text.lower() in v.FUNCTIONS)
    ):
        return bracketed or atom.text.lower() in v.FUNCTIONS or atom.text in v.OPERATOR_COMMANDS
    if not bracketed or name in r.bound:
        return False
    return (
        takes_arguments(r, name)
        or bool(_own(r, atom))
        or (atom.text in _SPECTRAL and _is_spectral(r, row))
    )


def _own(r: Reader, atom: Atom) -> str:
    """The author's function of this name."""
    names = (
        find(r, atom, atom.sub, atom.sup),
        find(r, atom, atom.sub),
        "" if atom.sub else find(r, atom),
    )
    return next((name for name in names if takes_arguments(r, name)), "")


def _is_spectral(r: Reader, row: Row) -> bool:
    name, sub, _ = known_part(r, row[0])
    if name and not (sub and named(r, name).sort.is_number):
        return False
    marked = row[0].sub or row[0].text == "kappa"
    return (
        bool(marked)
        and len(split(row[1].parts[0], ",")) == 1
        and r.value(row[1].parts[0]).is_matrix
    )


def applied(r: Reader, row: Row) -> tuple[Value, Row]:
    """The function that starts the row with its argument, and the atoms after them."""
    head, rest = row[0], row[1:]
    word = v.FUNCTIONS.get(head.text.lower(), "") if head.kind == "word" else ""
    if not rest:
        raise unread(head, "a function needs its argument")
    if (head.text == "Re" and find(r, head)) or (head.font == "rm" and _own(r, head)):
        word = ""
    if own := "" if word else _own(r, head):
        sup = None if find(r, head, head.sub, head.sup) == own else head.sup
        if sup and not spelling(sup).isdigit():
            raise unread(head, "only a whole power of a function is read")
        value = r.raised(r.typed(f"{own}({_arguments(r, rest[0])})"), sup)
        return scripted(r, rest[0], value), rest[1:]
    if head.kind == "letter" and head.text in _SPECTRAL:
        return scripted(r, rest[0], _spectral(r, head, r.value(rest[0].parts[0]))), rest[1:]
    if not word:
        if not is_bracket(rest[0]) or not head.bare or head.font != "rm":
            raise unread(head, "this function is not in the language")
        value = r.typed(f"{head.text}({_arguments(r, rest[0])})")
        return scripted(r, rest[0], value), rest[1:]
    if is_bracket(rest[0]) and not _continues(r, word, rest):
        return _bracketed(r, word, head, rest[0]), rest[1:]
    argument, rest = _unbracketed(r, word, row)
    return _headed(r, word, head, [argument]), rest


def _arguments(r: Reader, brackets: Atom) -> str:
    return ", ".join(r.value(x).text for x in listed(brackets.parts[0]))


def listed(row: Row) -> list[Row]:
    """The commas of a quantifier's range, or of a sequence's indices, part no arguments."""
    pieces: list[Row] = [[]]
    in_range = False
    for atom in row:
        in_range = atom.sign in ("∀", "∃") or (in_range and atom.sign != ":")
        if atom.sign == "," and not in_range:
            pieces.append([])
        else:
            pieces[-1].append(atom)
    return pieces


def _bracketed(r: Reader, word: str, head: Atom, brackets: Atom) -> Value:
    inner = brackets.parts[0]
    arguments = [r.value(x) for x in listed(inner)]
    script = spelling(brackets.sup)
    if word in _OF_MATRICES[:3] and script in ("T", "⊤", "H", "·", "†", "-T"):
        return _headed(r, word, head, [r.raised(arguments[0], brackets.sup)])
    if brackets.sup and word in ("log", "trace", "rank", "re", "im") and arguments[0].level < ATOM:
        outside, inside = "a power of the function's value", "the function of a power"
        raise ambiguous([head, brackets], outside, inside, "add brackets")
    return scripted(r, brackets, _headed(r, word, head, arguments))


def _is_coefficient(value: Value) -> bool:
    """Whether it is a whole number or a plain fraction, as is the k + 1/2 of cos (k + 1/2)θ."""
    return value.sort == INTEGER or bool(re.fullmatch(r"(\(?[\di-nN*/+ -]\)?)+", value.text))


def _is_plain_factor(r: Reader, row: Row) -> bool:
    return bool(row) and row[0].kind not in ("sign", "text", "pmod") and not starts_function(r, row)


def _continues(r: Reader, word: str, row: Row) -> bool:
    """Whether the argument runs on past the brackets with which it starts."""
    brackets, rest = row[0], row[1:]
    if len(listed(brackets.parts[0])) > 1 or not _is_plain_factor(r, rest):
        return False
    inside = r.value(brackets.parts[0])
    if word in _OF_MATRICES:
        return inside.sort.is_number or (r.greedy and r.factor(rest)[0].is_matrix)
    if word not in v.CIRCULAR or brackets.sup or not r.factor(rest)[0].sort.is_number:
        return False
    if _is_coefficient(inside) and inside.level <= SUM:
        return True
    runs_on = rest[0].kind == "letter" and not (rest[0].spaced or rest[0].sup)
    if runs_on and (inside.level <= SUM or _is_coefficient(inside)):
        advice = r"add brackets, or \cdot"
        raise ambiguous(row[:2], f"{word} of the product", "a product with its value", advice)
    return False


def _unbracketed(r: Reader, word: str, row: Row) -> tuple[Value, Row]:
    """The argument is an implicit product, which ends at the next function."""
    if row[1].kind == "sign" and row[1].sign not in ("∑", "∏"):
        raise unread(row[:2], "this argument needs brackets")
    argument, rest = r.factor(row[1:])
    factors = [argument]
    while _is_plain_factor(r, rest) and not starts_function(r, row[1:]):
        following, after = r.factor(rest)
        matrices = any(x.is_matrix for x in factors)
        if word in _OF_MATRICES or matrices:
            if matrices and not following.is_matrix:
                break
            doubtful = matrices and rest[0].spaced
        elif following.is_matrix:
            break
        elif all(map(_is_coefficient, factors)):
            doubtful = rest[0].spaced and word not in v.CIRCULAR
        elif factors[-1].text == "pi" and not rest[0].spaced:
            doubtful = False
        elif rest[0].spaced or any(x.kind == "word" for x in walk(rest[:1])):
            break
        else:
            doubtful = rest[0].kind not in ("letter", "accent") or factors[-1].level == PRODUCT
            doubtful |= following.text.startswith("exp(")
        if doubtful:
            where = row[: len(row) - len(after)]
            raise ambiguous(
                where, f"{row[0].source} of the product", "a product with its value", "add brackets"
            )
        factors.append(following)
        rest = after
    if len(rest) > 1 and rest[0].sign == "/" and _is_plain_factor(r, rest[1:]) and word != "trace":
        if word in v.CIRCULAR and all(x.text == "pi" or x.sort == INTEGER for x in factors):
            divisor, after = r.factor(rest[1:])
            if any(x.text == "pi" for x in factors) and not _is_plain_factor(r, after):
                return r.product([("*", r.times(*factors)), ("/", divisor)]), after
        where = row[: len(row) - len(rest) + 2]
        raise ambiguous(
            where, f"{row[0].source} of the quotient", "a quotient of its value", "add brackets"
        )
    return r.times(*factors), rest


def _headed(r: Reader, word: str, head: Atom, arguments: list[Value]) -> Value:
    """With the scripts on the function's name."""
    sup = head.sup
    if spelling(sup) == "-1" and word in _INVERSES:
        word, sup = _INVERSES[word], None
    if sup and spelling(sup).startswith("-1") and word in (*v.CIRCULAR, "log"):
        raise ambiguous(head, "the inverse function", "the reciprocal")
    if head.sub and word == "log":
        arguments = [*arguments, r.scalar(head.sub)]
    elif head.sub and (word, spelling(head.sub)) != ("cond", "2"):
        alone = "it must stand alone on one side of a relation"
        raise unread(
            head,
            alone if word[-3:].lower() in ("min", "max") else "this subscript is not understood",
        )
    return r.raised(_value(r, word, arguments), sup)


def _value(r: Reader, word: str, arguments: list[Value]) -> Value:
    first = arguments[0]
    if word == "diag" and len(arguments) > 1:
        zero = Value("0", INTEGER)
        places = range(len(arguments))
        return r.table([[arguments[i] if i == j else zero for j in places] for i in places])
    if len(arguments) > 1 and word not in ("Min", "Max", "gcd", "lcm", "log"):
        raise SortError(f"{word} takes one argument")
    kind = widest(arguments)
    if word in _OF_MATRICES:
        rows, columns = first.shape
        if word == "diag" and not r.is_column(first):
            raise SortError("diag of a matrix may be a column or a diagonal matrix")
        if word in ("det", "trace"):
            r.square(first)
        shape = {"vec": (t.times(rows, columns), t.ONE), "diag": (rows, rows)}.get(word)
        return call(word, {"rank": INTEGER, "cond": REAL}.get(word, Sort(kind, shape)), first)
    if word in ("re", "im") and first.is_matrix and not r.is_scalar(first):
        return call(word, Sort("real", first.shape), first)
    first, *others = numbers = [r.number(x) for x in arguments]
    if word in ("Min", "Max", "gcd", "lcm") and not others:
        raise SortError(f"{word.lower()} needs a list of numbers")
    if word == "sign":
        return Value(
            f"1 if {first.at(SUM)} > 0 else -1 if {first.at(SUM)} < 0 else 0", INTEGER, CHOICE
        )
    if word == "coth":
        return Value(f"cosh({first.text})/sinh({first.text})", Sort(widest(numbers, "real")), SUM)
    if word == "lcm" and len(others) == 1:
        product = r.times(*numbers).text
        return Value(f"Abs({product})/gcd({first.text}, {others[0].text})", INTEGER, SUM)
    if word in ("re", "im"):
        return call(word, REAL, settle(r, first) if word == "re" else first)
    return call(
        word, Sort(kind if word in ("Min", "Max", "gcd") else widest(numbers, "real")), *numbers
    )


def _spectral(r: Reader, head: Atom, matrix: Value) -> Value:
    """Eigenvalues, singular values and condition numbers."""
    index, sup = spelling(head.sub).lower(), head.sup
    if head.text == "kappa":
        if index in ("", "2"):
            r.notes.guesses += [] if index else ["\\kappa is taken in the 2-norm"]
            return r.raised(call("cond", REAL, matrix), sup)
        if (order := {"1": ", 1", "∞": ", oo", "f": ""}.get(index)) is None:
            raise unread(head, "this condition number is not in the language")
        text = f"norm({matrix.text}{order})*norm({r.inverse(matrix).text}{order})"
        return r.raised(Value(text, REAL, SUM), sup)
    name = "eigenvalue" if head.text == "lambda" else "singular_value"
    if name == "eigenvalue":
        r.square(matrix)
    rows, columns = map(r.known, matrix.shape)
    count = rows if r.same(rows, columns) else t.make("min", rows, columns)
    last = shifted(Value(show(count), INTEGER, SUM), -1)
    arrow = spelling(sup) if spelling(sup) in ("↑", "↓") else ""
    ours = "↑" if name == "eigenvalue" else "↓"
    if index in ("min", "max"):
        place = shifted(ONE, -1) if (index == "min") == (ours == "↑") else last
    else:
        place = r.position(r.scalar(head.sub or []), count)
        if arrow and arrow != ours:
            place = Value(f"{last.text} - {place.at(POWER)}", INTEGER, SUM)
    value = call(name, REAL, matrix, place)
    if name == "eigenvalue" and not arrow and index not in ("min", "max"):
        advice = r"write \lambda^\uparrow_k or \lambda^\downarrow_k"
        fault = ambiguous(
            replace(head), "counted from the least eigenvalue", "from the greatest", advice
        )
        r.notes.unsettled.append((value.text, fault))
    return value if arrow else r.raised(value, sup)
