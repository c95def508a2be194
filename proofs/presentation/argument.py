"""A proof as a textbook gives it, from the outline that the search or the script left.

Nothing is dropped: what is routine is marked so, and a reader may ask for it.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import count, pairwise, product
from typing import NamedTuple

from ...symbolic.errors import InputError
from ..catalogue import find_claim
from ..claims import Claim
from ..evidence import ProofLine
from ..language.syntax import read
from ..search.library import library_claim
from . import account, prose
from .account import Citation, Math, Sentence
from .chains import Comparison, comparison, goes_on, route
from .prose import joined
from .wording import Wording, bound_names

# The lines that say what they did in set words, by the method of `_Writer` that rewrites each.
_KINDS = {
    "closing": r"(?:By|The rest is) (algebra|arithmetic|evaluation)(?:, with (.*))?\."
    r"|That is the claim(?:, with (.*))?\.",
    "fact": r"\{\}:?",
    "lemma": r"Apply “.*”(?: with [{}, ]+?)?(, which gives \{\}|\. It says that \{\})?\.",
    "law": r"By (?:“.*”|a hypothesis)(, \{\})?\.",
    "instance": r"Apply \((\w+)\)( at [{}, ]+?)?(, which gives \{\})?\.",
    "obtained": r"Take (.+) as \((\S+)\) gives it\.",
    "chosen": r"Take (\w+) with \{\}\.",
    "fixed": r"Take any ([\w, ]+)\.",
    "named": r"(Let|Write) \{\}\.",
    "assumed": r"Assume (\{\}|the premise)\.",
    "case": r"Suppose \{\}\.|If \{\}:",
    "otherwise": r"From here on, suppose not\.",
    "calculation": r"Calculate, from \{\}:",
    "compared": r"Compare the (sums term by term, at|entries at) \(?([\w, ]+)\)?\.",
}
_DENIALS = {ast.Eq: "!=", ast.NotEq: "==", ast.Lt: ">=", ast.LtE: ">", ast.Gt: "<=", ast.GtE: "<"}
_LETTERS = "abcdefghjkmnpqrstuwyz"  # for labels, which must not pass for a paper's own numbers
_NEW_GOALS = ("It is enough", "It remains", "Induction", "Suppose the", "Show more", "Take ")
_SUBSTANTIAL = 4  # steps: a shorter proof of a step is folded into its reasons
_SIDE_CONDITION = 28  # characters
_MAX_REASONS = 4
_CONTRADICTION = "a contradiction"


class Link(NamedTuple):
    """A line of a chain. The first has no relation."""

    relation: str
    term: Math
    reason: Sentence


@dataclass(eq=False)
class Step:
    sentence: Sentence
    below: list[Step] = field(default_factory=list)  # its own proof
    chain: list[Link] = field(default_factory=list)  # displayed after the sentence
    routine: bool = False
    label: str = ""  # by which later steps cite it
    reasons: Sentence = field(default_factory=list)  # the results and labels that it uses
    fact: Math | None = None  # what it shows, if that is one formula
    weight: int = 1


def shown(steps: Iterable[Step], everything: bool = False) -> list[Step]:
    return [step for step in steps if everything or not step.routine]


def argument(claim: Claim, proof: Sequence[ProofLine]) -> list[Step]:
    texts = (x for line in proof for x in re.findall(r"(?:Apply|with|as|,) \((\w+)\)", line.words))
    labels = (f"({''.join(x)})" for k in count(1) for x in product(_LETTERS, repeat=k))
    writer = _Writer(Wording.of(claim), set(texts), labels, {}, claim.text)
    steps = writer.passage(_tree(proof))
    last = steps[-1].fact if steps else None
    if last and "".join(last.text.split()) != "".join(claim.text.split()):
        steps.append(Step(["The claim follows."], weight=0))
    return steps


def proof_words(claim: Claim, steps: Iterable[Step], everything: bool = False) -> list[str]:
    """The claim's definitions that these steps of its proof use, and its statement does not."""
    wording, used = Wording.of(claim), list[str]()
    for step in _all(steps, everything):
        for part in (*step.sentence, *(link.term for link in step.chain)):
            used += part.wording.used_in(part.text) if isinstance(part, Math) else ()
    calls = (x.partition("=")[0] for x in used if x in claim.definitions)
    stated = account.stated_words(claim)
    needed = filter(wording.needs_saying, account.words_used(wording, dict.fromkeys(calls)))
    return [word for word in needed if word not in stated]


