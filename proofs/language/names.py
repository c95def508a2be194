"""Spellings under which no two names look alike."""

import re
from collections.abc import Iterable
from keyword import iskeyword
from unicodedata import bidirectional, combining, normalize

# Unicode allows these in a name, yet they show as a product, or not at all.
_DECEPTIVE = re.compile(
    "[·\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200c\u200d\ufe00-\ufe0f\U000e0100-\U000e01ef]"
)
_DISTINCT_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
# Of ASCII, Latin-1, Greek, Cyrillic, Chinese and Korean letters, only the twins look alike.
_KNOWN = re.compile("[0-z\u00c0-\u00ff\u0391-\u03c9\u0400-\u045f\u4e00-\u9fff\uac00-\ud7a3]+")
_TWINS = str.maketrans(
    "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοΪϊ" + "АВЕЗКМНОРСТУХЅІЈЁЇЀаеорсухѕіјёїѐ" + "ГЛПФкпфт",
    "ABEZHIKMNOPTYXoÏï" + "ABE3KMHOPCTYXSIJËÏÈaeopcyxsijëïè" + "ΓΛΠΦκπφτ",
)
RESERVED = ("pi", "π", "I", "True", "False")  # the constants


def _is_distinct(letter: str) -> bool:
    return letter.isascii() or letter in _DISTINCT_GREEK


def _may_look_alike(one: str, other: str) -> bool:
    """A letter of an unknown script is taken to look like any letter at all."""
    pairs = zip(one.translate(_TWINS), other.translate(_TWINS), strict=False)
    return len(one) == len(other) and all(a == b or not _KNOWN.fullmatch(a + b) for a, b in pairs)


def _misleads(name: str) -> bool:
    """Whether a name hides a letter, turns its line round, or may pass for a formula."""
    if iskeyword(name):
        return True
    foreign = [letter for letter in name if not _is_distinct(letter)]
    signs = [x for x in foreign if x.lower() == x.upper() and not combining(x)]
    backwards = any(bidirectional(letter) in ("R", "AL") for letter in foreign)
    return bool(_DECEPTIVE.search(name) or backwards or (signs and len(foreign) < len(name)))


def told_apart(names: Iterable[str]) -> dict[str, str]:
    """A spelling for each name. Letters that could mislead go by their numbers: x_u034f."""
    plain = {name: normalize("NFKC", name) for name in sorted(set(names))}
    spellings: dict[str, str] = {}
    for name, text in plain.items():
        others = (*RESERVED, *(x for other, x in plain.items() if other != name))
        unclear = name == "lambda_" and "lambda" in plain  # the parser reads both as the first
        if not all(map(_is_distinct, name)):
            unclear = _misleads(text) or any(_may_look_alike(text, other) for other in others)
        if unclear:
            numbered = (x if _is_distinct(x) else f"_u{ord(x):04x}" for x in name)
            text = "".join(numbered).removeprefix("_")
            while text in (*plain.values(), *spellings.values()):
                text += "_"
        spellings[name] = text
    return spellings
