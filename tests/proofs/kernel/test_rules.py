"""Each rule, in a finite model: where a goal fails, one of its subgoals fails."""

from itertools import product

import pytest
from kernel_model import Model, mp
from kernel_terms import sampled

from frobenius.proofs.kernel import polynomials as p
from frobenius.proofs.kernel.normal_form import normalise
from frobenius.proofs.kernel.rules import RULES, Goal, ProofError, Step
from frobenius.proofs.kernel.theorem import prove
from frobenius.proofs.kernel.translation import EFFORTS
from frobenius.proofs.language import terms as t
from frobenius.proofs.language.parser import Scope
from frobenius.proofs.language.sorts import REAL, SortError
from frobenius.proofs.language.statement import declare
from frobenius.proofs.language.terms import make

INTEGERS = [t.variable("k"), t.variable("_0")]
VARIABLES = [*INTEGERS, t.variable("k", REAL)]
CONSTANTS = list(map(t.number, range(3)))


def domain(variable, _=None):
    return [*map(mp.mpf, range(3)), *[mp.mpf(0.5)] * (variable.sort == REAL)]


class Uses:
    """Goals that a rule may fit, and its arguments. Nothing here respects its side conditions."""

    def __init__(self, random):
        self.random, self.pick = random, random.choice

    def element(self, variables=VARIABLES):
        """A term whose values stay in the domain."""
        return self.pick([*variables, *variables, self.pick(CONSTANTS)])

    def number(self):
        return self.pick([t.plus, t.times, lambda a, _: a])(self.element(), self.element())

    def formula(self, depth=1):
        op = self.pick(["and", "or", "implies", "forall", "exists", *["le"] * 4]) if depth else "le"
        if op == "le":
            return make(self.pick(["eq", "le", "lt"]), self.number(), self.number())
        return self.shaped(op, depth - 1)

    def shaped(self, op, depth=1):
        if op in ("forall", "exists"):
            return make(op, self.formula(depth), bound=(self.pick(VARIABLES),))
        return make(op, self.formula(depth), self.formula(depth))

    def goal(self, conclusion=None, *known):
        others = [self.formula(0) for _ in range(self.random.randint(0, 2))]
        return Goal((*others, *known), conclusion or self.formula())

    def using(self, op, *terms):
        hypothesis = self.shaped(op)
        return (
            self.goal(None, *[hypothesis] * (self.random.random() < 0.8)),
            hypothesis,
            *terms,
        )

    def assumption(self):
        known = self.formula(2)
        alike = [t.anonymous(known), self.formula(), t.equal(self.element(), self.element())]
        return (self.goal(self.pick(alike), known),)

    def split(self):
        return (self.goal(self.shaped(self.pick(["and", "and", "or"]))),)

    def assume(self):
        return (self.goal(self.shaped(self.pick(["implies", "implies", "and"]))),)

    def fix(self):
        return self.goal(self.shaped(self.pick(["forall"] * 4 + ["exists"]), 0)), self.element()

    def witness(self):
        return self.goal(self.shaped(self.pick(["exists"] * 4 + ["forall"]))), self.element()

    def specialise(self):
        return self.using(self.pick(["forall", "forall", "exists"]), self.element())

    def obtain(self):
        promise = self.shaped(self.pick(["exists"] * 9 + ["or"]), 0)
        goal = self.goal(make("le", self.element(), self.element()), promise)
        return goal, promise, self.pick([self.pick(VARIABLES), *promise.bound])

    def detach(self):
        return self.using(self.pick(["implies", "implies", "or"]))

    def have(self):
        return self.goal(), self.formula()

    cases = have

    def via(self):
        return self.goal(make(self.pick(["eq", "lt"]), self.number(), self.number())), self.number()

    def congruence(self):
        op = self.pick(["add", "if", "sum", "product", "matrix", "forall", "exists"])
        count = {"add": 0, "if": 0, "matrix": 2}.get(op, 1)
        pool = VARIABLES if op in ("forall", "exists") else INTEGERS
        limits = [self.element(CONSTANTS if op == "matrix" else INTEGERS) for _ in range(2)]
        condition = self.formula(0)

        def side():
            bound = tuple(self.random.sample(pool, count))
            if op in ("forall", "exists"):
                return make(op, self.formula(0), bound=bound)
            if op == "if":
                return make(op, self.pick([condition, self.formula(0)]), self.number(), t.ONE)
            last = self.pick([limits[1], limits[1], t.ONE])
            return make(op, limits[0], last, self.number(), bound=bound)

        return self.goal(t.equal(side(), side())), *(self.pick(pool) for _ in range(count))

    def identity(self):
        left = t.times(self.number(), make("recip", self.number()), self.number())
        return (self.goal(t.equal(left, self.pick([p.written(normalise(left)), self.number()]))),)

    def arithmetic(self):
        """z3 speaks of all integers, so the formulas have no quantifier."""
        used = [self.formula(0) for _ in range(2)]
        goal = self.goal(self.pick([self.formula(0), used[0]]), *used[self.pick([0, 0, 1]) :])
        return goal, self.pick(EFFORTS), *used

    def compute(self):
        values = {v: self.pick(CONSTANTS) for v in self.random.sample(VARIABLES, self.pick([2, 3]))}
        return (self.goal(t.substitute(self.formula(0), values)),)


