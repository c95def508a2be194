"""Formulas and manuscripts are damaged at random. FROBENIUS_FUZZ sets the number of rounds."""

import os
import random
import re
from contextlib import suppress
from pathlib import Path

from frobenius.proofs.claims import Claim
from frobenius.proofs.latex.formulas import typed
from frobenius.proofs.latex.tex import vocabulary
from frobenius.proofs.manuscripts.manuscript import read_manuscript
from frobenius.symbolic.errors import InputError

ROUNDS = int(os.environ.get("FROBENIUS_FUZZ", "600"))
PIECE = re.compile(r"\\(?:begin|end)\{\w+\*?\}|\\[a-zA-Z]+|\\?.", re.DOTALL)
FORMULAS = []
for line in Path(__file__).with_name("readings.txt").read_text(encoding="utf-8").splitlines()[1:]:
    if line.startswith("var "):
        declarations = tuple(line[4:].split("; "))
    else:
        FORMULAS.append((re.split(" ==[>!] ", line)[0], declarations))
WORDS = [piece for text, _ in FORMULAS for piece in PIECE.findall(text)]
WORDS += [
    *vocabulary.SIGNS,
    *vocabulary.FONTS,
    *vocabulary.ACCENTS,
    "{}",
    "()",
    "²",
    "é",
    "\0",
    "#",
]
FRAMES = [
    *[r"\[ @ \]"] * 4,
    r"\[ X = @ \]",
    r"\begin{align} @ \\ @ \end{align}",
    "$@$",
    "% frobenius assume\n$$ @ $$",
    "% frobenius given $@$\n",
    "% frobenius define $f(t) = @$\n",
    r"\newcommand{\a}[1]{#1 @} \[ \a{@} \]",
    r"\section{a} \def\b{@} \let\c\b",
]


def damaged(text, draw):
    pieces = PIECE.findall(text)
    for _ in range(draw.choice([0, 1, 1, 2, 4])):
        place = draw.randrange(len(pieces) + 1)
        other = PIECE.findall(draw.choice(FORMULAS)[0])
        start = draw.randrange(len(other))
        new = draw.choice([[], [draw.choice(WORDS)], other[start : start + 6]])
        pieces[place : place + draw.randrange(3)] = new
    text = "".join(piece + " " * piece[1:].isalpha() for piece in pieces)
    missing = text.count("}") - text.count("{")
    return "{" * missing + text + "}" * -missing


def test_a_damaged_formula_is_read_or_is_bad_input():
    read = 0
    for seed in range(ROUNDS):
        draw = random.Random(seed)
        text, declarations = draw.choice(FORMULAS)
        with suppress(InputError):
            read += bool(typed(Claim(damaged(text, draw), declarations), force=True).statement)
    assert ROUNDS / 10 < read < ROUNDS


def test_a_damaged_manuscript_is_read_or_is_bad_input(tmp_path):
    displays = 0
    for seed in range(ROUNDS // 3):
        draw = random.Random(seed)
        text = f"% frobenius var {'; '.join(draw.choice(FORMULAS)[1])}\n" * (seed % 2)
        for frame in draw.choices(FRAMES, k=3):
            frame = damaged(frame, draw) if draw.random() < 0.1 else frame
            text += re.sub("@", lambda _, d=draw: damaged(d.choice(FORMULAS)[0], d), frame) + "\n"
        (tmp_path / "paper.tex").write_text(text, encoding="utf-8")
        with suppress(InputError):
            displays += len(read_manuscript(tmp_path / "paper.tex", notify=len).displays)
    assert displays > ROUNDS / 10
