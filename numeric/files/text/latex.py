"""A matrix in LaTeX. TeX is never run: each entry is respelled as the cell of a table."""

import re
from collections import deque

from ....symbolic.errors import InputError
from .. import limits
from ..options import Table, shown
from ..words import GREEK, Kind, kind
from .lines import Lines

_BRACED = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_BEGIN = re.compile(
    r"\\begin\s*\{(?P<name>(?P<columns>array|tabular|longtable)"
    r"|[pbBvV]?(?:small|Nice)?[mM]atrix\*?)\}"
    rf"(?:\s*\[[a-z]\])?(?(columns)\s*{_BRACED})|\\(?:[pb]|k?border)?matrix\s*\{{"
)
_ROW_END = re.compile(r"(?:\\\\\*?(?:\[[^][]*\])?|\\cr\b|\\tabularnewline\b)")
_UNSEEN = re.compile(
    r"\\(?:hline|hdashline|(?:top|mid|bottom)rule|(?:display|text|script)style|left\.|right\.)"
    rf"|\\(?:left|right|[bB]igg?[lr]?)(?![A-Za-z])|\\(?:[hv]?phantom|cline|cmidrule){_BRACED}|\\!"
)
_SPACE = re.compile(r"\\[,;: ]|\\q?quad\b|[~$]")
_FORMULA_START = re.compile(
    r"(?s).*(?:[=$&]|\\[\[(]|\\begin\{[\w*]+\}|\\label\{[^{}]*\}|(?m:^[\w ]*[^\W\d]{3}[\w :]*\n))"
)
_FORMULA_END = re.compile(r"\$|\\[\])\\]|\\(?:end|label|tag|nonumber|in)\b|\n\s*\n")
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|\S")
_FONT = re.compile(
    r"\\(?:text(?:bf|it|rm)?|math(?:bf|it|rm|sf)|operatorname|mbox|num)\s*\{([^{}]*)\}"
)
_SIGNS = {r"\cdot": "*", r"\times": "*", r"\div": "/", r"\%": "%", r"\pi": "pi", r"\imath": "I"}
_SIGNS[r"\_"] = "_"
_FUNCTIONS = {name: name for name in ("exp", "log", "sin", "cos", "tan", "re", "im")}
_FUNCTIONS |= {"ln": "log", "Re": "re", "Im": "im"}
_BRACKETS = {"(": ")", "[": "]", "|": "|"}


def latex_table(lines: Lines) -> Table | None:
    """The table of the one matrix in `lines`, or None if they hold no matrix in LaTeX."""
    if not any("\\" in line for _, line in lines):
        return None
    kept = {k: re.sub(r"(\\.)|%.*", lambda found: found[1] or "", line) for k, line in lines}
    text = "\n".join(kept.get(k, "") for k in range(1, max(kept) + 1))
    if not (begin := _BEGIN.search(text)):
        return None
    if other := _BEGIN.search(text, begin.end()):
        number = text.count("\n", 0, other.start()) + 1
        raise InputError(f"line {number}: a second matrix; keep one in the file")
    body, after = _body(text[begin.end() :], begin["name"])
    is_text = begin["name"] in ("tabular", "longtable")
    factor = "" if is_text else _factor(text[: begin.start()], after)
    body = _UNSEEN.sub("", _ROW_END.sub("\0", body))
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(filter(str.strip, body.split("\0")), 1):
        rows.append((number, []))
        for column, entry in enumerate(re.split(r"(?<!\\)&", line), 1):
            try:
                cell = _cell(entry, is_text=is_text)
            except InputError as error:
                raise InputError(f"row {number}, column {column}: {error}") from None
            rows[-1][1].append(f"({factor})*({cell})" if factor and cell else cell)
    cells = " ".join(cell for _, row in rows for cell in row)
    if "exp(" in cells and re.search(r"(?<![\w.])e\b", cells):
        raise InputError(r"e could be a symbol or Euler's number; write \mathrm{e} for the number")
    limits.check_shape(len(rows), 1)
    has_corner = bool(re.search("array|border", begin[0]) and not rows[0][1][0])
    return Table(rows, may_have_labels=is_text or has_corner)


def _body(text: str, name: str | None) -> tuple[str, str]:
    """The inside of an environment or of plain TeX's braces, and what follows it."""
    if name and (end := re.search(rf"\\end\s*\{{{re.escape(name)}\}}", text)):
        return text[: end.start()], text[end.end() :]
    depth = 1
    for brace in re.finditer(r"(?<!\\)[{}]", "" if name else text):
        if not (depth := depth + (1 if brace[0] == "{" else -1)):
            return text[: brace.start()], text[brace.end() :]
    raise InputError("the end of the matrix is missing")


def _factor(before: str, after: str) -> str:
    """The number that the matrix is multiplied by. Whatever else acts on it is refused."""
    after = _SPACE.sub(" ", _UNSEEN.sub("", _FORMULA_END.split(after, maxsplit=1)[0]))
    if after := after.strip(" \t\n)]}|\\,.;"):
        raise InputError(f"{shown(after)} follows the matrix, and cannot be read")
    start = _FORMULA_START.match(before := before[-2000:])
    before = _SPACE.sub(" ", _UNSEEN.sub("", before[start.end() if start else 0 :]))
    if not (before := re.sub(r"(?:\\cdot|\\times)$", "", before.rstrip(" \t\n([{|\\")).strip()):
        return ""
    factor = _cell("-1" if before == "-" else before, is_text=False)
    if kind(factor) != Kind.NUMBER or re.search(r"[\d)]\s*[+-]", re.sub(r"\(.*\)", "()", factor)):
        raise InputError(f"{shown(before)} stands before the matrix, and is no numerical factor")
    return factor


