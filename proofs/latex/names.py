"""The names in the claim language for letters with their accents and scripts."""

from __future__ import annotations

import keyword
import re
from dataclasses import replace

from .tex import vocabulary as v
from .tex.atoms import Atom, Row, spelling

_IN_NAMES = {"+": "p", "-": "m", ",": "_", "·": "x", "⋆": "star", "′": "prime", "∞": "inf"}
_IN_NAMES |= {"⊥": "perp", "/": "over", "†": "dagger"}


def is_star(atom: Atom) -> bool:
    return atom.sign == "⋆" or (atom.sign == "·" and atom.source in ("*", r"\ast", "∗"))


def _flat(row: Row) -> str | None:
    pieces = []
    for atom in row:
        piece: str | None = "star" if is_star(atom) else _IN_NAMES.get(atom.sign)
        if atom.kind in ("letter", "word", "text", "number"):
            piece = re.sub(r"\W", "_", atom.text)
        elif atom.text == "()" and (inner := _flat(atom.parts[0])):
            piece = f"of_{inner}"
        if piece is None or atom.sup or (index := _flat(atom.sub or [])) is None:
            return None
        pieces.append(piece + index)
    return "".join(pieces)


def unaccented(atom: Atom) -> Atom:
    """An accent over x with a subscript is that subscript on the accented x."""
    if atom.kind != "accent" or atom.sub or len(atom.parts[0]) != 1 or atom.parts[0][0].sup:
        return atom
    inner = atom.parts[0][0]
    return replace(atom, parts=[[replace(inner, sub=None)]], sub=inner.sub)


def _stems(atom: Atom) -> list[str]:
    if atom.kind in ("letter", "word", "text"):
        return [atom.text]
    if atom.kind != "accent" or len(atom.parts[0]) != 1 or not atom.parts[0][0].bare:
        return []
    mark, stems = atom.text.replace("overline", "bar"), _stems(atom.parts[0][0])
    if mark == "vec":
        return stems
    return [form.format(x, mark) for x in stems for form in ("{}_{}", "{}{}", "{1}_{0}", "{1}{0}")]


def font_of(atom: Atom) -> str:
    if atom.kind == "accent" and atom.parts[0]:
        return "vec" if atom.text == "vec" else font_of(atom.parts[0][0])
    return atom.font if atom.kind == "letter" and atom.font != "it" else ""


def spellings(atom: Atom, sub: Row | None = None, sup: Row | None = None) -> list[str]:
    """The names that a letter with these scripts may have been given. The first is ours."""
    below, above = _flat(sub or []), _flat(sup or [])
    if below is None or above is None:
        return []
    if above and not re.match("star|prime|of_", above):
        above = f"sup_{above}"
    tails = ["".join(f"_{script}" for script in (below, above) if script)]
    if not (below and (atom.text + below).islower()):  # x_i is not xi
        tails.append(below + above)
    names = (stem + tail for tail in dict.fromkeys(tails) for stem in _stems(atom))
    return [
        name
        for name in names
        if name.isidentifier() and not keyword.iskeyword(name + "_" * (name == "lambda"))
    ]


def variant_spellings(atom: Atom, sub: Row | None = None, sup: Row | None = None) -> list[str]:
    """With epsilon for varepsilon, and l for ell."""
    if atom.text not in v.VARIANTS:
        return []
    return spellings(replace(atom, text=v.VARIANTS[atom.text]), sub, sup)


def naming_part(script: Row | None) -> Row:
    """The start of a superscript that is no power and no operation: primes, a label, or (k)."""
    script = script or []
    primes = len(spelling(script)) - len(spelling(script).lstrip("′"))
    if primes or len(script) != 1:
        return script[:primes]
    (only,) = script
    counter = only.text == "()" and re.fullmatch(
        r"[i-nt·⋆\d]+([+-]\d)?|ell", spelling(only.parts[0])
    )
    return script if counter or only.kind in ("word", "text") else []


def letter_name(row: Row) -> str:
    """The name of a row that is one letter, such as an index; otherwise ""."""
    if len(row) != 1 or row[0].kind == "text" or row[0].sup != (naming_part(row[0].sup) or None):
        return ""
    atom = unaccented(row[0])
    return next(iter(spellings(atom, atom.sub, atom.sup)), "")
