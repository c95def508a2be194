"""Normal forms, identities and substitution, against an interpreter in mpmath."""

from kernel_model import agree, mp, value
from kernel_terms import INDICES, NUMBERS, Terms, point_at, random_values, sampled

from frobenius.proofs.kernel import polynomials as p
from frobenius.proofs.kernel.normal_form import normalise
from frobenius.proofs.kernel.provisos import is_identity, provisos
from frobenius.proofs.language import terms as t
from frobenius.proofs.language.terms import make


def points(random, term, count):
    """Empty matrices and ranges are among them."""
    return (point_at(random_values(random, term.free, -1)) for _ in range(count))


def test_a_term_equals_its_normal_form_wherever_its_provisos_hold():
    def check(random):
        term = Terms(random).term(random.choice([2, 3, 3]))
        written = p.written(normalise(term), term.sort.shape)
        assert written.free <= term.free, term
        answer = "outside"
        for point in points(random, term, 3):
            if all(value(proviso, point) for proviso in provisos(term)):
                assert agree(value(term, point), value(written, point)), (term, written, point)
                answer = "compared"
        return answer

    assert sampled(check, 15)["compared"] > 0.55


def rearranged(terms):
    """Two sides that are equal by a law of algebra, or at least look as if they were."""
    u, v, w = (terms.number(terms.pick(["real", "complex"]), 1) for _ in range(3))
    x, y = (terms.number("real", 1) for _ in range(2))
    j, k = (terms.number("integer", 1) for _ in range(2))
    over, root = make("recip", v), make("sqrt", x)
    turn = t.times(t.PI, t.IMAGINARY_UNIT, t.number(2), make("recip", k))
    term = terms.term(2)
    return terms.pick(
        [
            (term, p.written(normalise(term), term.sort.shape)),
            (t.plus(t.times(u, over), w), t.times(t.plus(u, t.times(w, v)), over)),
            (make("recip", t.plus(t.ONE, over)), t.times(v, make("recip", t.plus(v, t.ONE)))),
            (make("conj", t.times(u, over)), t.times(make("conj", u), make("conj", over))),
            (make("pow", u, t.plus(j, k)), t.times(make("pow", u, j), make("pow", u, k))),
            (make("pow", t.times(u, v), k), t.times(make("pow", u, k), make("pow", v, k))),
            (make("rpow", x, t.plus(y, k)), t.times(make("rpow", x, y), make("pow", x, k))),
            (make("cpow", t.times(u, v), w), t.times(make("cpow", u, w), make("cpow", v, w))),
            (make("log", t.times(x, make("exp", y))), t.plus(make("log", x), y)),
            (make("clog", make("exp", u)), u),
            (t.times(root, root), x),
            (make("sqrt", t.times(x, x)), x),
            (make("mod", t.plus(x, t.times(k, y)), y), make("mod", x, y)),
            (make("exp", t.times(turn, make("mod", j, k))), make("exp", t.times(turn, j))),
            (make("floor", t.plus(x, k)), t.plus(make("floor", x), k)),
        ]
    )  # fmt: skip


def test_an_identity_holds_wherever_its_provisos_do():
    def check(random):
        terms = Terms(random)
        left, right = rearranged(terms)
        equation = t.equal(left, right)
        equation = terms.near_miss(equation) if random.random() < 0.4 else equation
        if not is_identity(*equation.args):
            return "refused"
        for point in points(random, equation, 4):
            if all(value(proviso, point) for proviso in provisos(equation)):
                assert value(equation, point), (equation, point)
        return "accepted"

    shares = sampled(check, 12)
    assert shares["accepted"] > 0.3
    assert shares["refused"] > 0.2


def test_substitution_and_renaming_capture_nothing():
    def check(random):
        terms = Terms(random)
        term = terms.term()
        replaced = random.sample([*INDICES, *NUMBERS["real"], *NUMBERS["complex"]], 4)
        values = {v: terms.number(v.sort.kind, random.randint(0, 1)) for v in replaced}
        variables = term.free.union(*(x.free for x in values.values()))
        point = point_at(random_values(random, variables, -1))
        moved = point | {v: value(x, point) for v, x in values.items()}
        assert agree(value(t.substitute(term, values), point), value(term, moved)), (term, values)
        for alike in (t.anonymous(term), t.without_coercions(term)):
            assert agree(value(alike, point), value(term, point)), (term, point)
        return "compared"

    assert sampled(check, 8)["compared"] > 0.8


def test_a_value_is_of_the_sort_of_its_term():
    def check(random):
        term = Terms(random).number(random.choice(["integer", "real"]), 3)
        found = value(term, next(points(random, term, 1)))
        assert mp.isint(found) if term.sort.kind == "integer" else not mp.im(found), term
        return "compared"

    assert sampled(check, 5)["compared"] > 0.8
