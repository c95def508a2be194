"""Certificates: a statement and its whole proof as JSON. Reading one trusts nothing in it."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import sha256
from keyword import iskeyword
from typing import Any

from gmpy2 import mpq

from ...symbolic.errors import InputError
from ..language import terms as t
from ..language.sorts import Sort
from ..language.statement import Statement
from ..language.terms import Term
from .evaluator import Truth, decide
from .rules import ProofError, Step
from .theorem import Theorem, obligation, prove

FORMAT = 1
MAX_CHARACTERS = 50_000_000
_MAX_DEPTH = 250
_MAX_DIGITS = 3_000_000
_MAX_WRITTEN_SIZE = 2_000_000


class RejectedCertificateError(InputError):
    """The file is a certificate, but it was altered or does not prove its statement."""


def conditions(statement: Statement) -> Term:
    """What an example must meet: the hypotheses, with positive sizes."""
    sizes = (size for v in statement.variables for size in v.sort.shape or ())
    return t.all_of([*statement.hypotheses, *(t.make("le", t.ONE, x) for x in sizes)])


@dataclass(frozen=True)
class Certificate:
    """A theorem that is the obligation of `statement`, and a point that meets its hypotheses.

    Where evaluation cannot show that it does, the theorem `meeting` says so.
    """

    name: str
    statement: Statement
    theorem: Theorem
    example: Mapping[Term, Term]
    meeting: Theorem | None = None

    def __post_init__(self) -> None:
        if not t.same(self.theorem.formula, obligation(self.statement)):
            raise ProofError("the theorem is not what the statement asks for")
        hypotheses = conditions(self.statement)
        complete = hypotheses.free <= self.example.keys() <= set(self.statement.variables)
        closed = not any(value.free for value in self.example.values())
        if not (complete and closed and self._is_met(hypotheses)):
            raise ProofError("the example does not show that the hypotheses can be met")

    def _is_met(self, hypotheses: Term) -> bool:
        if self.meeting is None:
            return decide(hypotheses, self.example) is Truth.TRUE
        return t.same(self.meeting.formula, t.substitute(hypotheses, self.example))

    def to_json(self) -> str:
        table = TermTable()
        lemmas: dict[Theorem, dict[str, Any]] = {}

        def proof_of(theorem: Theorem) -> dict[str, Any]:
            for name, lemma in theorem.cited.items():
                if lemma not in lemmas:
                    lemmas[lemma] = {
                        "name": name,
                        "formula": table.add(lemma.formula),
                        **proof_of(lemma),
                    }
            steps = [[s.rule, s.label, *map(table.add, s.terms)] for s in theorem.steps]
            return {
                "steps": steps,
                "cites": [list(lemmas).index(x) for x in theorem.cited.values()],
            }

        content = {
            "format": FORMAT,
            "kind": "frobenius certificate",
            "name": self.name,
            "reads": repr(self.statement.closed()),
            "variables": list(map(table.add, self.statement.variables)),
            "hypotheses": list(map(table.add, self.statement.hypotheses)),
            "conclusion": table.add(self.statement.conclusion),
            "example": [[table.add(v), table.add(x)] for v, x in self.example.items()],
            **({"meeting": proof_of(self.meeting)} if self.meeting else {}),
            **proof_of(self.theorem),
            "lemmas": list(lemmas.values()),
            "terms": table.rows,
        }
        content["sha256"] = checksum(content)
        lines = (
            f"{json.dumps(k)}: {json.dumps(v, separators=(',', ':'))}" for k, v in content.items()
        )
        return "{\n" + ",\n".join(lines) + "\n}\n"


def checksum(content: Mapping[str, Any]) -> str:
    """Catches damage to the parts that no proof step reads. Soundness does not rest on it."""
    covered = {key: value for key, value in content.items() if key != "sha256"}
    return sha256(json.dumps(covered, sort_keys=True).encode()).hexdigest()


class TermTable:
    """Terms as rows [operator, data, bound variables, arguments] that refer to earlier rows."""

    def __init__(self) -> None:
        self.rows: list[list[Any]] = []
        self.places: dict[Term, int] = {}

    def add(self, term: Term) -> int:
        if term not in self.places:
            data: Any = str(term.data) if term.op == "number" else None
            if term.op == "var":
                data = [term.name, term.sort.kind, term.sort.arity]
            args = term.sort.shape or () if term.op == "var" else term.args
            row = [term.op, data, list(map(self.add, term.bound)), list(map(self.add, args))]
            self.places[term] = len(self.rows)
            self.rows.append(row)
        return self.places[term]


def read_terms(rows: list[Any]) -> dict[int, Term]:
    terms: dict[int, Term] = {}
    extent: dict[int, tuple[int, int]] = {}
    for place, (op, data, bound, arguments) in enumerate(rows):
        depths, sizes = zip((0, 0), *(extent[k] for k in (*bound, *arguments)), strict=True)
        extent[place] = (1 + max(depths), 1 + sum(sizes))
        if extent[place][0] > _MAX_DEPTH or extent[place][1] > _MAX_WRITTEN_SIZE:
            raise ValueError("a term is too deep or too large")
        args = [terms[k] for k in arguments]
        if op == "var":
            name, kind, arity = data
            readable = name.isidentifier() and (name == "lambda" or not iskeyword(name))
            if not (readable and arity in range(9) and len(args) in (0, 2)):
                raise ValueError("a variable is malformed")
            terms[place] = t.variable(
                name, Sort(kind, (args[0], args[1]) if args else None, int(arity))
            )
        elif op == "number":
            if len(data) > _MAX_DIGITS or not re.fullmatch(r"-?[0-9]+(/[1-9][0-9]*)?", data):
                raise ValueError("a number is malformed or too long")
            terms[place] = t.number(mpq(data))
        elif op == "at" and args[0].op == "lambda":  # it would expand beyond the limits above
            raise ValueError("a Lambda is applied to its indices")
        else:
            terms[place] = t.make(op, *args, bound=tuple(terms[k] for k in bound))
    return terms


def replay(text: str) -> Certificate:
    """Check a certificate step by step. Raises InputError unless it proves its statement."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"a certificate may have at most {MAX_CHARACTERS} characters")
    try:
        content = json.loads(text)
        expected = checksum(content) if content["kind"] == "frobenius certificate" else None
    except (ValueError, RecursionError, LookupError, TypeError) as error:
        raise InputError(f"this is not a certificate, or it is cut short ({error})") from None
    if expected is None:
        raise InputError("this is not a certificate")
    if type(content.get("format")) is not int:
        raise InputError(f"a certificate's format must be a whole number, such as {FORMAT}")
    if content["format"] != FORMAT:
        raise InputError(f"this certificate is not of format {FORMAT}: it may need a later release")
    if content.get("sha256") != expected:
        raise RejectedCertificateError("the certificate was altered: its checksum is wrong")
    try:
        return _replayed(content)
    except ProofError as error:
        raise RejectedCertificateError(f"the proof is not valid: {error}") from None
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise RejectedCertificateError(f"the certificate is malformed: {error!s:.200}") from None


def _replayed(content: dict[str, Any]) -> Certificate:
    terms = read_terms(content["terms"])
    lemmas: dict[int, tuple[str, Theorem]] = {}

    def proved(formula: Term, proof: dict[str, Any]) -> Theorem:
        steps = [
            Step(rule, tuple(terms[k] for k in ks), label) for rule, label, *ks in proof["steps"]
        ]
        return prove(formula, steps, dict(lemmas[k] for k in proof["cites"]))

    for place, lemma in enumerate(content["lemmas"]):
        lemmas[place] = (lemma["name"], proved(terms[lemma["formula"]], lemma))
    variables, hypotheses = (
        tuple(terms[k] for k in content[key]) for key in ("variables", "hypotheses")
    )
    statement = Statement(variables, hypotheses, terms[content["conclusion"]])
    example = {terms[v]: terms[value] for v, value in content["example"]}
    meeting = None
    if "meeting" in content:
        meeting = proved(t.substitute(conditions(statement), example), content["meeting"])
    theorem = proved(obligation(statement), content)
    return Certificate(str(content["name"]), statement, theorem, example, meeting)
