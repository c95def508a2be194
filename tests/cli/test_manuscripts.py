import json
import re
from pathlib import Path

import pytest

from frobenius import proofs
from frobenius.cli.main import run
from frobenius.proofs.judging import verifying
from frobenius.proofs.manuscripts.manuscript import read_manuscript

ROOT = Path(__file__).parents[2]
NOTES = ROOT.parent / "shared" / "data" / "tex" / "notes.tex"
PAGE = (ROOT / "docs" / "latex.md").read_text(encoding="utf-8")
PAPER = re.search(r"```latex\n(.*?)```", PAGE, re.DOTALL)[1]


@pytest.fixture
def paper(tmp_path):
    path = tmp_path / "paper.tex"
    path.write_text(PAPER, encoding="utf-8")
    return path


def test_the_slip_of_the_docs_paper_is_found_at_its_line(paper, tmp_path, capsys):
    proved, page = tmp_path / "proofs", tmp_path / "report.html"
    options = ["--json", "--jobs", "1", "--certificates", str(proved), "--html", str(page)]
    assert run(["verify", str(paper), *options, "--timeout", "300"]) == 1
    rows = json.loads(capsys.readouterr().out)["claims"]
    (row,) = (row for row in rows if row["verdict"] == "refuted")
    (link,) = (link for link in row["links"] if link["verdict"] != "proved")
    assert row["label"] == "lengths"
    assert "+ 2u(u\\T u)u\\T" in PAPER.splitlines()[int(link["line"]) - 1]
    assert len(list(proved.iterdir())) == 4
    assert row["id"] in page.read_text(encoding="utf-8")
    assert paper.read_text(encoding="utf-8") == PAPER


def test_without_its_comments_nothing_is_refuted(paper):
    paper.write_text(re.sub("% frobenius.*", "", PAPER), encoding="utf-8")
    verdicts = [row.verdict for row in proofs.verify(paper, jobs=1)]
    assert verdicts == ["definition", "doubtful", "doubtful", "doubtful", "unread"]


def test_a_second_run_searches_only_for_what_changed(paper, monkeypatch):
    asked = []

    def judge(request, *_):
        asked.append(request.claim.text)
        return proofs.Verdict(request.claim, "checked", instances=("n = 1",))

    monkeypatch.setattr(verifying, "judge", judge)
    for last in (2, 3):
        paper.write_text(rf"\[ 0 < 71 \] \[ 71 < 7{last} \]", encoding="utf-8")
        assert [row.instances for row in proofs.verify(paper, jobs=1)] == [("n = 1",)] * 2
    proofs.verify(paper, jobs=1, fresh=True)
    assert asked == ["0 < 71", "71 < 72", "71 < 73", "0 < 71", "71 < 73"]


@pytest.mark.parametrize(
    ("text", "status"), [(r"\[ 1 < 2 \] \[ x = 1 \]", 0), (r"\[ \int \]", 3), ("{", 2), ("", 0)]
)
def test_the_exit_status(paper, text, status):
    paper.write_text(text, encoding="utf-8")
    assert run(["verify", str(paper), "--jobs", "1"]) == status


def test_the_papers_text_stays_text_in_the_report(paper, tmp_path):
    paper.write_text(r"\[ 2 < 1 \label{<b>x} \] \[ \text{<script>a</script>} \]", encoding="utf-8")
    assert run(["verify", str(paper), "--jobs", "1", "--html", str(tmp_path / "a.html")]) == 1
    assert not re.search("<b>x|<script>a", (tmp_path / "a.html").read_text(encoding="utf-8"))


def test_check_and_files_of_claims_show_the_reading(tmp_path, capsys):
    assert run(["check", "x(x+1) = x^2 + x", "--var", "x: real", "--latex", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["reads"] == "x*(x + 1) == x**2 + x"
    (tmp_path / "a.toml").write_text("[[claim]]\nclaim = '\\frac12 < 1'", encoding="utf-8")
    assert run(["verify", str(tmp_path / "a.toml"), "--jobs", "1"]) == 0
    assert "1/2 < 1" in capsys.readouterr().out


@pytest.mark.skipif(not NOTES.exists(), reason="the lecture notes are not here")
def test_real_lecture_notes_are_read_as_their_rows_need():
    """Judging them takes minutes. A row that may be refuted must be free of doubt."""
    (case,) = json.loads((NOTES.parents[2] / "cases" / "manuscripts.json").read_bytes())
    displays = {display.id: display.links for display in read_manuscript(NOTES).displays}
    for place, allowed in case["rows"].items():
        possible = set()
        for link in displays[place]:
            failing = "doubtful" if link.inferred or link.doubts else "refuted"
            possible |= {"proved", failing} if link.claim else {link.verdict}
        assert possible & set(allowed), place
    unlisted = (link for place in displays.keys() - case["rows"] for link in displays[place])
    assert all(link.inferred for link in unlisted if link.claim)
