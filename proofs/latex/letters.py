"""What a letter stands for: a name, an entry, a constant, or something to infer."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise

from ..language import terms as t
from ..language.printing import show
from ..language.sorts import COMPLEX, INTEGER, REAL, Sort
from .names import font_of, is_star, naming_part, spellings, unaccented, variant_spellings
from .reader import Reader
from .setting import free_names
from .tex.atoms import Atom, Row, UnreadError, ambiguous, source, spelling, split, unread, walk
from .values import ATOM, CHOICE, ONE, SUM, Value, call, shifted

_COUNTERS = (*"ijklmn", "ell")
_VECTORS = (*"bfgruvwxyz",)
EULER = Value("exp(1)", REAL)


class UndeclaredError(UnreadError):
    """A letter has no declaration."""


def find(r: Reader, atom: Atom, sub: Row | None = None, sup: Row | None = None) -> str:
    """The name that this letter with these scripts goes by, if it is known."""
    names = spellings(atom, sub, sup)
    if font := font_of(atom):
        names = [*(f"{name}_{font}" for name in names), *names]
    for name in (*names, *variant_spellings(atom, sub, sup)):
        if name in r.bound or name in r.notes.inferred:
            if name in names:
                return name
        elif entry := r.setting.find(name):
            if name not in names:
                r.notes.guesses.append(f"{atom.source} is taken for {entry.name}")
            return entry.name
    return ""


def takes_arguments(r: Reader, name: str) -> bool:
    entry = r.setting.entries.get(name)
    return bool(entry and entry.parameters) and name not in r.bound


def named(r: Reader, name: str) -> Value:
    sort = r.bound.get(name) or r.notes.inferred.get(name)
    return Value(name, sort) if sort else r.typed(name)


def mentions(row: Row, names: set[str]) -> bool:
    """Whether one of these letters occurs, before any sum takes it for its own index."""
    for atom in row:
        if atom.sign in ("∑", "∏") and atom.sub:
            head = split(atom.sub, "=")[0] if any(x.sign == "=" for x in atom.sub) else atom.sub
            own = {x.text for x in head if x.kind == "letter"} & names
            if mentions([*atom.sub[len(head) :], *(atom.sup or ())], names):
                return True
            names = names - own
        elif atom.kind in ("letter", "word") and names & {atom.text, *spellings(atom, atom.sub)}:
            if atom.font != "rm" or atom.kind == "word":
                return True
        elif any(mentions(child, names) for child in atom.children()):
            return True
    return False


def known_part(r: Reader, atom: Atom) -> tuple[str, Row | None, Row | None]:
    """The longest start of a letter that is a known name, and the scripts that are left."""
    runs = mentions(atom.sub or [], set(r.bound))  # x_k in a sum over k is no fixed name
    sup = atom.sup or []
    for above in (sup, naming_part(sup), []):
        for sub in (None,) if runs else (atom.sub, None):
            if not (above and mentions(above, set(r.bound))) and (
                name := find(r, atom, sub, above)
            ):
                return name, None if sub else atom.sub, sup[len(above) :] or None
    return "", atom.sub, atom.sup


def letter(r: Reader, atom: Atom) -> Value:
    atom = unaccented(atom)
    if font_of(atom) == "bb" and atom.text != "I" and not find(r, atom, atom.sub):
        raise unread(atom, "sets, expectations and probabilities are not in the language")
    upright = atom.font == "rm" and atom.text in "ie" and not r.setting.find(f"{atom.text}_rm")
    name, sub, sup = ("", atom.sub, atom.sup) if upright else known_part(r, atom)
    if takes_arguments(r, name):
        raise unread(atom, f"{name} is a function, and needs its arguments in brackets")
    if name and (found := _with_scripts(r, atom, named(r, name), sub, sup)):
        return found
    if not name and (found := _standard(r, atom) or _entry_of_capital(r, atom)):
        return found
    return _inferred(r, atom)


def _with_scripts(
    r: Reader, atom: Atom, base: Value, sub: Row | None, sup: Row | None
) -> Value | None:
    """None if the scripts make another name of it."""
    label = naming_part(sup)
    if label and label[0].text == "()" and base.sort.arity:
        base, sup = element(r, base, label[0].parts[0]), None
    elif (label and not (base.is_matrix and spelling(label) == "′" and not sub)) or (
        sup and is_star(sup[0]) and base.sort in (INTEGER, REAL)
    ):
        return None
    if sub is None:
        return r.raised(base, sup)
    if not (base.sort.arity or _is_position(r, base, sub)):
        return None
    return subscripted(r, replace(atom, sub=sub, sup=sup), base)


def subscripted(r: Reader, atom: Atom, base: Value) -> Value:
    """A value with the subscript and the superscript of an atom."""
    sub, sup = atom.sub or [], atom.sup
    if base.is_matrix and sup and not r.is_vector(base):
        whole, below_first = spelling(sup), re.search(r"_\{.*\^\{", atom.source[-80:])
        if whole in ("T", "⊤", "H", "†"):
            return element(r, r.raised(base, sup), sub)
        if not (whole.isdigit() and below_first):
            advice = "put brackets round what comes first"
            raise ambiguous(atom, "a function of an entry", "an entry of a function", advice)
    return r.raised(element(r, base, sub), sup)


def _indices(sub: Row, count: int) -> list[Row]:
    """ij and 12 are two indices, where two are needed."""
    pieces = split(sub, ",")
    if len(pieces) == 1 < count:
        if len(sub) == 1 and sub[0].kind == "number" and len(sub[0].text) == count:
            return [[replace(sub[0], text=digit)] for digit in sub[0].text]
        if len(sub) == count and all(atom.kind != "sign" for atom in sub):
            return [[atom] for atom in sub]
    return pieces


def _is_position(r: Reader, base: Value, sub: Row) -> bool:
    if not base.is_matrix or len(_indices(sub, 2 - r.is_vector(base))) < 2 - r.is_vector(base):
        return False
    free = _COUNTERS[:2] if r.is_vector(base) else _COUNTERS
    for atom in walk(sub):
        if atom.kind in ("letter", "word", "text"):
            name = find(r, atom, atom.sub) or find(r, atom)
            if not (name or atom.text in free) or (name and named(r, name).sort.kind != "integer"):
                return False
    return not any(is_star(atom) or atom.sign in (":", "⊥") for atom in sub)


def element(r: Reader, base: Value, sub: Row) -> Value:
    """A member of a sequence, or an entry, as the author numbers it."""
    count = base.sort.arity or 2 - r.is_vector(base)
    indices = [r.scalar(piece) for piece in _indices(sub, count)]
    if any("I" in free_names(x.text) for x in indices):
        raise UndeclaredError(str(unread(sub, "i is not declared, and has no range")))
    if base.sort.arity:
        member = at(base, indices[:count])
        if len(indices) < count:
            raise unread(sub, f"{base.text} takes {count} indices: put commas between them")
        if len(indices) == count:
            return member
        base, indices = member, indices[count:]
    if spelling(sub).isdigit() and base.text.isidentifier():
        r.notes.guesses.append(f"{base.text}_{spelling(sub)} is taken for an entry of {base.text}")
    if len(indices) == 1 and r.is_vector(base):
        place = r.position(indices[0], base.shape[not r.is_column(base)])
        return at(
            base,
            [place]
            if base.shape[1] is t.ONE
            else [place, Value("0", INTEGER)][:: 1 if r.is_column(base) else -1],
        )
    if len(indices) != 2:
        raise unread(sub, f"an entry of {base.text} takes two indices, with a comma between")
    return at(base, list(map(r.position, indices, base.shape)))


def at(base: Value, indices: list[Value]) -> Value:
    """As the claim language indexes."""
    sort = Sort(base.sort.kind, base.sort.shape if 0 < len(indices) <= base.sort.arity else None)
    return Value(f"{base.at(ATOM)}[{', '.join(x.text for x in indices)}]", sort)


def ones(r: Reader, atom: Atom) -> Value:
    size = r.size(r.value(atom.sub)) if atom.sub else r.new()
    r.notes.guesses.append(f"{atom.source} is taken for a column of ones")
    return Value(f"Matrix(1, (i, {show(size)}), (j, 1))", Sort("real", (size, t.ONE)))


def zeros(r: Reader, sub: Row | None) -> Value:
    sizes = [r.size(r.value(x)) for x in split(sub, "·", ",")] if sub else [r.new(), r.new()]
    rows, columns = sizes if len(sizes) == 2 else (sizes[0], r.new())
    return call("zeros", Sort("real", (rows, columns)), show(rows), show(columns))


def _standard(r: Reader, atom: Atom) -> Value | None:
    text, sub = atom.text, atom.sub
    if naming_part(atom.sup) and text != "I":
        return None
    if text in ("I", "Id", "id"):
        order = r.scalar(split(sub, "·")[0]).text if sub else show(r.new())
        size = r.size(Value(order, INTEGER))
        value = call("eye", Sort("real", (size, size)), order)
        if sub and len({source(x) for x in split(sub, "·")}) > 1 and r"\times" not in source(sub):
            value = r.typed(f"eye({r.scalar(sub).text})")
        elif sub and len({source(x) for x in split(sub, "·")}) > 1:
            raise unread(atom, "an identity matrix is square")
    elif text == "O":
        value = zeros(r, sub)
    elif sub is None and text in ("pi", "e", "i"):
        if text == "i" and atom.font != "rm" and r.inference and _counts(r, "i"):
            return None
        if text == "e" and atom.font != "rm" and r.inference and not _is_exponential(atom):
            return None
        value = {"pi": Value("pi", REAL), "e": EULER, "i": Value("I", COMPLEX)}[text]
        if text != "pi" and atom.font != "rm" and not _is_plainly_constant(r, atom):
            r.notes.guesses.append(f"{text} is taken for the constant {value.text}")
    elif text == "delta" and sub and len(pair := _indices(sub, 2)) == 2:
        one, other = (r.scalar(x).at(SUM) for x in pair)
        value = Value(f"1 if {one} == {other} else 0", INTEGER, CHOICE)
    elif text == "e" and sub and not (r.inference and _runs(r, atom)):
        size = r.new()
        taken = r.position(r.scalar(sub), size)
        i, j = (t.fresh(t.variable(x), r.term(taken.text)).name for x in "ij")
        r.notes.guesses.append(f"{atom.source} is taken for a column of the identity")
        entry = f"1 if {i} == {shifted(taken, 0).text} else 0, ({i}, {show(size)}), ({j}, 1)"
        value = call("Matrix", Sort("real", (size, t.ONE)), entry)
    else:
        return None
    return r.raised(value, atom.sup)


def _is_plainly_constant(r: Reader, atom: Atom) -> bool:
    """e^k may be the k-th error, and i an index, unless the formula has complex numbers in it."""
    if atom.text == "e":
        return bool(atom.sup) and spelling(atom.sup) not in _COUNTERS
    names = (find(r, x) for x in walk(r.whole) if x.kind == "letter")
    types = (entry.text for name in names if (entry := r.setting.entries.get(name)))
    signs = any(x.text in ("e", "exp", "sin", "Re", "Im", "overline") for x in walk(r.whole))
    return signs or any(re.match("(sequence.)*(complex|matrix)", text) for text in types)


def _is_exponential(atom: Atom) -> bool:
    return bool(atom.sup) and spelling(atom.sup) not in ("T", "⊤", "H", "·")


def _entry_of_capital(r: Reader, atom: Atom) -> Value | None:
    """a_ij is an entry of A."""
    capital = find(r, replace(atom, text=atom.text.capitalize())) if atom.kind == "letter" else ""
    if not (capital and atom.sub) or takes_arguments(r, capital) or naming_part(atom.sup):
        return None
    matrix = named(r, capital)
    if r.is_vector(matrix) or not _is_position(r, matrix, atom.sub):
        return None
    return r.raised(element(r, matrix, atom.sub), atom.sup)


def _counts(r: Reader, name: str) -> bool:
    """Whether a letter is used as an index or a bound."""
    for atom in walk(r.whole):
        limits = [atom.sup or []] if atom.sign in ("∑", "∏") else []
        limits += atom.parts[1:] if atom.kind == "binom" else []
        is_norm = atom.kind == "fence" and atom.text in ("||", "‖‖")
        counted = atom.sign or atom.text == "I" or name.islower()
        limits += [atom.sub] if atom.sub and counted and not is_norm else []
        if any(x.text == name and x.font != "rm" for row in limits for x in walk(row)):
            return True
    return False


def _runs(r: Reader, atom: Atom) -> bool:
    """Whether the subscript of this letter runs, somewhere in the formula."""
    everything = list(walk(r.whole))
    heads = (x.sub or [] for x in everything if x.sign in ("∑", "∏"))
    indices = {x.text for head in heads for x in split(head, "=")[0] if x.kind == "letter"}
    subs = [x.sub for x in everything if x.sub and (x.kind, x.text) == (atom.kind, atom.text)]
    dotted = any(x.sign == "…" for x in everything) and any(spelling(x).isdigit() for x in subs)
    return (dotted and len(subs) > 1) or any(mentions(sub, indices) for sub in subs)


def _stem(atom: Atom) -> str:
    return _stem(atom.parts[0][0]) if atom.kind == "accent" and atom.parts[0] else atom.text


def _looks_like_vector(r: Reader, name: str) -> bool:
    rows = [r.whole, *(child for atom in walk(r.whole) for child in atom.children())]
    for atom in walk(r.whole):
        inside = list(map(_stem, atom.parts[0])) if atom.text in ("‖‖", "⟨⟩") else []
        transposed = _stem(atom) == name and spelling(atom.sup) in ("T", "⊤", "H")
        if transposed or inside == [name] or ("," in inside and name in (inside[0], inside[-1])):
            return True
    pairs = (pair for row in rows for pair in pairwise(row))
    return any(re.fullmatch("[A-Z]", x.text) and _stem(y) == name for x, y in pairs)


def _likely_sort(r: Reader, atom: Atom) -> Sort:
    stem = _stem(atom)
    everything = list(walk(r.whole))
    conjugated = any(
        x.text in ("overline", "Re", "Im")
        or (x.text == "bar" and _stem(x) in "zw")
        or (x.kind == "letter" and spelling(x.sup) in ("H", "·"))
        for x in everything
    )
    kind = "complex" if conjugated or (stem == "z" and r.inference == "numbers") else "real"
    if stem in _COUNTERS or (atom.sub is None and _counts(r, stem)):
        return INTEGER
    if r.inference != "numbers" and stem[0].isupper():
        return Sort(kind, (r.new(), r.new()))
    letters = {x.text for x in everything if x.kind == "letter"}
    usual = r.inference == "vectors" and stem in _VECTORS
    usual = usual and any(x[0].isupper() or _looks_like_vector(r, x) for x in letters)
    if usual or (r.inference != "numbers" and len(stem) == 1 and _looks_like_vector(r, stem)):
        return Sort(kind, (r.new(), t.ONE))
    return Sort(kind)


def _inferred(r: Reader, atom: Atom) -> Value:
    label = naming_part(atom.sup) or [x for x in atom.sup or () if is_star(x) and find(r, atom)]
    sup = (atom.sup or [])[len(label) :] or None
    indexed = bool(atom.sub) and _runs(r, atom)
    name = next(iter(spellings(atom, None if indexed else atom.sub, label)), "")
    if not name or atom.kind == "text":
        raise unread(atom, "this is not understood")
    if not r.inference or atom.kind == "word" or r.knows(name) or name == "I":
        example = f"'{name}: {'sequence(real)' if indexed else 'real'}'"
        if r.knows(name) or name == "I":
            raise unread(atom, f"{name} is not a sequence, and has no such entry")
        if atom.kind == "word" and r.inference:
            raise unread(atom, "this word is not in the language")
        complaint = f"{name} is not declared: give it a type, as in {example}"
        raise UndeclaredError(str(unread(atom, complaint)))
    sort = _likely_sort(r, atom)
    if indexed and atom.sub:
        pair = len(_indices(atom.sub, 2)) == 2 and all(x.kind != "number" for x in atom.sub[:1])
        if not (pair and atom.text.isupper() and sort.shape):
            sort = replace(REAL if sort == INTEGER else sort, arity=1 + pair)
    r.notes.inferred[name] = sort
    if indexed:
        return subscripted(r, replace(atom, sup=sup), Value(name, sort))
    if sort == INTEGER and any(x.sign and mentions(x.sup or [], {name}) for x in walk(r.whole)):
        r.notes.ranges.append(f"{name} >= {ONE.text}")
    return r.raised(Value(name, sort), sup)
