"""The reports and the library's page, as text and in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

CLAIMS = """
title = "</title><script>document.title = 'owned'</script>"

[[claim]]
id = "slip"
var = "x: real"
claim = "x + x == 3*x"
expect = "refuted"
fault = "misprint"

[[claim]]
id = "blunder"
about = "<img src=x onerror=alert(1)> {{ 7*7 }}"
var = "x: real"
claim = "x**2 > 0"
expect = "refuted"
fault = "error"
correction = 'a "good" one'

[[claim]]
id = 'a "good" one'
var = "x: real"
claim = "LONG >= 0"

[[claim]]
id = "first"
var = "x: real"
claim = "sin(x) <= 1"

[[claim]]
id = "second"
var = "x: real"
claim = "cos(x)/2 <= 1"
""".replace("LONG", " + ".join(f"(x - {k})**2/{k}" for k in range(1, 25)))

PAPER = r"""
% frobenius var x: real
\[ x^2 \ge 0 \]
\[ \frac{x}{2} + x = x \label{first} \]
\[ \int x \]
\[ y + 1 = y \label{second} \]
"""

PROBE = """<script>
const seen = () => [...document.querySelectorAll(".claim")].filter((x) => x.offsetParent).length;
const choose = (id, value) => {
  document.getElementById(id).value = value;
  document.getElementById(id).dispatchEvent(new Event("change", {bubbles: true}));
  return seen();
};
const found = {all: seen(), refuted: choose("verdict", "refuted")};
document.querySelector(".correction a").click();
found.afterLink = seen();
found.paper = choose("paper", "1");
choose("paper", "");
document.body.style.width = "360px";
found.overflow = document.body.scrollWidth - document.body.clientWidth;
const [above, below] = document.querySelector("mfrac").children;
found.stacked = above.getBoundingClientRect().bottom <= below.getBoundingClientRect().top;
document.querySelector("details").open = false;
dispatchEvent(new Event("beforeprint"));
found.foldedInPrint = document.querySelectorAll("details:not([open])").length;
found.injected = document.images.length + (document.title === "owned");
document.body.textContent = JSON.stringify(found);
</script>"""


@pytest.fixture(scope="module")
def page(run_cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "a.toml").write_text(CLAIMS)
    (folder / "b.toml").write_text("[[claim]]\nid = 'first'\nclaim = '1 < 2'")
    files = folder / "a.toml", folder / "b.toml"
    assert run_cli("verify", *files, "--jobs", 1, "--html", folder / "report.html").code == 0
    return (folder / "report.html").read_text(encoding="utf-8")


def test_findings_come_first_and_errors_before_misprints(page):
    assert re.findall('<a href="#(.*?)"', page)[:3] == ["blunder", "a-good-one", "slip"]


def test_every_link_leads_to_one_place_in_the_page(page):
    anchors = re.findall(' id="(.*?)"', page)
    links = re.findall(r' (?:href|src)="(.*?)"', page)
    assert len(set(anchors)) == len(anchors)
    assert set(links) <= {f"#{anchor}" for anchor in anchors}
    assert not re.search(r"https?:|url\(|@import", page)


def test_a_lemma_is_shown_once_and_linked_from_each_proof(page):
    shared = re.findall('<article id="(cited:.*?)"', page)
    claims = re.findall('<article class="claim".*?</article>', page, re.DOTALL)
    assert any(sum(f'href="#{name}"' in claim for claim in claims) > 1 for name in shared)


def test_users_text_stays_text(page):
    assert page.count("<script>") == 1
    assert "<img" not in page
    assert "<img src=x onerror=alert(1)> {{ 7*7 }}" in html.unescape(page)


def probed(page, probe, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("Chromium is not installed")
    path = tmp_path / "report.html"
    path.write_text(page.replace("</body>", f"{probe}</body>"), encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom"
    flags += " --disable-background-networking --disable-component-update --window-size=500,900"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=180, check=True)
    return json.loads(re.search("<body.*?>({.*})", done.stdout)[1])


def test_in_a_browser(page, tmp_path):
    found = probed(page, PROBE, tmp_path)
    assert found == {
        "all": 6,
        "refuted": 2,
        "afterLink": 6,
        "paper": 1,
        "overflow": 0,
        "stacked": True,
        "foldedInPrint": 0,
        "injected": 0,
    }


def probe(script):
    """What the script leaves in `found`, and how far a narrow page with all unfolded overflows."""
    return f"""<script>
    const all = (selector) => [...document.querySelectorAll(selector)];
    const seen = (selector) => all(selector).filter((x) => x.checkVisibility());
    const found = {{}};
    {script}
    for (const details of all("details")) details.open = true;
    for (const article of all("article")) article.style.contentVisibility = "visible";
    document.body.style.width = "360px";
    found.overflow = document.body.scrollWidth - document.body.clientWidth;
    document.body.textContent = JSON.stringify(found);
    </script>"""


def test_a_manuscript_opens_with_its_failing_displays_in_order(run_cli, tmp_path):
    (tmp_path / "a.tex").write_text(PAPER)
    assert (
        run_cli("verify", tmp_path / "a.tex", "--jobs", 1, "--html", tmp_path / "a.html").code == 1
    )
    script = """
    found.first = all("main > section")[0].id;
    found.failing = all(".finding h3").map((x) => x.textContent);
    found.examples = seen(".finding .counterexample").length;
    found.displays = seen(".claim").map((x) => x.dataset.verdict);
    """
    assert probed((tmp_path / "a.html").read_text("utf-8"), probe(script), tmp_path) == {
        "first": "findings",
        "failing": ["refuted a.tex:4 first", "doubtful a.tex:6 second"],
        "examples": 2,
        "displays": ["proved", "refuted", "unread", "doubtful"],
        "overflow": 0,
    }


def test_the_library_is_searched_in_a_browser(run_cli, tmp_path):
    assert run_cli("library", "sums", "facts", "--html", tmp_path / "a.html").code == 0
    script = """
    const type = (words) => {
      search.value = words;
      search.dispatchEvent(new Event("input", {bubbles: true}));
      return seen("article").map((x) => x.id);
    };
    found.hit = type("BINOMIAL theorem").includes("binomial_theorem");
    found.few = seen("article").length < 10;
    found.none = type("no such words");
    all("#findings a")[0].click();
    found.again = seen("article").length === all("article").length;
    const proof = all(".proof").find((x) => x.querySelector(".r"));
    proof.open = true;
    found.routine = [proof.querySelector(".r").checkVisibility()];
    proof.querySelector("input").click();
    found.routine.push(proof.querySelector(".r").checkVisibility());
    """
    assert probed((tmp_path / "a.html").read_text("utf-8"), probe(script), tmp_path) == {
        "hit": True,
        "few": True,
        "none": [],
        "again": True,
        "routine": [False, True],
        "overflow": 0,
    }


def test_the_library_lists_its_subjects_and_refuses_others(run_cli):
    assert "  pd_inverse: " in run_cli("library order").stdout
    refusal = run_cli("library topology")
    assert refusal.code == 2
    assert "try algebra" in refusal.stderr