@cache
def cited_claim(name: str) -> Claim | None:
    return library_claim(name) or find_claim(name)


def citation(name: str) -> Citation:
    claim = cited_claim(name)
    return Citation(name, (claim and claim.about) or name)


@dataclass
class _Node:
    words: str
    formulas: tuple[str, ...]
    cites: tuple[str, ...]
    label: str
    below: list[_Node] = field(default_factory=list)


def _tree(proof: Iterable[ProofLine]) -> list[_Node]:
    levels: list[list[_Node]] = [[]]
    for line in proof:
        labelled = re.fullmatch(r"(.*[.:}]) \(([^\W\d]\w*)\)", line.words)
        words, label = labelled.groups() if labelled else (line.words, "")
        node = _Node(words, tuple(x.strip() for x in line.formulas), line.cites, label)
        del levels[line.depth + 1 :]
        levels[-1].append(node)
        levels.append(node.below)
    return levels[0]


def _kind(node: _Node) -> tuple[str, tuple[str | None, ...]]:
    """What a line does, and the parts of its words that vary. An author may `say` anything."""
    for kind, words in _KINDS.items():
        found, whole = re.fullmatch(words, node.words), node.words.count("{}") == len(node.formulas)
        if found and whole and (node.cites or kind != "lemma"):
            return kind, found.groups()
    return "remark", ()


def _parsed(text: str) -> ast.expr | None:
    try:
        return read(text).tree
    except InputError:
        return None


def _all(steps: Iterable[Step], everything: bool = True) -> Iterator[Step]:
    for step in shown(steps, everything):
        yield step
        yield from _all(step.below, everything)


def _reasons(steps: Iterable[Step]) -> Sentence:
    return list(dict.fromkeys(reason for step in _all(steps) for reason in step.reasons))


def _list(reasons: Sentence) -> Sentence:
    """The first few. The others are with the routine steps that use them."""
    more = len(reasons) - _MAX_REASONS
    rest: Sentence = [f"{more} more results"] if more > 1 else reasons[_MAX_REASONS:]
    return joined([x] for x in (*reasons[:_MAX_REASONS], *rest))


def _by(reasons: Sentence, rest: Sentence) -> Sentence:
    if reasons:
        return ["By ", *_list(reasons), ", ", *rest]
    if isinstance(rest[0], str) and rest[0].startswith(("for all", "if ", "there ", "it is")):
        return [rest[0].capitalize(), *rest[1:]]
    return ["We have ", *rest]


def _folded(below: list[Step]) -> bool:
    """Make a short proof routine as a whole, and say whether it was short."""
    short = sum(step.weight for step in _all(below, everything=False)) < _SUBSTANTIAL
    for step in below:
        step.routine |= short
    return short


