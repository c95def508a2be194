"""The three ways to write the pieces of a formula: Unicode, LaTeX and MathML."""

from __future__ import annotations

import html
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar, Literal

from ..language.names import told_apart

Rows = Sequence[Sequence[str]]
Role = Literal["sequence", "vector", "own", "other"]  # all but the last are the author's

_LOWER = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma"
_LOWER += " tau upsilon phi chi psi omega"
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
_GREEK = dict(zip(f"{_LOWER} {_UPPER}".split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True))
_RAISED = str.maketrans("0123456789−nkTH†", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ⁿᵏᵀᴴ†")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def _stem_and_index(name: str) -> tuple[str, str]:
    """x0 is x₀, and sigma_max is σ with the index max."""
    name = "lambda" if name == "lambda_" else name
    found = re.fullmatch(r"([^\W\d_]+)(?:(\d+)|_([^\W_]+))?", name)
    stem = _GREEK.get(found[1], found[1]) if found else name
    return (stem, found[2] or found[3] or "") if found and len(stem) == 1 else (name, "")


def _look(name: str) -> tuple[str, ...]:
    stem, index = _stem_and_index(name)
    return (stem, *_look(index)) if index else (stem,)


class Unicode:
    """One line of plain text. The other styles replace its methods."""

    stacked = False  # whether fractions and scripts leave the line
    read_back = False  # whether our reader of LaTeX must get the very same term from it

    def __init__(self, names: Iterable[str] = ()) -> None:
        """Those of `names` that would look alike, such as x_1 and x1, are set as they are typed."""
        spellings = told_apart(names)
        self.roles = names if isinstance(names, Mapping) else dict.fromkeys(spellings, "other")
        looks = Counter(map(_look, spellings.values()))
        self._as_typed = {
            name: spelling
            for name, spelling in spellings.items()
            if spelling != name or looks[_look(name)] > 1
        }

    def _parts(self, name: str) -> tuple[str, str]:
        return (self._as_typed[name], "") if name in self._as_typed else _stem_and_index(name)

    def name(self, name: str) -> str:
        stem, index = self._parts(name)
        return stem + (index.translate(_LOWERED) if index.isdigit() else index and f"_{index}")

    def upright(self, word: str) -> str:
        return word

    def number(self, digits: str) -> str:
        return digits

    def symbol(self, sign: str) -> str:
        return sign

    def between(self, sign: str) -> str:
        """An operator or word with space around it, after which a line may break."""
        return f"{sign} " if sign in (",", ":", ";") else f" {sign} "

    def gap(self) -> str:
        return " "

    def fenced(self, left: str, body: str, right: str) -> str:
        return left + body + right

    def fraction(self, top: str, bottom: str) -> str:
        return f"{top}/{bottom}"

    def raised(self, base: str, exponent: str) -> str:
        if re.fullmatch(r"\(−\d+\)|\d+|[nkTH†]", exponent) and base[-1] not in "ᵀᴴ†":
            return base + exponent.strip("()").translate(_RAISED)
        return f"{base}^{exponent}"

    def lowered(self, base: str, index: str) -> str:
        return f"{base}[{index}]"

    def labelled(self, base: str, label: str) -> str:
        """With a subscript that picks out no entry, as that of a norm."""
        if self.stacked:
            return self.lowered(base, label)
        plain = label if len(label) == 1 else f"({label})"
        return base + (label.translate(_LOWERED) if label.isdigit() else f"_{plain}")

    def root(self, body: str) -> str:
        return f"√{body}" if body.isdigit() else f"√({body})"

    def conjugate(self, body: str) -> str:
        return f"conj({body})"

    def large(self, sign: str, below: str, above: str = "") -> str:
        return f"{sign}[{below}{above and f' … {above}'}] "

    def binomial(self, top: str, bottom: str) -> str:
        return f"binomial({top}, {bottom})"

    def matrix(self, rows: Rows) -> str:
        return f"[{'; '.join(', '.join(row) for row in rows)}]"

    def cases(self, rows: Rows) -> str:
        return f"{{{'; '.join(' '.join(row) for row in rows)}}}"


class Latex(Unicode):
    stacked = read_back = True
    _COMMANDS: ClassVar[dict[str, str]] = {
        **{letter: "\\" + name for name, letter in _GREEK.items()},
        "−": "-", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "∈": r"\in",
        "·": r"\cdot", "×": r"\times", "⇒": r"\Rightarrow", "⇔": r"\Leftrightarrow",
        "↦": r"\mapsto", "→": r"\to", "⪰": r"\succeq", "†": r"\dagger", "…": r"\dots",
        "‖": r"\|", "⌊": r"\lfloor", "⌋": r"\rfloor", "⌈": r"\lceil", "⌉": r"\rceil",
        "≻": r"\succ", "⊗": r"\otimes", "∘": r"\circ", "∞": r"\infty", "↑": r"\uparrow",
        "↓": r"\downarrow", "mod": r"\bmod",
        "Σ": r"\Sigma", "∑": r"\sum", "∏": r"\prod", "∀": r"\forall", "∃": r"\exists",
        "ℤ": r"\mathbb{Z}", "ℝ": r"\mathbb{R}", "ℂ": r"\mathbb{C}", "{": r"\{", "}": r"\}",
    }  # fmt: skip

    def name(self, name: str) -> str:
        stem, index = self._parts(name)
        letter = self.symbol(stem) if len(stem) == 1 and stem != "_" else self.upright(stem)
        return (
            self.lowered(letter, index if index.isdigit() else self.name(index))
            if index
            else letter
        )

    def upright(self, word: str) -> str:
        return r"\mathrm{" + word.replace("_", r"\_") + "}"

    def symbol(self, sign: str) -> str:
        command = self._COMMANDS.get(sign, sign)
        return command + " " * (command[0] == "\\" and command[-1].isalpha())

    def between(self, sign: str) -> str:
        if sign[0].isalpha() and sign not in self._COMMANDS:
            return rf"\text{{ {sign} }}"
        return rf"{sign}\ " if sign in (",", ":", ";") else f" {self.symbol(sign)} "

    def gap(self) -> str:
        return r"\,"

    def fenced(self, left: str, body: str, right: str) -> str:
        return rf"\left{self.symbol(left)}{body}\right{self.symbol(right)}"

    def fraction(self, top: str, bottom: str) -> str:
        return rf"\frac{{{top}}}{{{bottom}}}"

    def raised(self, base: str, exponent: str) -> str:
        return f"{{{base}}}^{{{exponent}}}"

    def lowered(self, base: str, index: str) -> str:
        return f"{{{base}}}_{{{index}}}"

    def root(self, body: str) -> str:
        return rf"\sqrt{{{body}}}"

    def conjugate(self, body: str) -> str:
        return rf"\overline{{{body}}}"

    def large(self, sign: str, below: str, above: str = "") -> str:
        head = rf"\operatorname*{{{sign}}}" if sign.isascii() else self.symbol(sign)
        return f"{head}_{{{below}}}" + (f"^{{{above}}} " if above else " ")

    def binomial(self, top: str, bottom: str) -> str:
        return rf"\binom{{{top}}}{{{bottom}}}"

    def _environment(self, name: str, rows: Rows) -> str:
        body = r" \\ ".join(" & ".join(f"{{{cell}}}" for cell in row) for row in rows)
        return rf"\begin{{{name}}} {body} \end{{{name}}}"

    def matrix(self, rows: Rows) -> str:
        return self._environment("bmatrix", rows)

    def cases(self, rows: Rows) -> str:
        return self._environment("cases", rows)


class MathML(Unicode):
    """Browsers do not break MathML into lines, so `BREAK` marks where a new element may start."""

    stacked = True
    BREAK = "\0"
    _TALL = re.compile("<mfrac|<mtable|<munder")
    _MAX_UNBROKEN = 20  # symbols in brackets that grow to fit, and so cannot be broken

    def _tag(self, tag: str, *parts: str, attributes: str = "") -> str:
        rows = "".join(f"<mrow>{part.replace(self.BREAK, '')}</mrow>" for part in parts)
        return f"<{tag}{attributes}>{rows}</{tag}>"

    def name(self, name: str) -> str:
        stem, index = self._parts(name)
        letter = f"<mi>{html.escape(stem)}</mi>"
        if not index:
            return letter
        return self.lowered(letter, self.number(index) if index.isdigit() else self.name(index))

    def upright(self, word: str) -> str:
        return f'<mi mathvariant="normal">{html.escape(word)}</mi>'

    def number(self, digits: str) -> str:
        return f"<mn>{html.escape(digits)}</mn>"

    def symbol(self, sign: str) -> str:
        if unicodedata.category(sign[0]).startswith("L"):
            return self.upright(sign)
        if sign in "()[]":
            return f'<mo stretchy="false">{sign}</mo>'
        return f'<mo lspace="0" rspace="0" stretchy="false">{html.escape(sign)}</mo>'

    def between(self, sign: str) -> str:
        if sign in "+−=≠<≤>≥∈·,⊗∘":
            return f'<mo form="infix">{html.escape(sign)}</mo>{self.BREAK}'
        width = "0.45em" if sign[0].isalpha() or sign in "⇒⇔" else "0.25em"
        left = "0" if sign in ":;" else width
        spacing = f'lspace="{left}" rspace="{width}" stretchy="false"'
        return f"<mo {spacing}>{html.escape(sign)}</mo>{self.BREAK}"

    def gap(self) -> str:
        return f'<mspace width="0.14em"></mspace>{self.BREAK}'

    def fenced(self, left: str, body: str, right: str) -> str:
        if not self._TALL.search(body):
            return self.symbol(left) + body + self.symbol(right)
        sized = 'lspace="0" rspace="0" stretchy="true" symmetric="true"'
        if len(re.findall("<m[ino][ >]", body)) <= self._MAX_UNBROKEN or self.BREAK not in body:
            inner = body.replace(self.BREAK, "")
            return f"<mrow><mo {sized}>{left}</mo>{inner}<mo {sized}>{right}</mo></mrow>"
        ends = [
            f'<mrow><mo {sized} minsize="2.2em">{x}</mo><mspace></mspace></mrow>'
            for x in (left, right)
        ]
        return ends[0] + body + ends[1]

    def fraction(self, top: str, bottom: str) -> str:
        return self._tag("mfrac", top, bottom)

    def raised(self, base: str, exponent: str) -> str:
        # A long base stays breakable when the exponent hangs on its last piece only.
        head, mark, last = base.rpartition(self.BREAK)
        return head + mark + self._tag("msup", last, exponent)

    def lowered(self, base: str, index: str) -> str:
        return self._tag("msub", base, index)

    def root(self, body: str) -> str:
        return self._tag("msqrt", body)

    def conjugate(self, body: str) -> str:
        return self._tag("mrow", body, attributes=' class="conjugate"')

    def large(self, sign: str, below: str, above: str = "") -> str:
        head = f'<mo lspace="0" rspace="0" movablelimits="false">{sign}</mo>'
        limits = (
            self._tag("munderover", head, below, above)
            if above
            else self._tag("munder", head, below)
        )
        return limits + '<mspace width="0.17em"></mspace>'

    def binomial(self, top: str, bottom: str) -> str:
        return self.fenced(
            "(", self._tag("mfrac", top, bottom, attributes=' linethickness="0"'), ")"
        )

    def _table(self, kind: str, rows: Rows) -> str:
        cells = ("".join(self._tag("mtd", cell) for cell in row) for row in rows)
        return f'<mtable class="{kind}">{"".join(f"<mtr>{row}</mtr>" for row in cells)}</mtable>'

    def matrix(self, rows: Rows) -> str:
        return self.fenced("[", self._table("matrix", rows), "]")

    def cases(self, rows: Rows) -> str:
        return f'<mrow><mo stretchy="true" rspace="0">{{</mo>{self._table("cases", rows)}</mrow>'
