"use strict";
const form = document.getElementById("claims");
const [search, paper, verdict] = form.elements;
const claims = [...document.querySelectorAll(".claim")];

// Formulas have italic letters of their own, and names have accents: both fold to plain letters.
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const texts = new Map();
function searched(article) {
  if (!texts.has(article)) {
    const stated = [...article.children].filter((part) => !part.matches(".proof"));
    texts.set(article, plain(stated.map((part) => part.textContent).join(" ")));
  }
  return texts.get(article);
}

function filter() {
  const words = plain(search.value).split(/\s+/).filter(Boolean);
  for (const section of document.querySelectorAll(".paper, .cited")) {
    const otherPaper = paper.value !== "" && section.dataset.paper !== paper.value;
    for (const article of section.querySelectorAll("article")) {
      const otherVerdict = verdict.value !== "" && article.dataset.verdict !== verdict.value;
      const found = words.every((word) => searched(article).includes(word));
      article.hidden = otherPaper || otherVerdict || !found;
    }
    section.hidden = !section.querySelector("article:not([hidden])");
  }
  const shown = claims.filter((claim) => !claim.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${claims.length}`;
}

// A link must lead somewhere even when a filter or a fold hides its target.
function reveal(hash) {
  const target = document.getElementById(decodeURIComponent(hash.slice(1)));
  if (!target) return;
  if (target.closest("[hidden]")) {
    form.reset();
    filter();
  }
  const folds = target.matches("article") ? target.querySelectorAll(".proof") : [];
  for (const details of [target.closest("details"), ...folds]) if (details) details.open = true;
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
for (const event of ["input", "change"]) {
  form.addEventListener(event, () => {
    filter();
    if (form.getBoundingClientRect().top <= 0) {
      scrollTo(0, scrollY + form.previousElementSibling.getBoundingClientRect().bottom);
    }
  });
}
form.addEventListener("submit", (event) => event.preventDefault());
form.hidden = false;
filter();
reveal(location.hash);
