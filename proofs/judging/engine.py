"""From a claim to a verdict, in this process and with no time limit. See `judging.py` for that."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ...symbolic.errors import InputError
from ..catalogue import find_claim
from ..claims import Claim
from ..computations import compute
from ..counterexamples.confirmation import Counterexample, Values, examine, is_defined
from ..counterexamples.description import describe
from ..counterexamples.search import Search
from ..kernel.arithmetic import entails
from ..kernel.certificate import Certificate, conditions
from ..kernel.evaluator import Truth, decide
from ..kernel.facts import fact_table
from ..kernel.grids import NOT_HERMITIAN
from ..kernel.numbers import UndefinedError
from ..kernel.rules import Goal
from ..kernel.theorem import Theorem
from ..kernel.translation import EFFORTS
from ..language import terms as t
from ..language.printing import show, show_for_sympy
from ..language.sorts import SortError
from ..language.terms import Term
from ..search.library import lemma_names, library_claim
from ..search.outline import FoundProof, NoProofError
from ..search.prover import Prover
from ..verdicts import Cited, Mend, ProofLine, Verdict
from .mending import mended_claim
from .stages import Progress, Request, Stage

_MAX_SHOWN_VALUE = 40
_MAX_EXAMPLES = 2
_UNCONFIRMED = "no point could be shown to meet the hypotheses, though some seem to"


class ContradictionError(RuntimeError):
    """A claim was both proved and refuted, so the kernel or the evaluator is unsound."""


def judgements(request: Request, narrow: Search | None = None) -> Iterator[Progress]:
    """The best verdict so far, each time the work enters another stage. The last one stands.

    `narrow` is the search that found the narrow reading of the claim to be undefined.
    """
    claim = request.claim
    if claim.computation:
        held, instances = compute(claim.computation)
        verdict = "checked" if held and instances else "undecided"
        reason = "it is a computation" if held else "the computation did not bear it out"
        yield Progress(Verdict(claim, verdict, instances=tuple(instances), reason=reason))
        return
    search = Search(claim)
    # The catalogue's record only says what to try first, and so what is worth little time.
    record = claim.expected if find_claim(claim.id) == claim else None
    found = search.glance() if record == "proved" else search.quick()
    if not found and record == "refuted":
        found = search.thorough()
    reason = request.no_proof
    leads: tuple[Goal, ...] = ()
    if record == "checked":
        reason = "none is on record"
    if not found:
        yield Progress(_unproved(search, "the time ran out"))
        example, meeting = _example(search, request.fresh), None
        if example is None and search.held:
            yield Progress(_unproved(search, "the time ran out"), Stage.PROVING)
            example, meeting = _proved_example(search, request.fresh)
        if example is None:
            reason = (
                _UNCONFIRMED if search.held else "no values were found that meet the hypotheses"
            )
        elif not reason:
            yield Progress(_unproved(search, "the time ran out"), Stage.PROVING)
            try:
                proof = _prove(claim, request.fresh, record is not None)
            except NoProofError as error:
                reason, leads = str(error), error.leads
            else:
                yield Progress(_proved(request, search, proof, example, meeting))
                return
        yield Progress(_unproved(search, reason))
        found = search.quick() if record == "proved" else None
        found = found or search.thorough(leads, 0.6 if record == "checked" else 4)
    if (not _refutes_as_meant(claim, found) if found else not search.held) and claim.widened:
        yield from judgements(replace(request, claim=claim.widened), search if found else None)
    elif found and found.undefined == NOT_HERMITIAN:  # it has eigenvalues, which we cannot name
        yield Progress(
            Verdict(claim, "undecided", reason=f"{NOT_HERMITIAN}: say so in a hypothesis")
        )
    elif found:
        refuted = _refuted(claim, found)
        yield Progress(refuted, Stage.MENDING)
        yield from _mended(refuted, narrow or search, request.fresh)
    else:
        yield Progress(_unproved(search, reason))


def _refutes_as_meant(claim: Claim, found: Counterexample) -> bool:
    """Where the narrow reading is undefined, it may seem false and the principal one be true."""
    if found.undefined:
        return False
    if is_defined(claim.statement, found.values) or not claim.widened:
        return True
    rivals = {v: [x] for v, x in found.witnesses.items()}
    meant = claim.widened.statement
    alike = meant.variables == claim.statement.variables
    return alike and isinstance(examine(meant, found.values, rivals), Counterexample)


def judge_here(claim: Claim) -> Verdict:
    *_, last = judgements(Request(claim))
    return last.verdict


def _prove(claim: Claim, fresh: bool, in_catalogue: bool = False) -> FoundProof:
    prover = Prover(fresh)
    try:
        return prover.cited(claim.id) if in_catalogue else prover.claim(claim)
    except NoProofError:
        raise
    except Exception as error:
        if claim.script and isinstance(error, InputError):
            raise
        # The search is not trusted, so its faults may cost a proof but never a verdict.
        raise NoProofError(f"the search broke down ({type(error).__name__}: {error})") from error


def _lines(proof: FoundProof) -> tuple[ProofLine, ...]:
    return tuple(ProofLine(x.depth, x.words, x.formulas, x.cites) for x in proof.outline)


def _proved(
    request: Request,
    search: Search,
    proof: FoundProof,
    example: Values,
    meeting: Theorem | None = None,
) -> Verdict:
    claim = request.claim
    certificate = Certificate(claim.id, claim.statement, proof.theorem, example, meeting)
    if found := search.glance(again=True):
        values = describe(claim, found)[1].values
        raise ContradictionError(f"{claim.text} was proved, yet it fails at {dict(values)}")
    return Verdict(
        claim,
        "proved",
        tuple(sorted(proof.theorem.rests_on)),
        _lines(proof),
        _cited(proof.theorem, request.fresh) if request.citations else (),
        certificate.to_json() if request.certificate else None,
    )


def _cited(theorem: Theorem, fresh: bool) -> tuple[Cited, ...]:
    """Every result that the proof uses, however indirectly."""
    names, pending = dict.fromkeys(sorted(theorem.rests_on & fact_table().keys())), [theorem]
    while pending:
        for name, lemma in pending.pop().cited.items():
            if name not in names:
                names[name] = None
                pending.append(lemma)
    return tuple(result for name in names for result in cited_result((name, fresh)))


def cited_result(wanted: tuple[str, bool]) -> Iterator[Cited]:
    """The fact, lemma or catalogue claim of this name, if there is one."""
    name, fresh = wanted
    if claim := library_claim(name) or find_claim(name):
        yield Cited(claim, None if name in fact_table() else _lines(Prover(fresh).cited(name)))


def citable_names(_: None) -> Iterator[list[str]]:
    yield [*fact_table(), *lemma_names()]


def _unproved(search: Search, reason: str) -> Verdict:
    def named(values: tuple[Term, ...]) -> str:
        pairs = zip(search.statement.variables, values, strict=True)
        texts = {v.name: show(x) for v, x in pairs if v.sort.is_number}
        return ", ".join(f"{v} = {x}" for v, x in texts.items() if len(x) <= _MAX_SHOWN_VALUE)

    if search.unwitnessed:
        place = named(next(iter(search.unwitnessed)))
        reason = f"no witness for Exists was found{place and ' at '}{place}, and {reason}"
        return Verdict(search.claim, "undecided", reason=reason)
    return Verdict(
        search.claim,
        "checked" if search.held else "undecided",
        instances=tuple(map(named, search.held)),
        exact_instances=sum(search.held.values()),
        sampled=bool(search.terrain.quantifiers),
        reason=reason.removeprefix(f"{search.claim.id}: "),
    )


def _refuted(claim: Claim, found: Counterexample) -> Verdict:
    counterexample, failure = describe(claim, found)
    return Verdict(claim, "refuted", counterexample=counterexample, failure=failure)


def _mended(refuted: Verdict, search: Search, fresh: bool) -> Iterator[Progress]:
    claim = search.claim
    if claim.expected == "refuted" or not (trial := mended_claim(search)):
        return
    given = trial.claim.given[-1]
    mend = Mend(given, show_for_sympy(claim.scope.formula(given)), "checked")
    yield Progress(replace(refuted, mend=mend), Stage.MENDING)
    try:
        proof = _prove(trial.claim, fresh)
    except (NoProofError, InputError) as error:
        if trial.thorough(getattr(error, "leads", ()), 1):
            yield Progress(refuted)
    else:
        if (example := trial.example()) is not None:
            proved = _proved(Request(trial.claim), trial, proof, example)
            yield Progress(replace(refuted, mend=mend._replace(verdict=proved.verdict)))


def _example(search: Search, fresh: bool) -> Values | None:
    """A point that meets the hypotheses. Raises InputError if there is shown to be none."""
    if (example := search.example(0.3)) is not None or search.held:
        return example
    claim = search.claim
    given = list(claim.given)
    if _clash(claim, given):
        for text in claim.given:
            if _clash(claim, rest := [other for other in given if other != text]):
                given = rest
    elif (example := search.example()) is not None:
        return example
    else:
        try:
            _prove(replace(claim, text="False", id="the hypotheses", script=None), fresh)
        except NoProofError:
            return None
    sized = any(v.sort.shape for v in claim.statement.variables)
    raise InputError(
        f"nothing satisfies the {'hypothesis' if len(given) == 1 else 'hypotheses'} "
        + "; ".join(given)
        + " (the sizes of matrices are positive)" * sized
    )


def _proved_example(search: Search, fresh: bool) -> tuple[Values | None, Theorem | None]:
    """Evaluation only samples a quantifier over an infinite set, but a proof can settle it."""
    hypotheses = conditions(search.statement)
    closed = {}
    for point in search.points():
        example = {v: x for v, x in point.items() if v in hypotheses.free}
        with suppress(SortError):  # to the kernel, a size 2**2 is not the size 4
            closed[t.substitute(hypotheses, example)] = example
    for formula in sorted(closed, key=lambda x: len(str(x)))[:_MAX_EXAMPLES]:
        with suppress(Exception):  # the search is not trusted: its faults only cost the example
            return closed[formula], Prover(fresh).formula(formula).theorem
    return None, None


def _clash(claim: Claim, given: list[str]) -> bool:
    hypotheses = replace(claim, given=tuple(given)).statement.hypotheses
    constant = t.all_of(h for h in hypotheses if not h.free)
    with suppress(UndefinedError):
        if decide(constant, {}) is Truth.FALSE:
            return True
    return any(entails(hypotheses, t.FALSE, effort, 2_000_000, 2) for effort in EFFORTS)