def holds(goal, point):
    model = Model(domain=domain)
    return not all(model(h, point) for h in goal.hypotheses) or model(goal.conclusion, point)


def points(variables):
    return (dict(zip(variables, x, strict=True)) for x in product(*map(domain, variables)))


@pytest.mark.parametrize("rule", RULES)
def test_where_the_subgoals_hold_the_goal_holds(rule):
    def check(random):
        try:
            goal, *arguments = getattr(Uses(random), rule)()
            subgoals = RULES[rule](goal, *arguments)
        except (ProofError, SortError):
            return "refused"
        arbitrary = arguments[rule == "obtain" :] if rule in ("fix", "obtain", "congruence") else []
        for point in random.sample(list(points(VARIABLES)), 4):
            if not holds(goal, point):
                nearby = (point | moved for moved in points(arbitrary))
                assert not all(holds(g, x) for x in nearby for g in subgoals), (goal, arguments)
        return "applied"

    assert sampled(check, 8)["applied"] > 0.1


SCOPE = declare(["j, k, m, n: integer", "x: real", "A: matrix(n, n)", "B: matrix(m, m)"], Scope())
SOME, ALL = "Exists(i > k, (i, integer))", "ForAll(i*i >= i, (i, integer))"
REFUSALS = [
    ("assumption", ["k > 0"], "n > 0", []),
    ("assumption", [ALL], "ForAll(i*i >= i, (i, real))", []),
    ("split", [], "k > 0 or n > 0", []),
    ("assume", [], "k > 0 and n > 0", []),
    ("fix", [], "ForAll(i == k, (i, integer))", ["k"]),
    ("fix", [], "ForAll(i*i >= i, (i, real))", ["k"]),
    ("fix", [], ALL, ["0"]),
    ("fix", [], "ForAll(trace(A) == i, (i, integer))", ["n"]),
    ("fix", [], "ForAll(X == 0, (X, matrix(m, m)))", ["A"]),
    ("witness", [], "Exists(2*i == 1, (i, integer))", ["1/2"]),
    ("witness", [], "Exists(X.T != X.H, (X, real matrix(n, n)))", ["A"]),
    ("specialise", [], "False", [ALL, "0"]),
    ("specialise", [ALL], "False", [ALL, "1/2"]),
    ("specialise", [SOME], "False", [SOME, "k"]),
    ("obtain", [], "False", [SOME, "j"]),
    ("obtain", [SOME], "False", [SOME, "k"]),
    ("obtain", [SOME], "j > k", [SOME, "j"]),
    ("obtain", [SOME], "A == 0", [SOME, "n"]),
    ("obtain", ["Exists(2*i == 1, (i, real))"], "False", ["Exists(2*i == 1, (i, real))", "j"]),
    ("detach", [], "False", ["implies(True, False)"]),
    ("have", [], "False", ["k"]),
    ("cases", [], "False", ["A"]),
    ("via", [], "k < n", ["m"]),
    ("via", [], "A == 0", ["0"]),
    ("congruence", [], "k == n", []),
    ("congruence", [], "sin(x) == cos(x)", []),
    ("congruence", [], "trace(A) == trace(B)", []),
    ("congruence", [], "Sum(i, (i, 0, n)) == Sum(k, (i, 0, n))", ["k"]),
    ("congruence", [], "Sum(i, (i, 0, n)) == Sum(0, (i, 0, n))", []),
    ("congruence", [], "Matrix(a, (a, n), (b, n)) == Matrix(b, (a, n), (b, n))", ["k", "k"]),
    ("congruence", [], f"iff({ALL}, ForAll(i*i >= i, (i, real)))", ["k"]),
    ("identity", [], "A*A.T == A.T*A", []),
    ("identity", [], "sqrt(x**2) == x", []),
    ("identity", [], "k <= k", []),
    ("arithmetic", [], "k > 0", ["k > 0"]),
    ("arithmetic", ["x > 0"], "x >= 1", ["x > 0"]),
    ("arithmetic", [], "x/x == 1", []),
    ("arithmetic", ["k == 0"], "ForAll(k == 0, (k, integer))", ["k == 0"]),
    ("compute", [], "k == k", []),
    ("compute", [], "1/0 == 1/0", []),
    ("compute", [], "exp(pi*sqrt(163)) == 262537412640768744", []),
    ("compute", [], "ForAll(i != 10**9, (i, integer))", []),
]


