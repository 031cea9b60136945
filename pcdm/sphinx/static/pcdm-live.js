// Lets a reader change inputs and options, and keeps every figure on the page in step.
"use strict";
(() => {
  const { about, called, evaluate, read, saved, shown } = pcdmEngine;
  const { MIXED, button, element: panel, field, fill, make, parts } = pcdmPanel;
  const MOST_UNDONE = 50;
  const untouched = () => ({ dataset: "worked", typed: {}, options: { ...pcdmData.options }, claim: null });
  const all = (selector) => [...document.querySelectorAll(selector)];
  const numbers = (digits) => new Map([...digits].map(([name, text]) => [name, Number(text)]));
  const items = (texts) => texts.map((text) => make("li", {}, text));
  const worked = pcdmData.datasets.worked;
  const original = evaluate(worked, pcdmData.options, numbers(Object.entries(worked.values)));

  // The changes follow the reader to other pages and tabs, where the browser allows it.
  function remembered(key, value, storage = "localStorage") {
    try {
      if (value === undefined) return JSON.parse(window[storage].getItem(`pcdm ${pcdmData.id} ${key}`));
      window[storage].setItem(`pcdm ${pcdmData.id} ${key}`, JSON.stringify(value));
    } catch {}
    return null;
  }

  let state = remembered("state") ?? untouched();
  let earlier = remembered("earlier") ?? [];
  let digits = new Map();
  let builtFor, lastTyped;
  const dataset = () => pcdmData.datasets[state.dataset];

  function fieldText(name) {
    const text = dataset().values[name] ?? "";
    const isMoney = about(name).unit.startsWith("£");
    const settings = { maximumSignificantDigits: 10, useGrouping: isMoney };
    return text && Number(text).toLocaleString("en-GB", settings).replace(/\d/, isMoney ? "£$&" : "$&");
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

  // The reading that has these answers, or else the page's own and the answers that are not its.
  function reading() {
    const others = (name) => Object.entries(state.options).filter(([question, option]) => pcdmData.readings[name][question] !== option);
    const exact = Object.keys(pcdmData.readings).find((name) => !others(name).length);
    return { name: exact ?? pcdmData.reading, answers: others(exact ?? pcdmData.reading).map((pair) => pair.join("=")) };
  }

  function calculate() {
    const bad = new Map();
    digits = new Map(Object.entries(dataset().values));
    for (const [name, text] of Object.entries(state.typed)) {
      try {
        digits.set(name, String(read(name, text)));
      } catch (error) {
        bad.set(name, error.message);
      }
    }
    const run = evaluate(dataset(), state.options, numbers(digits));
    const zeros = Object.keys(state.typed).filter((name) => Number(digits.get(name)) === 0);
    const causes = run.problems.length ? zeros.map((name) => `“${called(name)}” is zero.`) : [];
    const idle = Object.keys(state.typed).filter((name) => run.needed && !run.needed.has(name) && Number(digits.get(name)) !== Number(dataset().values[name]));
    const notes = [...idle.map((name) => `Changing “${called(name)}” has no effect, because no discount depends on it.`), ...run.notes];
    return { ...run, bad, notes, problems: bad.size ? [...bad.values()] : [...causes, ...run.problems] };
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

  function showFields(run, moved, typing) {
    const inputs = new Set(dataset().inputs);
    for (const input of all("input[data-input]")) {
      const name = input.dataset.input;
      if (input !== typing) input.value = inputs.has(name) ? (state.typed[name] ?? fieldText(name)) : "not used";
      if (about(name).presumedFrom) input.placeholder = `presumed ${run.values.get(name) ?? ""}`;
      input.disabled = !inputs.has(name);
      input.ariaInvalid = run.bad.has(name);
      input.title = run.bad.get(name) ?? "";
      input.classList.toggle("pcdm-moved", moved.includes(name));
    }
  }

  function showOptions() {
    const { name, answers } = reading();
    parts.reading.value = answers.length ? MIXED : name;
    for (const select of parts.questions) {
      select.value = state.options[select.name];
      select.classList.toggle("pcdm-moved", select.value !== pcdmData.options[select.name]);
    }
    for (const box of all("[data-question]")) box.hidden = state.options[box.dataset.question] !== box.dataset.option;
    for (const span of all("[data-model]")) {
      span.textContent = span.textContent.replace(/, \w+ reading(, [\w-]+=[\w-]+)*/, [`, ${name} reading`, ...answers].join(", "));
    }
    const command = pcdmData.command.replace(/--reading \w+/, `--reading ${name}`);
    parts.replay.textContent = ["pcdm run dataset.json", command, ...answers.map((answer) => `--read ${answer}`)].join(" ");
  }

  // A figure that only the claim has cannot follow a change, so it is shown until there is one.
  function showClaim(run) {
    const figures = (state.claim?.figures ?? []).flatMap(([name, title, text]) => {
      if (!run.values.has(name)) return state.claim.isEdited ? [] : [make("li", {}, `${title}: ${text}`)];
      const span = make("span", {});
      span.dataset.figure = name;
      return [make("li", {}, `${title}: `, span)];
    });
    const caption = state.claim?.isEdited ? "These figures have changed since they were loaded, and may no longer refute this" : "A counterexample to";
    const lead = state.claim ? [make("p", {}, `${caption}: ${state.claim.statement}`)] : [];
    parts.claim.replaceChildren(...lead, make("ul", {}, ...figures));
  }

  function show(typing) {
    if (builtFor !== state.dataset) fill(dataset(), show);
    builtFor = state.dataset;
    const run = calculate();
    const isMoved = (name) => run.bad.has(name) || Number(digits.get(name)) !== Number(dataset().values[name]);
    const moved = Object.keys(state.typed).filter(isMoved);
    const options = Object.entries(state.options).filter(([name, option]) => option !== pcdmData.options[name]);
    const isChanged = state.dataset !== "worked" || moved.length + options.length > 0;
    const whose = (part) => dataset()[part] + (moved.length + options.length ? ", as changed" : "");
    showClaim(run);
    showFields(run, moved, typing);
    showOptions();
    for (const span of all("span[data-figure]")) showFigure(span, run);
    for (const span of all("span[data-fitted]")) span.hidden = !isFitted(span.dataset.fitted);
    for (const span of all("[data-subject]")) span.textContent = whose(span.dataset.subject);
    for (const list of all(".pcdm-discounts .pcdm-live-notes")) list.replaceChildren(make("ul", { className: "pcdm-notes" }, ...items(run.problems.length ? run.problems : run.notes)));
    parts.problems.replaceChildren(...items(run.problems));
    parts.notes.replaceChildren(...items(run.problems.length ? [] : run.notes));
    parts.title.textContent = `${whose("title")}. Type a value such as -£20m or 50%.`;
    const changes = [...moved.map((name) => `${called(name)} = ${state.typed[name]}`), ...options.map((pair) => pair.join(" = "))];
    parts.changes.textContent = changes.length ? `Changed: ${changes.join("; ")}.` : "";
    parts.save.disabled = run.bad.size > 0;
    parts.undo.disabled = !earlier.length;
    document.body.classList.toggle("pcdm-changed", isChanged);
    // With the panel closed, this is the only place for a note that the reader's changes have caused.
    const caused = run.notes.filter((note) => !original.notes.includes(note));
    const urgent = caused.filter((note) => /Check|no effect/.test(note));
    parts.alarm.textContent = run.problems[0] ?? (isChanged ? [`Showing ${whose("name")}.`, ...(urgent.length ? urgent : caused).slice(0, 2)].join(" ") : "");
  }

  function keep(typing) {
    remembered("state", state);
    remembered("earlier", earlier);
    show(typing);
  }

  // All that is typed into one field at a sitting is one step to undo.
  function change(changes, typing) {
    if (!typing || typing.dataset.input !== lastTyped) earlier = [...earlier.slice(1 - MOST_UNDONE), state];
    lastTyped = typing?.dataset.input;
    state = { ...state, claim: state.claim && { ...state.claim, isEdited: true }, ...changes };
    keep(typing);
  }

  function undo() {
    state = earlier.pop();
    lastTyped = undefined;
    keep();
  }

  function catchUp() {
    state = remembered("state") ?? state;
    earlier = remembered("earlier") ?? earlier;
    show();
  }

  for (const span of all("span[data-figure]")) {
    if (worked.inputs.includes(span.dataset.figure)) span.replaceWith(field(span.dataset.figure));
  }
  for (const span of all("[data-counterexample]")) {
    span.append(button("Load this counterexample"));
    span.lastChild.onclick = () => {
      change({ dataset: "example", ...JSON.parse(span.dataset.counterexample) });
      panel.open = true;
      panel.scrollTop = 0;
    };
  }
  document.addEventListener("input", ({ target }) => {
    if (target.dataset.input) change({ typed: { ...state.typed, [target.dataset.input]: target.value } }, target);
  });
  for (const select of parts.questions) select.onchange = () => change({ options: { ...state.options, [select.name]: select.value } });
  parts.reading.onchange = () => change({ options: { ...pcdmData.readings[parts.reading.value] } });
  parts.undo.onclick = undo;
  parts.reset.onclick = () => change(untouched());
  parts.save.onclick = download;

  const invites = pcdmData.isOpen && matchMedia("(min-width: 67em)").matches && all(".pcdm-discounts, .pcdm-answer").length > 0;
  panel.open = remembered("open", undefined, "sessionStorage") ?? invites;
  panel.firstChild.onclick = () => void remembered("open", !panel.open, "sessionStorage");
  document.body.prepend(panel);
  // The page and its side bars end where the panel starts, so that it covers nothing for good.
  new ResizeObserver(() => document.documentElement.style.setProperty("--pcdm-panel", `${panel.offsetHeight}px`)).observe(panel);
  show();
  addEventListener("pageshow", (event) => event.persisted && catchUp());
  addEventListener("storage", catchUp);
})();
