"use strict";
const form = document.getElementById("claims");
const paper = document.getElementById("paper");
const verdict = document.getElementById("verdict");
const claims = [...document.querySelectorAll(".claim")];

function filter() {
  for (const claim of claims) {
    const otherPaper = paper.value !== "" && claim.dataset.paper !== paper.value;
    const otherVerdict = verdict.value !== "" && claim.dataset.verdict !== verdict.value;
    claim.hidden = otherPaper || otherVerdict;
  }
  for (const section of document.querySelectorAll(".paper")) {
    section.hidden = !section.querySelector(".claim:not([hidden])");
  }
  for (const section of document.querySelectorAll(".cited")) {
    section.hidden = paper.value !== "" || verdict.value !== "";
  }
  const shown = claims.filter((claim) => !claim.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${claims.length} claims`;
}

// A link must lead somewhere even when a filter hides its target.
function reveal(hash) {
  const target = document.getElementById(decodeURIComponent(hash.slice(1)));
  if (!target) return;
  if (target.closest("[hidden]")) {
    form.reset();
    filter();
  }
  if (target.matches("article")) {
    for (const details of target.querySelectorAll("details")) details.open = true;
  }
  target.scrollIntoView();
}

let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
});
addEventListener("hashchange", () => reveal(location.hash));
addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (link) reveal(link.hash);
});
form.addEventListener("change", () => {
  filter();
  if (form.getBoundingClientRect().top <= 0) {
    scrollTo(0, scrollY + document.getElementById("findings").getBoundingClientRect().bottom);
  }
});
form.hidden = false;
filter();
reveal(location.hash);
