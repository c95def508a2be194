import contextlib
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from frobenius import proofs
from frobenius.proofs.claim_files import parse_claim_file, read_claim_file
from frobenius.proofs.counterexamples.search import Search
from frobenius.symbolic.errors import InputError

FORMAT_1 = Path(__file__).parent / "fixtures" / "claims-format-1.toml"


def test_format_1_is_read():
    file = read_claim_file(str(FORMAT_1))
    wrong, right, unnamed = file.claims
    assert (file.title, file.source) == ("Sums of squares", "A notebook")
    assert (wrong.expected, wrong.fault, wrong.correction) == (
        "refuted",
        "missing hypothesis",
        "right",
    )
    assert wrong.points == ({"x": "0.5"}, {"x": "1 - 1"})
    assert right.given == ("x != 0",)
    assert (unnamed.id, unnamed.definitions) == ("claim-3", ("square(x) = x*x", "y = 2*x"))


@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        ("cp1251", "Суммы квадратов"),
        ("gbk", "平方和"),
        ("cp949", "제곱의 합"),
        ("cp1250", "Součty"),
    ],
)
def test_an_encoding_that_is_assumed_is_named_and_can_be_set(tmp_path, encoding, title):
    path = tmp_path / "c.toml"
    path.write_bytes(f'title = "{title}"\n[[claim]]\nclaim = "1 < 2"'.encode(encoding))
    with pytest.warns(UserWarning, match="Windows-1252.*--encoding"):
        assert read_claim_file(str(path)).title != title
    notes = []
    assert read_claim_file(str(path), encoding, notes.append).title == title
    assert not notes


def test_verify_takes_an_encoding(tmp_path, run_cli):
    path = tmp_path / "c.toml"
    path.write_bytes('[[claim]]\nid = "порядок"\nclaim = "1 < 2"'.encode("koi8-r"))
    assert "Windows-1252" in run_cli("verify", str(path), "--jobs", "1").stderr
    assert "порядок" in run_cli("verify", str(path), "--jobs", "1", "--encoding", "koi8-r").stdout
    assert [verdict.id for verdict in proofs.verify(path, jobs=1, encoding="koi8-r")] == ["порядок"]


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    text = '[[claim]]\r\nabout =\xa0"Bézout"\r\nclaim = "2 × 3 = 6"\r\n'
    (tmp_path / "c.toml").write_bytes(text.encode(encoding))
    (claim,) = read_claim_file(str(tmp_path / "c.toml")).claims
    assert (claim.about, claim.text) == ("Bézout", "2 × 3 = 6")


@pytest.mark.parametrize("stray", [b"\xe9", b"\xe9\xe9\xe9"])
def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(tmp_path, stray):
    (tmp_path / "c.toml").write_bytes('[[claim]]\nclaim = "1 ≤ 2"\n# B'.encode() + stray)
    with pytest.raises(InputError, match=r"c\.toml: line 3, character 4: the byte 0xE9"):
        read_claim_file(str(tmp_path / "c.toml"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no claims"),
        ("[claim]\nclaim = 'True'", r"\[\[claim\]\]"),
        ("format = 2\n[[claim]]\nclaim = 'True'", "later release"),
        ("[[claim]]\nclaim = 'True'\ngivn = ['False']", "claim 1: unknown key 'givn': try given"),
        ("[[claim]]\nid = 'a'", "statement is missing"),
        ("[[claim]]\nclaim = 1", "in quotes"),
        ("[[claim]]\nclaim = 'True'\nexpect = 'true'", "proved, refuted"),
        ("[[claim]]\nclaim = 'True'\ncorrection = 'b'", "id of another claim"),
        ("[[claim]]\nclaim = 'True'\nid = 'a'\n" * 2, "used twice"),
        ("[[claim]]\ncomputation = 'os.abort'", "unknown key 'computation'"),
        ("[[claim]]\nclaim = 'True", "line 2|end of document"),
        ("[[claim]]\nclaim = “True”", "not valid TOML.*\n  claim = “True”"),
        ("a = " + "[" * 5000, "recursion|nested"),
        ("a = " + "9" * 100_000, "digits"),
        ("a." * 100_000 + "a = 1", "too many parts"),
    ],
    ids=lambda text: text[-25:],
)
def test_faults_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_claim_file(text, "c.toml")


@pytest.mark.parametrize("point", ["{y = 1}", "{n = 0.5}", "{n = [[1]]}", "{n = 'n'}"])
def test_points_must_fit_the_variables(point):
    text = f"[[claim]]\nvar = 'n: integer'\nclaim = 'n == n'\ntry = [{point}]"
    with pytest.raises(InputError):
        Search(parse_claim_file(text, "c.toml").claims[0])


KEYS = [
    "format",
    "title",
    "define",
    "claim",
    "id",
    "var",
    "given",
    "try",
    "expect",
    "fault",
    "correction",
    "proof",
    "x",
]
texts = st.sampled_from(["x > 0", "x: real", "f = 1", "proved", "", "claim-1"]) | st.text(
    max_size=5
)
values = st.recursive(
    texts.map(json.dumps) | st.sampled_from(["1", "nan", "true", "1979-05-27", "0.5"]),
    lambda inner: (
        st.lists(inner, max_size=2).map(lambda xs: f"[{', '.join(xs)}]")
        | inner.map("{{x = {}}}".format)
    ),
    max_leaves=3,
)
tables = st.dictionaries(st.sampled_from(KEYS), values, max_size=3).map(
    lambda table: "".join(f"{key} = {value}\n" for key, value in table.items())
)


@given(tables, tables, st.text(), st.integers(0, 700))
def test_any_file_raises_nothing_but_input_error(head, entry, noise, place):
    good = FORMAT_1.read_text(encoding="utf-8")
    for text in (
        f"{head}[[claim]]\nclaim = 'x > 0'\n",
        f"[[claim]]\n{entry}",
        f"[[claim]]\nclaim = 'x > 0'\nvar = 'x: real'\n{entry}",
        good[:place] + noise + good[place + 3 :],
    ):
        with contextlib.suppress(InputError):
            for claim in parse_claim_file(text, "c.toml").claims:
                Search(claim)