@pytest.mark.parametrize(("rule", "known", "conclusion", "arguments"), REFUSALS)
def test_a_rule_refuses(rule, known, conclusion, arguments):
    goal = Goal(tuple(map(SCOPE.formula, known)), SCOPE.formula(conclusion))
    for label in [[effort] for effort in EFFORTS] if rule == "arithmetic" else [[]]:
        with pytest.raises((ProofError, SortError, ArithmeticError, ValueError)):
            RULES[rule](goal, *label, *map(SCOPE.term, arguments))


def test_every_rule_has_a_refusal():
    assert {rule for rule, *_ in REFUSALS} == set(RULES)


def test_an_arbitrary_size_takes_what_was_known_of_its_matrices_with_it():
    known = tuple(map(SCOPE.formula, ["trace(A) == 1", "n == 1", "k == 1"]))
    (subgoal,) = RULES["fix"](Goal(known, SCOPE.formula(ALL)), SCOPE.term("n"))
    assert subgoal.hypotheses == known[2:]


@pytest.mark.parametrize(
    ("formula", "steps"),
    [
        ("k == k", [Step("assumption")]),
        ("True", []),
        ("True", [Step("assumption")] * 2),
        ("True and False", [Step("split"), Step("assumption")]),
        ("False", [Step("sorry")]),
        ("False", [Step("cite", (), "forged"), Step("assumption")]),
        ("False", [Step("have", (), "False"), Step("assumption")]),
    ],
)
def test_only_a_whole_proof_of_a_closed_formula_is_a_theorem(formula, steps):
    forged = type("Theorem", (), {"formula": t.FALSE, "rests_on": frozenset()})()
    with pytest.raises(ProofError):
        prove(SCOPE.formula(formula), steps, {"forged": forged})


def test_a_theorem_rests_on_all_that_its_lemmas_do():
    lemma = prove(t.TRUE, [Step("cite", (), "penrose"), Step("arithmetic", (), "linear")], {})
    theorem = prove(t.TRUE, [Step("cite", (), "lemma"), Step("assumption")], {"lemma": lemma})
    assert theorem.rests_on == {"penrose", "z3"}
