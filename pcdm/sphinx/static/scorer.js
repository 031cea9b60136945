// Sphinx's own weights for a search, and a lift for a name that starts with the words sought.
var Scorer = {
  objNameMatch: 11, objPartialMatch: 6, objPrio: { 0: 15, 1: 5, 2: -5 }, objPrioDefault: 0,
  title: 15, partialTitle: 7, term: 5, partialTerm: 2,
  score([, title, , , score]) {
    const sought = (new URLSearchParams(location.search).get("q") ?? "").trim().toLowerCase();
    return title.toLowerCase().startsWith(sought) ? score + 20 + (80 * sought.length) / title.length : score;
  },
};