def _cell(entry: str, *, is_text: bool) -> str:
    if len(entry) > limits.CELL_LENGTH:
        raise limits.LimitError("the length of the cell", limits.CELL_LENGTH)
    is_text &= "$" not in entry
    entry = re.sub(r"(?<=\d)\\,(?=\d{3}(?!\d))", "", entry).replace("{,}", ",")
    entry = re.sub(r"\\mathrm\s*\{i\}", r"\\imath ", entry)
    entry = re.sub(r"\\mathrm\s*\{e\}(?!\s*\^)", "e^1", _SPACE.sub(" ", entry)).strip()
    plain = re.sub(r"\\([%&_#])", r"\1", _FONT.sub(r"\1", entry))
    is_number = kind(plain) in (Kind.NUMBER, Kind.MISSING) and "d" not in plain.lower()  # 2d-1
    if (is_text or is_number) and not re.search(r"[\\{^]", plain):
        return plain
    try:
        return _group(deque(_TOKEN.findall(entry)), None)
    except RecursionError:
        raise limits.LimitError("the nesting", limits.NESTING) from None


def _group(tokens: deque[str], closer: str | None) -> str:
    """The formula up to `closer`, with a sign for each product."""
    text = ""
    while (token := tokens.popleft() if tokens else None) != closer:
        if token is None:
            raise InputError(f"{closer!r} is missing")
        if token == r"\over":
            return f"(({text})/({_group(tokens, closer)}))"
        piece = _piece(token, tokens)
        if re.search(r"(?<![\w.])\d+$", text[-50:]) and re.fullmatch(r"\(\(\d+\)/\(\d+\)\)", piece):
            raise InputError(r"this could be a mixed number or a product; write + or \cdot")
        if re.match(r"[\w).]", text[-1:]) and re.match(r"[\w(.]", piece):
            text += " " if re.match(r"[\d.]", piece) else "*"
        text += piece
    return text


def _argument(tokens: deque[str]) -> str:
    if not tokens:
        raise InputError("an argument is missing")
    token = tokens.popleft()
    if token[0].isdigit() and token[1:]:  # \frac12
        tokens.appendleft(token[1:])
        return token[0]
    return _piece(token, tokens)


def _takes(tokens: deque[str], token: str) -> bool:
    return bool(tokens and tokens[0] == token and tokens.popleft())


def _word(tokens: deque[str]) -> str:
    """The argument of a font or a subscript, whose letters are no product."""
    return _argument(tokens).replace("*", "").replace(" ", "")


def _piece(token: str, tokens: deque[str]) -> str:
    name = token.removeprefix("\\")
    if token == "{":
        return _group(tokens, "}")
    if token in _BRACKETS:
        return f"{'Abs' * (token == '|')}({_group(tokens, _BRACKETS[token])})"
    if token == "^":
        return f"^({_argument(tokens)})"
    if _FONT.match(token + "{}"):
        if name in ("mathbf", "textbf", "num"):
            return _argument(tokens)
        token = name = _word(tokens)
    if token == "e" and _takes(tokens, "^"):
        return f"exp({_argument(tokens)})"
    if name in _FUNCTIONS:
        return _call(_FUNCTIONS[name], tokens)
    if token in _SIGNS:
        return _SIGNS[token]
    if token == name != "_" or name.lower().removeprefix("var") in GREEK:
        if not (name.isalpha() and _takes(tokens, "_")):
            return name
        if (index := _word(tokens).replace(",", "_")).replace("_", "").isalnum():
            return name + index if index.isdecimal() else f"{name}_{index}"
        token = f"the subscript {index}"
    if name in ("frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac"):
        return f"(({_argument(tokens)})/({_argument(tokens)}))"
    if name == "sqrt":
        index = _group(tokens, "]") if _takes(tokens, "[") else "2"
        if (radicand := _argument(tokens)).startswith("-") and index != "2":
            raise InputError("this root could be real or principal; take the sign out of it")
        return f"(({radicand})^(1/({index})))"
    if name in ("overline", "bar") and not (argument := _argument(tokens)).isdecimal():
        return f"conjugate({argument})"
    raise InputError(f"{token:.40} is not read; write every entry out, as a number or a formula")


def _call(function: str, tokens: deque[str]) -> str:
    power = _argument(tokens) if _takes(tokens, "^") else "1"
    is_enclosed = bool(tokens) and tokens[0] in ("{", *_BRACKETS)
    argument = _argument(tokens)
    ends = not tokens or tokens[0] in "+-})" or tokens[0][1:] in _FUNCTIONS
    if not power.isdecimal() or not (is_enclosed or ends):
        raise InputError(f"write {function}(…) with brackets, and any power after them")
    return f"({function}({argument})^{power})"