@dataclass
class _Writer:
    """Writes one block of the outline. `goal` is the text of what it shows, where that is known."""

    wording: Wording
    cited: set[str]
    unused_labels: Iterator[str]
    labels: dict[str, str]
    goal: str | None
    aim: str = "the claim"
    last_case: str = ""

    def passage(self, nodes: list[_Node]) -> list[Step]:
        steps: list[Step] = []
        for node in nodes:
            label = next(self.unused_labels) if node.label in self.cited else ""
            self.labels |= {node.label: label} if node.label else {}
            kind, parts = _kind(node)
            step: Step = getattr(self, f"_{kind}")(node, *parts)
            step.label, step.routine = label, step.routine and not label
            if kind == "law":  # its premises come first
                steps += step.below
                step.below = []
            steps.append(step)
        if steps and kind != "closing" and self.aim == _CONTRADICTION:
            steps.append(Step(["This is a contradiction."], weight=0))
        if steps and not shown(steps):
            steps[-1].routine = False
        return _varied(_chained(_gathered(_routed(steps, self.goal, self.wording))))

    def _block(self, node: _Node, goal: str | None = None, aim: str = "this") -> list[Step]:
        inner = replace(self, labels=dict(self.labels), goal=goal, aim=aim)
        return inner.passage(node.below)

    def _said(self, text: str) -> Sentence:
        named = account.equation(text)
        if named.name:
            return [named._replace(wording=self.wording)]
        return prose.phrase(text, self.wording)

    def _reference(self, label: str) -> str:
        return self.labels.get(label) or ("the last step" if label == "this" else "the hypotheses")

    def _introduce(self, names: str) -> Sentence:
        self.wording = self.wording.hiding(names.split(","))
        return joined([Math(x.strip())] for x in names.split(","))

    def _remark(self, node: _Node) -> Step:
        """Words of the script's author, or of a method of the search."""
        words = node.words.split("{}", len(node.formulas))
        sentence: Sentence = [words[0]]
        for formula, following in zip(node.formulas, words[1:], strict=False):
            sentence += [*self._said(formula), following]
        reasons: Sentence = list(map(citation, node.cites))
        below = self._block(node)
        if node.below or node.words.startswith(_NEW_GOALS):
            self.goal = None
        if node.words == "Suppose the opposite.":
            self.aim = _CONTRADICTION
        if node.words.endswith(":") and _folded(below) and below:
            used = _reasons(below)
            sentence += (
                [" this follows from ", *_list(used), "."] if used else [" this follows directly."]
            )
        idea = len(node.words) > 2 * _SIDE_CONDITION or (
            len(words) == 1 and node.words.endswith(".")
        )
        hint = node.words.startswith("This uses")
        return Step(sentence, below, routine=hint, reasons=reasons, weight=2 if idea else 1)

    def _closing(self, node: _Node, method: str | None, *named: str | None) -> Step:
        names = re.findall(r"\((\S+)\)", "".join(filter(None, named)))
        below = self._block(node)
        for step in below:
            step.routine = True
        cites = (*map(self._reference, names), *map(citation, node.cites), *_reasons(below))
        reasons: Sentence = list(dict.fromkeys(cites))
        sentence: Sentence = [f"{self.aim.capitalize()} follows"]
        sentence += [" from ", *_list(reasons)] if reasons else []
        sentence += [f"{',' * bool(reasons)} by {method}." if method else "."]
        if len(reasons) > _MAX_REASONS + 1 and not below:
            rest = joined([x] for x in reasons[_MAX_REASONS:])
            below = [Step(["These are ", *rest, "."], routine=True)]
        return Step(sentence, below, reasons=reasons, weight=0)

    def _fact(self, node: _Node) -> Step:
        text = node.formulas[0]
        below = self._block(node, text)
        if not _folded(below):
            return Step(["We show that ", *self._said(text), "."], below)
        reasons = _reasons(below)
        routine = not reasons and (len(text) <= _SIDE_CONDITION or _is_congruence(text))
        sentence = [*_by(reasons, self._said(text)), "."]
        return Step(sentence, below, routine=routine, fact=Math(text, wording=self.wording))

    def _lemma(self, node: _Node, outcome: str | None) -> Step:
        name, below = node.cites[0], self._block(node)
        values = joined(map(self._said, node.formulas[: -1 if outcome else None]))
        taken: Sentence = [citation(name), *([" with ", *values] if values else [])]
        fact, lemma = None, cited_claim(name)
        if not outcome:
            sentence: Sentence = ["Apply ", *taken, "."]
        elif "gives" in outcome or not lemma:
            fact = Math(node.formulas[-1], wording=self.wording)
            sentence = ["By ", citation(name), ", ", *self._said(fact.text), "."]
        else:  # in the lemma's own letters
            stated = prose.phrase(node.formulas[-1], Wording.of(lemma))
            sentence = ["Apply ", *taken, ": ", *stated, "."]
        if _folded(below) and (used := _reasons(below)):
            sentence += [" Its hypotheses hold by ", *_list(used), "."]
        elif shown(below):
            sentence += [" We check its hypotheses."]
        return Step(sentence, below, reasons=[citation(name)], fact=fact)

    def _law(self, node: _Node, stated: str | None) -> Step:
        reasons: Sentence = [*map(citation, node.cites)] or ["the hypotheses"]
        fact = Math(node.formulas[0], wording=self.wording) if stated else None
        sentence = _by(reasons, self._said(fact.text)) if fact else ["Apply ", *reasons]
        return Step([*sentence, "."], self._block(node), reasons=reasons, fact=fact)

    def _instance(self, node: _Node, name: str, at: str | None, gives: str | None) -> Step:
        values = joined(map(self._said, node.formulas[: -1 if gives else None]))
        sentence: Sentence = ["Use ", self._reference(name), *([" at ", *values] if at else [])]
        sentence += [": ", *self._said(node.formulas[-1])] if gives else []
        below = self._block(node)
        reasons: Sentence = [self._reference(name)]
        return Step([*sentence, "."], below, routine=_folded(below), reasons=reasons)

    def _obtained(self, node: _Node, names: str, source: str) -> Step:
        lemma = None if source in self.labels else cited_claim(source)
        reason = citation(source) if lemma else self._reference(source)
        sentence: Sentence = ["Take ", *self._introduce(names), " as given by ", reason]
        if lemma:
            sentence += [": ", *prose.phrase(lemma.text, Wording.of(lemma))]
        return Step([*sentence, "."], reasons=[reason])

    def _chosen(self, node: _Node, name: str) -> Step:
        chosen = self._introduce(name)
        below = self._block(node)
        _folded(below)
        return Step(["Choose ", *chosen, " so that ", *self._said(node.formulas[0]), "."], below)

    def _fixed(self, _: _Node, names: str) -> Step:
        goal = self._focus("ForAll")
        same = goal and bound_names(goal) == [x.strip() for x in names.split(",")]
        self.goal = read(self.goal or "").segment(goal.args[0]) if goal and same else None
        return Step(["Fix ", *self._introduce(names), "."], weight=0)

    def _focus(self, word: str) -> ast.Call | None:
        """The goal, or the one part of it that can be a formula of this kind."""
        tree = _parsed(self.goal or "")
        is_list = isinstance(tree, ast.BoolOp) and isinstance(tree.op, ast.And)
        parts = tree.values if is_list and isinstance(tree, ast.BoolOp) else [tree]
        others = [x for x in parts if not _is_flat(x)]
        found = others[0] if len(others) == 1 else None
        return (
            found if isinstance(found, ast.Call) and getattr(found.func, "id", "") == word else None
        )

    def _named(self, node: _Node, verb: str) -> Step:
        text = node.formulas[0]
        if verb == "Let":
            self.wording = self.wording.defining([text])
            return Step(["Let ", *prose.meaning(text, self.wording), "."], weight=0)
        said = self._said(text)
        self.wording = self.wording.hiding([account.equation(text).name])
        return Step(["Write ", *said, "."], weight=0)

    def _assumed(self, node: _Node, _: str) -> Step:
        """The outline has the premise with its words written out, so the goal's text is better."""
        premise, goal = node.formulas[:1], self._focus("implies")
        texts = tuple(map(read(self.goal or "").segment, goal.args)) if goal else ()
        premise, self.goal = texts[:1] or premise, texts[1] if texts else None
        said: Sentence = ["that ", *self._said(premise[0])] if premise else ["the premise"]
        return Step(["Assume ", *said, "."], weight=0)

    def _case(self, node: _Node) -> Step:
        said, below = self._said(node.formulas[0]), self._block(node, self.goal, self.aim)
        self.last_case = node.formulas[0]
        if not _folded(below):
            return Step(["Consider the case that ", *said, "."], below)
        used = _reasons(below)
        how: Sentence = [" from ", *_list(used)] if used else [" directly"]
        return Step(["If ", *said, f", {self.aim} follows", *how, "."], below)

    def _otherwise(self, _: _Node) -> Step:
        denial = f"not ({self.last_case})"
        match _parsed(self.last_case):
            case ast.Compare(left, [op], [right]) if type(op) in _DENIALS and _is_flat(
                _parsed(self.last_case)
            ):
                sides = (f"({read(self.last_case).segment(x)})" for x in (left, right))
                denial = f" {_DENIALS[type(op)]} ".join(sides)
        return Step(["Now suppose that ", *self._said(denial), "."], weight=0)

    def _calculation(self, node: _Node) -> Step:
        chain, below = [Link("", Math(node.formulas[0], wording=self.wording), [])], []
        for line in node.below:
            steps = self._block(line)
            term = Math(line.formulas[0], wording=self.wording)
            chain.append(Link(line.words[0], term, _list(_reasons(steps)) or [_method(line)]))
            if any(step.weight for step in steps):
                below.append(Step([f"For link {len(chain) - 1}:"], steps, routine=_folded(steps)))
                for step in steps:
                    step.routine &= not below[-1].routine
            else:
                below.append(Step([], routine=True, reasons=_reasons(steps)))
        reasons = _reasons(below)
        below = [step for step in below if step.sentence]
        return Step(["We calculate"], below, chain, reasons=reasons, weight=_SUBSTANTIAL)

    def _compared(self, _: _Node, what: str, names: str) -> Step:
        self.goal = None
        parts = "entries" if what.startswith("entries") else "terms of the sums"
        return Step([f"Compare the {parts} at ", *self._introduce(names), "."], weight=0)


