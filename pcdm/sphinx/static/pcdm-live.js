// Lets a reader change inputs and options, and keeps every figure on the page in step.
"use strict";
(() => {
  const { about, evaluate, read, saved, shown } = pcdmEngine;
  const untouched = () => ({ dataset: "worked", typed: {}, options: { ...pcdmData.options } });
  const all = (selector) => [...document.querySelectorAll(selector)];
  const numbers = (digits) => new Map([...digits].map(([name, text]) => [name, Number(text)]));
  const worked = pcdmData.datasets.worked;
  const original = evaluate(worked, pcdmData.options, numbers(Object.entries(worked.values)));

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
  const button = (words, onclick) => make("button", { type: "button", onclick }, words);

  // The changes follow the reader from page to page, where the browser allows it.
  function remembered(key, value) {
    try {
      if (value === undefined) return JSON.parse(sessionStorage.getItem(`pcdm ${pcdmData.id} ${key}`));
      sessionStorage.setItem(`pcdm ${pcdmData.id} ${key}`, JSON.stringify(value));
    } catch {}
    return null;
  }
  let state = remembered("state") ?? untouched();
  let digits = new Map();
  const dataset = () => pcdmData.datasets[state.dataset];

  function field(name) {
    const input = make("input", { type: "text", autocomplete: "off", spellcheck: false, ariaLabel: name });
    input.dataset.input = name;
    input.oninput = () => change({ typed: { ...state.typed, [input.dataset.input]: input.value } }, input);
    return input;
  }
  function fieldText(name) {
    const text = dataset().values[name] ?? "";
    const isMoney = about(name).unit.startsWith("£");
    const settings = { maximumSignificantDigits: 10, useGrouping: isMoney };
    return text && Number(text).toLocaleString("en-GB", settings).replace(/\d/, isMoney ? "£$&" : "$&");
  }
  function labelled(name) {
    const { title, unit, labels } = about(name);
    return make("label", {}, make("span", {}, `${[title, ...(labels[name] ?? [])].join(", ")} (${unit})`), field(name));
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

  function isFitted(name) {
    return name in dataset().fitted && Number(digits.get(name)) === Number(dataset().values[name]);
  }

  function download() {
    const heading = { ...dataset().heading };
    if (Object.keys(state.typed).length) heading.version = `${heading.version} (changed)`.trim();
    const marks = Object.entries(dataset().fitted).filter(([name]) => isFitted(name));
    if (marks.length) heading.fitted = Object.fromEntries(marks);
    const href = URL.createObjectURL(new Blob([saved(heading, digits)], { type: "application/json" }));
    make("a", { href, download: "dataset.json" }).click();
  }

  const parts = {
    title: make("p", { className: "pcdm-aside" }),
    alarm: make("span", { className: "pcdm-problems pcdm-alarm" }),
    table: make("div", {}),
    problems: make("ul", { className: "pcdm-problems", role: "alert" }),
    notes: make("ul", { className: "pcdm-notes", role: "status" }),
    fields: make("div", {}),
    changes: make("p", { className: "pcdm-aside" }),
    save: button("Download the dataset", download),
    replay: make("p", { className: "pcdm-aside" }),
  };
  const choices = pcdmData.questions.map(([name, title, options]) => {
    const select = make("select", { name }, ...options.map((option) => new Option(option)));
    select.onchange = () => change({ options: { ...state.options, [name]: select.value } });
    return [make("label", {}, make("span", {}, title), select), select];
  });
  const panel = make("details", { className: "pcdm-panel" },
    make("summary", {}, "Try your own figures", parts.alarm),
    make("div", { className: "pcdm-results" }, parts.table, parts.problems),
    parts.title, parts.fields, parts.notes,
    make("details", {}, make("summary", {}, "Open questions"), ...choices.map(([label]) => label)),
    parts.changes,
    make("p", {}, button("Reset", () => change(untouched())), " ", parts.save),
    parts.replay,
  );

  let builtFor;
  function buildPanel() {
    const { inputs, results } = dataset();
    const other = field(inputs.includes(pcdmData.cost) ? pcdmData.cost : inputs[0]);
    const groups = grouped(inputs, about);
    const picker = make("select", { ariaLabel: "A cost, or any other input" }, ...[...groups].map(([{ title, unit }, names]) =>
      make("optgroup", { label: `${title} (${unit})` }, ...names.map((name) => new Option(name, name)))));
    picker.value = other.dataset.input;
    picker.onchange = () => {
      other.dataset.input = other.ariaLabel = picker.value;
      show();
    };
    const featured = pcdmData.featured.flatMap((quantity) => inputs.filter((name) => name.split("[")[0] === quantity));
    parts.fields.replaceChildren(...featured.map(labelled), make("div", { className: "pcdm-any" }, picker, other));
    parts.table.replaceChildren(discountTable(results));
    builtFor = state.dataset;
  }

  function calculate() {
    const problems = new Map();
    digits = new Map(Object.entries(dataset().values));
    for (const [name, text] of Object.entries(state.typed)) {
      try {
        digits.set(name, String(read(name, text)));
      } catch (error) {
        problems.set(name, error.message);
      }
    }
    const run = evaluate(dataset(), state.options, numbers(digits));
    return { ...run, bad: problems, problems: problems.size ? [...problems.values()] : run.problems };
  }

  function showFigure(span, run) {
    const { figure: name, style } = span.dataset;
    const value = run.problems.length ? NaN : run.values.get(name);
    const known = Number.isFinite(value);
    const isGiven = digits.has(name) && run.steps.get(name);
    const formulas = [run, original].map(({ steps }) => JSON.stringify(steps.get(name)?.[0]));
    const aside = isGiven ? " (given, not calculated)" : formulas[0] !== formulas[1] ? " (by another formula)" : "";
    const limit = known && run.limits.get(name);
    span.replaceChildren(known ? shown(name, value, style) + (style ? "" : aside) : "no value");
    if (limit) span.append(" ", make("mark", {}, limit));
    span.dataset.value = known ? value : "";
    span.classList.toggle("pcdm-moved", known && !(Math.abs(value - original.values.get(name)) <= 1e-13 * Math.abs(value)));
  }

  function show(typing) {
    if (builtFor !== state.dataset) buildPanel();
    const run = calculate();
    const inputs = new Set(dataset().inputs);
    const isMoved = (name) => run.bad.has(name) || Number(digits.get(name)) !== Number(dataset().values[name]);
    const moved = Object.keys(state.typed).filter(isMoved);
    const options = Object.entries(state.options).filter(([name, option]) => option !== pcdmData.options[name]);
    const isChanged = state.dataset !== "worked" || moved.length + options.length > 0;
    const items = (texts) => texts.map((text) => make("li", {}, text));

    for (const span of all("span[data-figure]")) showFigure(span, run);
    for (const span of all("span[data-fitted]")) span.hidden = !isFitted(span.dataset.fitted);
    for (const input of all("input[data-input]")) {
      const name = input.dataset.input;
      if (input !== typing) input.value = inputs.has(name) ? (state.typed[name] ?? fieldText(name)) : "not used";
      input.disabled = !inputs.has(name);
      input.ariaInvalid = run.bad.has(name);
      input.title = run.bad.get(name) ?? "";
      input.classList.toggle("pcdm-moved", moved.includes(name));
    }
    for (const [, select] of choices) {
      select.value = state.options[select.name];
      select.classList.toggle("pcdm-moved", select.value !== pcdmData.options[select.name]);
    }
    for (const span of all("[data-subject]")) span.textContent = dataset()[span.dataset.subject] + (isChanged ? ", as changed" : "");
    for (const span of all("[data-options]")) span.textContent = options.map((pair) => `, ${pair.join("=")}`).join("");
    for (const list of all(".pcdm-discounts .pcdm-live-notes")) list.replaceChildren(make("ul", { className: "pcdm-notes" }, ...items(run.problems.length ? run.problems : run.notes)));
    parts.problems.replaceChildren(...items(run.problems));
    parts.notes.replaceChildren(...items(run.problems.length ? [] : run.notes));
    parts.title.textContent = `${dataset().title}. Type a value such as -£20m or 50%.`;
    const changes = [...moved.map((name) => `${name} = ${state.typed[name]}`), ...options.map((pair) => pair.join(" = "))];
    parts.changes.textContent = changes.length ? `Changed: ${changes.join("; ")}.` : "";
    parts.replay.textContent = ["pcdm run dataset.json", pcdmData.command, ...options.map((pair) => `--read ${pair.join("=")}`)].join(" ");
    parts.save.disabled = run.bad.size > 0;
    document.body.classList.toggle("pcdm-changed", isChanged);
    parts.alarm.textContent = run.problems[0] ?? "";
  }

  function change(changes, typing) {
    state = { ...state, ...changes };
    remembered("state", state);
    show(typing);
  }

  for (const span of all("span[data-figure]")) {
    if (worked.inputs.includes(span.dataset.figure)) span.replaceWith(field(span.dataset.figure));
  }
  for (const span of all("[data-counterexample]")) {
    span.append(button("Load this counterexample", () => {
      change({ dataset: "example", ...JSON.parse(span.dataset.counterexample) });
      panel.open = true;
    }));
  }
  const invites = matchMedia("(min-width: 67em)").matches && all(".pcdm-discounts, .pcdm-answer").length > 0;
  panel.open = remembered("open") ?? invites;
  panel.firstChild.onclick = () => void remembered("open", !panel.open);
  document.body.prepend(panel);
  show();
  addEventListener("pageshow", (event) => event.persisted && change(remembered("state") ?? state));
})();
