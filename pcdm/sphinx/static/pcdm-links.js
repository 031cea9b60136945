// Choosing a formula highlights the sentences that it rests on, and the reverse.
"use strict";
(() => {
  // Sphinx marks the words that were searched for, and fails on any in a picture that are not drawn.
  for (const unseen of document.querySelectorAll("svg :is(title, desc, style)")) unseen.classList.add("nohighlight");

  const sentencesOf = (tied) =>
    [...tied.querySelectorAll(".pcdm-rests a")]
      .map((link) => document.getElementById(link.hash.slice(1))?.closest(".pcdm-sentence"))
      .filter(Boolean);
  const links = [...document.querySelectorAll(".pcdm-tied")].flatMap((tied) =>
    sentencesOf(tied).map((sentence) => [tied, sentence]),
  );
  for (const element of links.flat()) element.tabIndex = -1; // the keyboard reaches each by its links

  function choose(target) {
    const chosen = target?.closest(".pcdm-tied, .pcdm-sentence");
    for (const old of document.querySelectorAll(".pcdm-chosen")) old.classList.remove("pcdm-chosen");
    for (const pair of links.filter((pair) => pair.includes(chosen))) {
      for (const element of pair) element.classList.add("pcdm-chosen");
    }
    // The words have a column that scrolls by itself.
    const column = chosen?.closest(".pcdm-beside")?.querySelector(".pcdm-legal-text");
    const first = column?.querySelector(".pcdm-chosen");
    if (first && !column.contains(chosen)) column.scrollTop = first.offsetTop - 40;
  }
  const follow = () => choose(document.getElementById(location.hash.slice(1)));
  document.addEventListener("click", (event) => choose(event.target));
  document.addEventListener("focusin", (event) => choose(event.target));
  addEventListener("hashchange", follow);
  follow();
})();
