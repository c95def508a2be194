"""Every textbook fact, at random values that meet its hypotheses, in mpmath."""

from hashlib import sha256

import pytest
from kernel_model import Array, Model, agree, mp
from kernel_terms import sampled
from sympy.core.intfunc import igcdex

from frobenius.proofs.kernel.facts import fact, fact_table


def number(random, kind):
    if kind == "integer":
        return mp.mpf(random.randint(-3, 8))
    edges = [0, 1, -1, mp.pi, -mp.pi, mp.pi / 2, mp.mpf(2) ** -10, 3.125, 1.5625]
    real, imaginary = (
        mp.mpf(random.choice([random.choice(edges), random.uniform(-2, 2), random.uniform(-9, 9)]))
        for _ in range(2)
    )
    return real if kind == "real" or not imaginary else mp.mpc(real, imaginary)


def matrix(random, kind, height, width):
    """Often of low rank, Hermitian, or positive semidefinite."""

    def drawn(height, width):
        def entry(*_):
            return mp.mpc(random.randint(-2, 2), random.randint(-2, 2) * (kind == "complex"))

        return Array.of(height, width, entry)

    rank = random.randint(1, 3)
    found = drawn(height, rank) * drawn(rank, width)
    return random.choice([found, found + found.H, found * found.H]) if height == width else found


def random_point(random, variables):
    sizes = {x for v in variables for size in v.sort.shape or () for x in size.free}
    point = {}
    for v in variables:
        kind, alike = v.sort.kind, [x for other, x in point.items() if other.sort == v.sort]
        if v in sizes:
            point[v] = mp.mpf(random.randint(0, 3 if len(sizes) < 4 else 2))
        elif v.sort.arity:
            cells = [number(random, "integer" if kind == "boolean" else kind) for _ in range(13)]
            cells = [x > -2 for x in cells] if kind == "boolean" else cells
            point[v] = lambda k, cells=cells: cells[int(k) % 13]
        elif v.sort.shape:
            drawn = matrix(random, kind, *(Model()(size, point) for size in v.sort.shape))
            point[v] = random.choice([drawn, *alike])
        else:
            point[v] = random.choice([number(random, kind), number(random, "integer") % 3])
            point[v] *= not (sizes and random.random() < 0.4)  # an index lies in its matrix
    return point


def deciding_values(bound, point):
    """The few values of a quantified variable that decide its quantifier."""
    named = {v.name: x for v, x in point.items()}
    if bound.name in ("u", "v") and not bound.sort.shape:
        return map(mp.mpf, igcdex(int(named["a"]), int(named["b"]))[:2])
    A = named["A"]
    if bound.name == "Q" and not agree(A, A.H):
        vectors, _ = mp.schur(
            mp.matrix([[A[i, j] for j in range(A.width)] for i in range(A.height)])
        )
        return [Array.of(A.height, A.width, lambda *place: vectors[place])]
    vectors = A.spectrum()[1]
    if bound.name == "Q":
        return [vectors]
    return [Array.of(vectors.height, 1, lambda i, _: vectors[i, 0])]  # where the form is least


@pytest.mark.parametrize("name", fact_table())
def test_a_fact_holds_wherever_its_hypotheses_do(name):
    statement = fact(name)

    def check(random):
        for _ in range(1000):
            point, model = random_point(random, statement.variables), Model(domain=deciding_values)
            if all(model(hypothesis, point) for hypothesis in statement.hypotheses):
                assert model(statement.conclusion, point), point
                return "met"
        return "vacuous"

    assert sampled(check, 2)["met"] > 0.9


def test_the_facts_of_format_1_never_change():
    """Stored certificates cite them by name. New facts go at the end of the file."""
    entries = list(fact_table().items())[:25]
    stated = [(name, x["var"], x.get("given"), x["claim"].split()) for name, x in entries]
    assert sha256(repr(stated).encode()).hexdigest()[:16] == "2d70bc4275bf737b"
