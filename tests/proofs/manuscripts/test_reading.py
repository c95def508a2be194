"""Manuscripts are read here, and not judged."""

import pytest

from frobenius.proofs.manuscripts import sources
from frobenius.proofs.manuscripts.manuscript import read_manuscript
from frobenius.symbolic.errors import InputError


@pytest.fixture
def paper(tmp_path):
    def read(text, files=(), **options):
        for name, content in {"paper/main.tex": text, **dict(files)}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            data = content if isinstance(content, bytes) else content.encode()
            (tmp_path / name).write_bytes(data)
        return read_manuscript(tmp_path / "paper/main.tex", **options).displays

    return read


def said(displays):
    return [link.reads or link.verdict for display in displays for link in display.links]


def test_every_display_has_a_row_with_its_file_line_and_label(paper):
    main = (
        "\\usepackage{amsmath,mine}\n\\input{parts/one}\n$$ 1 < 2 $$ $a$$b$ \\$ \\verb|\\[|\n"
        "\\begin{verbatim}\n\\[ { \\]\n\\end{verbatim} % \\[ 0 = 1 \\]\n"
        "\\iffalse \\[ 0 = 1 \\] \\fi \\be 2 < 3 \\label{eq:b} \\ee\n\\end{document} \\[ 0 = 1 \\]"
    )
    files = {
        "paper/mine.sty": "\\def\\be{\\begin{equation}}\\def\\ee{\\end{equation}}\\def\\a@b{}",
        "paper/parts/one.tex": "é\r\n\r\n\\[ 0 < 1 \\]\r\n".encode("utf-16"),
    }
    displays = paper(main, files)
    assert [(x.id, x.label) for x in displays] == [
        ("parts/one.tex:3", None),
        ("main.tex:3", None),
        ("main.tex:7", "eq:b"),
    ]
    assert said(displays) == ["0 < 1", "1 < 2", "2 < 3"]


@pytest.mark.parametrize(
    ("macro", "use", "reads"),
    [
        (r"\newcommand{\tr}{^\top}", r"A\tr = A", "A.T == A"),
        (r"\DeclareMathOperator*{\tr}{Tr}", r"\tr A = 1", "trace(A) == 1"),
        (r"\def\norm#1{\|#1\|_1}", r"\norm A = 1", "norm(A, 1) == 1"),
        (r"\newcommand\nm[2][F]{\|#2\|_#1}", r"\nm{A} = \nm[2]A", "norm(A) == norm(A, 2)"),
        (
            r"\DeclarePairedDelimiter\f\lfloor\rfloor",
            r"\f*{n} = \f[\big]{n}",
            "floor(n) == floor(n)",
        ),
        (r"\let\old\det \renewcommand\det{2\old}", r"\det A = 1", "2*det(A) == 1"),
        (r"\def\c{1} {\def\c{2}}", r"\c = 1", "1 == 1"),
        (
            r"\newenvironment{m}{\begin{bmatrix}}{\end{bmatrix}}",
            r"\begin{m}n\end{m} = 0",
            "[[n]] == 0",
        ),
        (r"\def\det{\ifmmode a\fi}", r"\det A = 1", "unread"),
    ],
)
def test_the_papers_macro_wins(paper, macro, use, reads):
    assert said(paper(f"{macro}\n% frobenius var A: real matrix(n, n)\n\\[ {use} \\]")) == [reads]


def test_a_comment_holds_to_the_end_of_its_section(paper):
    show = "\\[ x + y + z > 0 \\]\n"
    text = "% frobenius var x: real\n\\section{a}\n% frobenius var y: real\n\\subsection*{b}\n"
    text += f"% frobenius var z: real\n{show}\\subsection{{c}}{show}\\section{{d}}{show}"
    assert [x.links[0].inferred for x in paper(text)] == [(), ("z: real",), ("y, z: real",)]


def test_declaring_again_forgets_what_stood_on_the_name(paper):
    text = "% frobenius var x, y: real\n% frobenius given x > 0; y > 0\n\\[ s = x + y \\]\n"
    text += "\\[ s > x \\]\n% frobenius var x: real\n\\[ s > x + y \\]"
    _, before, after = (x.links[0] for x in paper(text))
    assert (before.claim.given, before.inferred) == (("x > 0", "y > 0"), ())
    assert (after.claim.given, after.inferred) == (("y > 0",), ("s: real",))


def test_definitions_hypotheses_and_chains(paper):
    text = r"""% frobenius var x, y: real
        \[ f(t) = t^2 = t \cdot t \] \[ H_n = \sum_{k=1}^n 1/k \]
        % frobenius assume
        \[ x = 2y, \quad y > 0 \]
        % frobenius skip
        \[ \int \]
        \begin{align} H_2 &< f(x) \\ &\approx y \\ &\le x \end{align}"""
    displays = paper(text)
    assert said(displays) == [
        "f(t) = t**2",
        "t**2 == t*t",
        "H = Lambda(n, Sum(1/k, (k, 1, n)))",
        "x == 2*y and y > 0",
        "skipped",
        "H[2] < f(x)",
        "unread",
        "y <= x",
    ]
    assert displays[-1].links[-1].claim.given == ("x == 2*y and y > 0",)


