// Adds to Sphinx's results the paragraphs that hold the phrase, or the sentence that has the number.
"use strict";
(() => {
  const plain = (text) => ` ${text.toLowerCase().replace(/[^\p{L}\p{N}%]+/gu, " ").trim()} `;
  const result = ([page, anchor, title], score) => [page, title, `#${anchor}`, null, score, page, "title"];
  // Sphinx gives a whole page at most 15, and scorer.js a name that starts with the words over 40.
  const [SENTENCE, PHRASE, WORDS] = [200, 35, 20];

  function found(query) {
    const number = query.trim().toLowerCase();
    if (Object.hasOwn(pcdmIndex.sentences, number)) return [result(pcdmIndex.sentences[number], SENTENCE)];
    const phrase = plain(query);
    const words = phrase.trim().split(" ");
    return pcdmIndex.paragraphs.flatMap((paragraph) => {
      const text = plain(`${paragraph[2]} ${paragraph[3]}`);
      if (!phrase.trim() || !words.every((word) => text.includes(` ${word}`))) return [];
      return [result(paragraph, text.includes(phrase.trimEnd()) ? PHRASE : WORDS)];
    });
  }

  const usual = Search._performSearch;
  // The best result is last.
  Search._performSearch = (query, ...rest) => [...found(query).reverse(), ...usual(query, ...rest)].sort((a, b) => a[4] - b[4]);
})();
