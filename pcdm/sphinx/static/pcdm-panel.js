// Builds the panel in which a reader changes inputs and options. pcdm-live.js gives it life.
"use strict";
const pcdmPanel = (() => {
  const { about, called } = pcdmEngine;
  const MIXED = "a mixture";

  // Text goes in as text nodes alone, so nothing can become markup.
  function make(tag, properties, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  }

  function grouped(items, keyOf) {
    const groups = new Map();
    for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
    return groups;
  }

  const button = (words) => make("button", { type: "button" }, words);
  const labelled = (words, control) => make("label", {}, make("span", {}, words), control);
  const choice = (name, options) => make("select", { name }, ...options.map((option) => new Option(option)));

  function field(name) {
    const input = make("input", { type: "text", autocomplete: "off", spellcheck: false, ariaLabel: called(name) });
    input.dataset.input = name;
    return input;
  }

  function discountTable(results) {
    const rows = grouped(results, ([category]) => category);
    const cell = ([, user, name]) => {
      const span = make("span", { title: user });
      Object.assign(span.dataset, { figure: name, style: about(name).unit === "fraction" ? "percent" : "" });
      return make("td", {}, span);
    };
    const heads = (cells) => make("tr", {}, make("td", {}), ...cells.map(([, user]) => make("th", { scope: "col" }, user)));
    const columns = [...rows.values()].map((cells) => cells.map(([, user]) => user).join());
    return make("table", {}, ...[...rows].flatMap(([category, cells], place) => [
      ...(columns[place] === columns[place - 1] ? [] : [heads(cells)]),
      make("tr", {}, make("th", { scope: "row" }, category), ...cells.map(cell)),
    ]));
  }

  const parts = {
    alarm: make("span", { className: "pcdm-alarm" }),
    title: make("p", { className: "pcdm-aside" }),
    table: make("div", {}),
    claim: make("div", { className: "pcdm-failing" }),
    fields: make("div", {}),
    problems: make("ul", { className: "pcdm-problems", role: "alert" }),
    notes: make("ul", { className: "pcdm-notes", role: "status" }),
    reading: choice("reading", [...Object.keys(pcdmData.readings), MIXED]),
    questions: pcdmData.questions.map(([name, , options]) => choice(name, options)),
    changes: make("p", { className: "pcdm-aside" }),
    undo: button("Undo"),
    reset: button("Reset"),
    save: button("Download the dataset"),
    replay: make("p", { className: "pcdm-aside" }),
  };
  parts.reading.lastChild.disabled = true;

  // Messages come after the fields, so that one which appears moves no field.
  const element = make("details", { className: "pcdm-panel" },
    make("summary", {}, "Try your own figures", parts.alarm),
    make("div", { className: "pcdm-columns" },
      make("div", {}, parts.claim, parts.fields, parts.problems),
      make("div", {}, parts.title, parts.table),
      make("div", {},
        make("p", {}, parts.undo, " ", parts.reset, " ", parts.save),
        labelled("Reading", parts.reading),
        make("details", {}, make("summary", {}, "Open questions"),
          ...pcdmData.questions.map(([, title], place) => labelled(title, parts.questions[place]))),
        parts.notes, parts.changes, parts.replay,
      ),
    ),
  );

  function fill({ inputs, results }, onPick) {
    const other = field(inputs.includes(pcdmData.cost) ? pcdmData.cost : inputs[0]);
    const picker = make("select", { ariaLabel: "A cost, or any other input" }, ...[...grouped(inputs, about)].map(([{ title, unit }, names]) =>
      make("optgroup", { label: `${title} (${unit})` }, ...names.map((name) => new Option(called(name), name)))));
    picker.value = other.dataset.input;
    picker.onchange = () => {
      other.dataset.input = picker.value;
      other.ariaLabel = called(picker.value);
      onPick();
    };
    const featured = pcdmData.featured.flatMap((quantity) => inputs.filter((name) => name.split("[")[0] === quantity));
    const fields = featured.map((name) => labelled(`${called(name)} (${about(name).unit})`, field(name)));
    parts.fields.replaceChildren(...fields, make("div", { className: "pcdm-any" }, picker, other));
    parts.table.replaceChildren(discountTable(results));
  }

  return { MIXED, button, element, field, fill, make, parts };
})();