def test_a_font_makes_a_new_name_only_if_both_are_declared(paper):
    text = "% frobenius var $\\mathbf{x}$: real\n% frobenius given x > 0\n\\[ x = \\mathbf x \\]\n"
    one, two = paper(text + "% frobenius var x: real\n\\[ x = \\mathbf x \\]")
    assert said([one, two]) == ["x == x", "x == x_bf"]
    assert two.links[0].claim.given == ("x_bf > 0",)


def test_types_are_inferred_from_the_prose_and_from_shapes(paper):
    (display,) = paper(r"Let $A \in \mathbb{C}^{m \times n}$. \[ ABx = b \] where $x \in \R^p$.")
    assert display.links[0].inferred == (
        "A: matrix(m, n)",
        "B: real matrix(n, p)",
        "b: real matrix(m, 1)",
        "x: real matrix(p, 1)",
    )


def test_a_size_stays_positive_without_its_matrix(paper):
    (display,) = paper("% frobenius var A: matrix(n, n)\n\\[ 2n > n \\]")
    assert display.links[0].claim.given == ("n >= 1",)


@pytest.mark.parametrize(
    "before",
    ["% frobenius assume\n\\[ x \\approx 1 \\]", "% frobenius given $x \\approx 1$\n"],
)
def test_nothing_can_be_refuted_after_a_hypothesis_that_was_not_read(paper, before):
    displays = paper(f"% frobenius var x: real\n{before} \\[ x > 0 \\]", notify=lambda _: None)
    assert "was not read" in displays[-1].links[0].doubts[0]


def test_a_display_that_cannot_be_read_does_not_stop_the_rest(paper):
    text = "\\[ (1 \\] \\[ \\] \\[ \\frac \\] \\[ 1 = \n\\section{a} \\[ 1 < 2 \\]"
    assert said(paper(text)) == [*["unread"] * 4, "1 < 2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\\def\\a{\\a}\n\\a", r"main.tex:2: \\a expands for ever"),
        ("\\def\\a#1{\\a{#1#1}}\n\n\\[\\a x\\]", r"main.tex:3: \\a expands for ever"),
        ("\n\\input{nothing}", "main.tex:2: .* no such file"),
        ("\\input{loop}", "loop.tex:2: .* circular"),
        ("\\input{../secret}", "main.tex:1: ../secret.tex is outside"),
        ("\\def\\a{\\input{empty}\\a}\\a", "main.tex:1: .* past the limit"),
        ("a\n{ b\n{c}", "main.tex:2: unbalanced braces"),
        ("a\n\n}", "main.tex:3: unbalanced braces"),
        ("\n% frobenius vars x: real", "main.tex:2: after"),
        ("\n% frobenius var x: reel", "main.tex:2: .*not a type"),
        ("\n% frobenius given y > 0", "main.tex:2: y is not declared"),
    ],
)
def test_bad_input_names_its_file_and_line(paper, text, message):
    files = {"paper/loop.tex": "\n\\input main", "secret.tex": "", "paper/empty.tex": ""}
    with pytest.raises(InputError, match=message):
        paper(text, files)


def test_another_folder_is_read_only_if_it_is_named(paper, tmp_path):
    files = {"common/a.tex": "\\[ 1 < 2 \\]"}
    (display,) = paper("\\input{../common/a}", files, folders=[tmp_path / "common"])
    assert display.id == "../common/a.tex:1"
    (tmp_path / "paper/link.tex").symlink_to(tmp_path / "common/a.tex")
    with pytest.raises(InputError, match="outside the paper's folder"):
        paper("\\input{link}")


def test_the_limit_on_size_counts_every_file(paper, monkeypatch):
    monkeypatch.setattr(sources, "MAX_BYTES", 100)
    with pytest.raises(InputError, match=r"main.tex:2: .*past the limit"):
        paper("\\input{a}\n\\input{a}", {"paper/a.tex": "x" * 60})


def test_an_iterate_is_not_refuted_as_an_entry(paper):
    (display,) = paper("% frobenius var x: real matrix(n, 1); k: integer\n\\[ x_{k+1} = 2x_k \\]")
    assert display.links[0].doubts == ("k is taken to number entries, yet has no range",)


def test_the_equations_of_a_hypothesis_all_hold(paper):
    text = "% frobenius var A, Q: real matrix(n, n); k: integer\n% frobenius assume\n"
    text += r"\[ A^k = QAQ^T, \quad Q^TQ = I, \quad k \ge 1 \] \[ \Lambda = AQ \] \[ \Lambda = A \]"
    claim = paper(text)[-1].links[0].claim
    assert (claim.text, claim.definitions) == ("Λ == A", ("Λ = A*Q",))
    assert " and ".join(claim.given).count(" and ") >= 2
    assert "implies" not in str(claim.given)
