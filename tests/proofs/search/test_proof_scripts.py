"""Each command of a proof script proves a true claim, and none rescues a false one."""

import pytest

from frobenius.proofs.claims import Claim
from frobenius.proofs.search.outline import Line, NoProofError
from frobenius.proofs.search.prover import prove_cited, prove_claim
from frobenius.proofs.search.scripts.narration import with_definitions
from frobenius.symbolic.errors import InputError

VARIABLES = ("n: integer", "x, y: real", "f: sequence(real)", "A: real matrix(m, m)")

# A claim with a blank, what makes it true, what makes it false, and the script.
SCRIPTS = {
    "induction": (
        "implies(n >= 0, Sum(2*k, (k, 1, n)) == n*(n + {}))",
        ("1", "2"),
        "assume\ninduction n from 0\nuse sum_peel(f=Lambda(k, 2*k), a=1, b=n + 1)",
    ),
    "calc": (
        "2*x*y <= {}*(x**2 + y**2)",
        ("1", "1/2"),
        "calc 2*x*y\n  == x**2 + y**2 - (x - y)**2\n  <= x**2 + y**2",
    ),
    "witness": ("Exists({}*k == 2*n, (k, integer))", ("2", "4"), "witness n"),
    "obtain": (
        "implies(n % {} == 0, cos(pi*n) == 1)",
        ("2", "3"),
        "assume\nobtain k with n == 2*k",
    ),
    "case": ("Abs(x) >= {}*x", ("1", "2"), "case x >= 0\n  have Abs(x) == x\nhave x < 0"),
    "termwise": (
        "Sum(2*f[k] - {}, (k, 0, n)) <= Sum(f[k]**2, (k, 0, n))",
        ("1", "1/2"),
        "termwise k",
    ),
    "entrywise": (
        "Matrix(A[j, i], (i, m), (j, m)) == {}",
        ("A.T", "A"),
        "entrywise i, j",
    ),
    "contradiction": ("x**2 + {} != 0", ("1", "0"), "contradiction\nhave x**2 >= 0"),
    "suffices": ("x**2 + {} > 0", ("1", "0"), "suffices x**2 >= 0"),
    "part": (
        "iff(x**2 == {}, x == 0)",
        ("0", "1"),
        "part Forwards\n  assume\nassume",
    ),
    "fix": ("ForAll(k <= n + {}, (k, 0, n))", ("0", "-1"), "fix k"),
    "name": (
        "cos(x)**2 <= {}",
        ("1", "1/2"),
        "name c = cos(x)\nuse sin_cos_circle\nhave c**2 <= 1",
    ),
    "rewrite": (
        "implies(A.T == A, trace(A.T*A*A) == {}*trace(A*A*A))",
        ("1", "2"),
        "assume as symmetric\nrewrite symmetric",
    ),
}


@pytest.mark.parametrize("command", SCRIPTS)
def test_a_command_proves_the_true_claim_and_not_the_false_one(command):
    text, (true, false), script = SCRIPTS[command]
    assert prove_claim(Claim(text.format(true), VARIABLES, script=script)).outline
    with pytest.raises(NoProofError):
        prove_claim(Claim(text.format(false), VARIABLES, script=script))


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("have x > 0 or x <= 0\nfrobnicate", "line 2.*not a command"),
        ("have z > 0", "line 1.*z is not declared"),
        ("use sin_postive", "try sin_positive"),
        ("use sin_positive(t=1)", "no variable t"),
        ("have (x > 0", "never closed"),
    ],
)
def test_a_script_that_cannot_be_read_is_an_input_error(script, cause):
    with pytest.raises(InputError, match=cause):
        prove_claim(Claim("x == x", VARIABLES, script=script))


def test_a_false_step_names_its_line_even_when_the_claim_is_true():
    with pytest.raises(NoProofError, match="line 2"):
        prove_claim(Claim("x**2 >= 0", VARIABLES, script="have x == x\nhave x > 0"))


def test_a_script_cannot_skip_the_proof_that_the_claim_is_defined():
    with pytest.raises(NoProofError):
        prove_claim(Claim("1/x == 1/x", VARIABLES, script="have 1/x == 1/x"))


def outline(name):
    return [line.words.format(*line.formulas) for line in prove_cited(name).outline]


def test_the_outline_shows_what_a_lemma_gives_and_the_antidifference():
    lines = "\n".join(outline("travaglia:lem-4.3a"))
    assert "which gives 0 < sin(2*pi*p/n)" in lines
    assert "F=Lambda(q, sin((q - 1)*4*pi/n*p)/(2*sin(2*pi/n*p)))" in lines


def test_the_outline_defines_the_abbreviations_of_its_file_that_it_uses():
    proof = with_definitions((Line(0, "{}", ("f(1) > 0",)),), ["g = 2", "h = 3", "f(x) = g*x"])
    assert [line.formulas for line in proof] == [("g = 2",), ("f(x) = g*x",), ("f(1) > 0",)]
