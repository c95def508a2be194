"""The report, as text and in a real browser."""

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


def test_in_a_browser(page, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("Chromium is not installed")
    path = tmp_path / "report.html"
    path.write_text(page.replace("</body>", f"{PROBE}</body>"), encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom"
    flags += " --disable-background-networking --disable-component-update --window-size=500,900"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=180, check=True)
    found = json.loads(re.search("<body.*?>({.*})", done.stdout)[1])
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
