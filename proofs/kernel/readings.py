"""Whether hypotheses may be given their narrow reading: see `language.parser.Scope`."""

from ..language import terms as t
from ..language.domains import domain, requirements, with_domains
from ..language.principal import COMPLEX_FUNCTIONS
from ..language.terms import Term, make

_BUDGET = 400_000


def admit_the_same(narrow: tuple[Term, ...], meant: tuple[Term, ...]) -> bool:
    """True only if the narrow hypotheses are defined wherever those that are meant hold."""
    if narrow == meant or len(narrow) != len(meant):
        return narrow == meant
    known = [part for hypothesis in with_domains(meant) for part in t.conjuncts(hypothesis)]
    for hypothesis, as_meant in zip(narrow, meant, strict=True):
        if hypothesis is not as_meant:
            partial = (x for x in t.subterms(hypothesis) if x.op in COMPLEX_FUNCTIONS)
            known += (_real_or_not(x) for x in partial if x.op != "atan")
            if not _follows(known, domain(hypothesis)):
                return False
            known += t.conjuncts(hypothesis)
    return True


def _real_or_not(real: Term) -> Term:
    """Within its domain a real function is the complex one. Beyond it, that one is not real."""
    inside, value = t.all_of(requirements(real)), COMPLEX_FUNCTIONS[real.op](*real.args)
    height = make("im", value)
    unreal = make("lt", t.ZERO, height) if real.op in ("sqrt", "log") else t.nonzero(height)
    beyond = make("or", inside, t.equal(real.args[0], t.ZERO), unreal)
    return make("and", t.implies(inside, t.equal(value, real)), beyond)


def _follows(known: list[Term], goal: Term) -> bool:
    from .arithmetic import entails  # few claims come this far, and z3 is slow to load

    if goal.op == "and":
        return all(_follows(known, part) for part in goal.args)
    if goal.op == "implies":
        return _follows([*known, *t.conjuncts(goal.args[0])], goal.args[1])
    if goal.op == "forall":
        value = t.fresh(goal.bound[0], goal, *known)
        general = (x for x in known if x.op == "forall" and value.sort.fits(x.bound[0].sort))
        return _follows([*known, *(t.body_at(x, value) for x in general)], t.body_at(goal, value))
    return any(entails(tuple(known), goal, effort, _BUDGET, 5) for effort in ("linear", "real"))
