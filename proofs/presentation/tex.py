"""Any text as LaTeX that prints it, with nothing but amsmath and amssymb."""

import re
import unicodedata

from .styles import Latex

_IN_TEXT = {sign: "\\" + sign for sign in "#$%&_{}"} | {sign: f"${sign}$" for sign in "<>|"}
_IN_TEXT |= {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "[": "{[}", "]": "{]}"}
_IN_TEXT |= {"“": "``", "”": "''", "‘": "`", "’": "'", "–": "--", "—": "---", "§": r"\S{}"}
_IN_TEXT |= {"…": r"\dots{}", "ß": r"\ss{}", "ø": r"\o{}", "ł": r"\l{}", "\xa0": "~"}
_IN_MATH = {"∞": r"\infty", "√": r"\surd", "±": r"\pm", "ℓ": r"\ell", "∗": "*", "∘": r"\circ"}
_IN_MATH |= {"⟨": r"\langle", "⟩": r"\rangle", "⊗": r"\otimes", "∩": r"\cap", "′": "'"}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030c\u0327", "`'^~=\"vc", strict=True))


def tex_words(text: str) -> str:
    """For text mode. A character that pdfLaTeX lacks goes by its number."""
    return "".join(map(_character, re.sub(r"[ \t\r\n]+", " ", text)))


def tex_formula(latex: str) -> str:
    """A typeset formula, whose names may still have letters of any alphabet in them."""
    return re.sub(r"[^ -~]", lambda found: rf"\text{{{_character(found[0])}}}", latex)


def _character(character: str) -> str:
    if character in _IN_TEXT or " " <= character <= "~":
        return _IN_TEXT.get(character, character)
    command = _IN_MATH.get(character) or Latex().symbol(character)
    if command != character:
        return f"${command.strip()}$"
    kind, *codes = unicodedata.decomposition(character).split() or [""]
    if kind in ("<sub>", "<super>"):
        inner = tex_words("".join(chr(int(code, 16)) for code in codes))
        return rf"${{}}{'_' if kind == '<sub>' else '^'}{{\text{{{inner}}}}}$"
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"