def _method(link: _Node) -> str:
    """Why a link holds that cites nothing."""
    words = " ".join(node.words for node in link.below)
    methods = {
        "term by term": "term by term",
        "the entries": "entry by entry",
        "Suppose": "by cases",
    }
    methods |= {x: x for x in ("algebra", "evaluation")}
    return next((name for sign, name in methods.items() if sign in words), "arithmetic")


def _is_flat(node: ast.expr | None) -> bool:
    """Whether a formula is certain to hide no implication and no universal statement."""
    match node:
        case ast.Compare(_, _, [ast.Call(ast.Name("argmin" | "minimum"))]):
            return False
        case ast.Compare() | ast.Call(ast.Name("Exists" | "psd" | "pd")):
            return True
    return False


def _is_congruence(text: str) -> bool:
    """Whether an equation only restates the arguments of one function."""
    match _parsed(text):
        case ast.Compare(ast.Call(ast.Name(f)), [ast.Eq()], [ast.Call(ast.Name(g))]):
            return f == g and f not in ("norm", "trace", "det", "rank")
    return False


def _gathered(steps: list[Step]) -> list[Step]:
    """Many instances of one law are one step, and the instances are routine."""
    laws = [x for x in steps if x.fact and x.reasons and not (x.below or x.label or x.routine)]
    gathered = []
    for step in steps:
        same = [x for x in laws if x.reasons == step.reasons] if step in laws else []
        if len(same) <= _MAX_REASONS - 1:
            gathered.append(step)
        elif step is same[0]:
            instances = {str(x.fact): Step(x.sentence, routine=True) for x in same}
            sentence: Sentence = ["We use ", *step.reasons, "."]
            gathered.append(Step(sentence, [*instances.values()], reasons=step.reasons))
    return gathered


def _comparison(step: Step) -> Comparison | None:
    free = not (step.routine or step.label or shown(step.below))
    return comparison(step.fact.text) if step.fact and free else None


def _chain(links: Sequence[tuple[Step, Comparison]], wording: Wording) -> Step:
    chain = [Link("", Math(links[0][1].left, wording=wording), [])]
    for step, (_, sign, term) in links:
        chain.append(
            Link(sign, Math(term, wording=wording), _list(_reasons([step])) or ["routine"])
        )
    steps = [Step(step.sentence, step.below, routine=True) for step, _ in links]
    reasons = _reasons(step for step, _ in links)
    return Step(["We have"], steps, chain, reasons=reasons, weight=len(links))


def _chained(steps: list[Step]) -> list[Step]:
    """Comparisons that follow one another make a chain."""
    chained: list[Step] = []
    run: list[tuple[Step, Comparison]] = []
    for step in steps:
        link = _comparison(step)
        if link and step.fact and run and goes_on([x for _, x in run], link):
            run.append((step, link))
            chained[-1] = _chain(run, step.fact.wording)
        else:
            run = [(step, link)] if link else []
            chained.append(step)
    return chained


def _routed(steps: list[Step], goal: str | None, wording: Wording) -> list[Step]:
    """A list of facts and a word on arithmetic are better told as one chain through the goal."""
    facts = [(step, link) for step in steps if (link := _comparison(step))]
    aim = comparison(goal or "")
    if not aim or not all(step.fact for step in steps[:-1]):
        return steps
    links = [(facts[k][0], link) for k, link in route(aim, [link for _, link in facts])]
    if len(links) < 2:
        return steps
    rest = [step for step in steps if all(step is not x for x, _ in links)]
    return [*(x for x in rest if x.fact), _chain(links, wording), *(x for x in rest if not x.fact)]


def _varied(steps: list[Step]) -> list[Step]:
    for before, step in pairwise(shown(steps)):
        if step.sentence[:1] == ["We have "] and before.fact:
            step.sentence[0] = "Next, " if before.sentence[:1] == ["Also "] else "Also "
    return steps
