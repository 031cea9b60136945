// Evaluates the terms in pcdm-data.js, and reads and writes numbers. It holds no formula.
"use strict";
const pcdmEngine = (() => {
  const about = (name) => pcdmData.quantities[name.split("[")[0]];
  const called = (name) => [about(name).title, ...(about(name).labels[name] ?? [])].join(", ");
  const fill = (message, parts) => message.replace(/\{(\w+)\}/g, (_, key) => parts[key]);
  const briefly = (items, most) =>
    items.slice(0, most).join("; ") + (items.length > most ? `; and ${items.length - most} more` : "");

  // Shewchuk's sum keeps every rounding error, so that a total is rounded only once.
  function total(terms) {
    let partials = [];
    for (let x of terms) {
      const kept = [];
      for (let y of partials) {
        if (Math.abs(x) < Math.abs(y)) [x, y] = [y, x];
        const high = x + y;
        if (y - (high - x)) kept.push(y - (high - x));
        x = high;
      }
      partials = [...kept, x];
    }
    return partials.reduceRight((sum, part) => sum + part, 0);
  }

  // A running error analysis: each number `x` comes with a bound on how far it is from the exact one.
  // The page has no exact arithmetic to fall back on, so where that is too far it says so.
  const ROUNDOFF = 2 ** -52; // twice the least that would do, to cover the bounds' own rounding
  const TOLERANCE = 1e-9; // for a result, relative to its size if that is above 1
  const SHOWN_TOLERANCE = 1e-6; // for any other figure, which is shown to six digits
  const NO_VALUE = { x: NaN, error: 0 };
  const UNSURE = { x: NaN, error: Infinity };
  const CANNOT_TELL = "These figures cancel so closely that this page cannot tell the result from rounding. Download them and use pcdm run, which can.";
  const rounded = (x, error = 0) => ({ x, error: error + ROUNDOFF * Math.abs(x) });
  const isWithin = ({ x, error }, tolerance) => error <= tolerance * Math.max(1, Math.abs(x));
  const underflow = (a, b) => (a.x && b.x ? Number.MIN_VALUE : 0);

  function either(x, a, b) {
    const isClear = Math.abs(a.x - b.x) > a.error + b.error;
    return { x, error: isClear ? (x === a.x ? a : b).error : Math.max(a.error, b.error) };
  }
  function quotient(a, b) {
    if (Math.abs(b.x) <= b.error) return b.error ? UNSURE : NO_VALUE;
    const x = a.x / b.x;
    return rounded(x, (a.error + Math.abs(x) * b.error) / (Math.abs(b.x) - b.error) + underflow(a, b));
  }
  const OPERATIONS = {
    "+": ([a, b]) => rounded(a.x + b.x, a.error + b.error),
    "-": ([a, b]) => rounded(a.x - b.x, a.error + b.error),
    "*": ([a, b]) => rounded(a.x * b.x, a.error * (Math.abs(b.x) + b.error) + Math.abs(a.x) * b.error + underflow(a, b)),
    "/": ([a, b]) => quotient(a, b),
    min: ([a, b]) => either(Math.min(a.x, b.x), a, b),
    max: ([a, b]) => either(Math.max(a.x, b.x), a, b),
    total: (parts) => rounded(total(parts.map(({ x }) => x)), total(parts.map(({ error }) => error))),
  };

  function dividesByZero(name, divisors) {
    const titles = [...new Set(divisors.map((each) => (divisors.length > 1 ? about(each).title : called(each))))];
    const cause = titles.length ? `what it divides by comes to zero (${briefly(titles, 3)})` : "it divides by zero";
    return `“${called(name)}” (${about(name).citation}) cannot be calculated: ${cause}.`;
  }

  // `inputs` maps names to numbers. A figure among them is given, and so is not calculated.
  function evaluate(dataset, options, inputs) {
    const method = pcdmData.methods[dataset.form];
    const variant = method.variants[pcdmData.questions.map(([name]) => options[name]).join(" ")];
    const run = { values: new Map(), limits: new Map(), steps: new Map(), notes: [], problems: [] };
    if (variant.error) return { ...run, problems: [variant.error] };
    run.steps = new Map([...method.steps, ...variant.changed.map((place) => method.pool[place])]);
    for (const name of variant.gone) run.steps.delete(name);
    const figures = new Map();
    const faults = new Map();

    function value(term, owner) {
      if (typeof term === "number") return rounded(term);
      if (typeof term === "string") return figure(term);
      const parts = term.slice(1).map((part) => value(part, owner));
      if (!parts.every(({ x }) => Number.isFinite(x))) return parts.includes(NO_VALUE) ? NO_VALUE : UNSURE;
      const result = OPERATIONS[term[0]](parts);
      const limit = { min: "cap", max: "floor" }[term[0]];
      if (owner && limit && Math.abs(result.x - parts[0].x) > parts[0].error + parts[1].error) run.limits.set(owner, limit);
      if (owner && result === NO_VALUE) {
        if (!faults.has(about(owner))) faults.set(about(owner), owner);
      }
      return result === NO_VALUE || Number.isFinite(result.x) ? result : UNSURE;
    }
    function figure(name) {
      if (!figures.has(name)) {
        const step = run.steps.get(name);
        const { presumedFrom } = step ? {} : about(name);
        const absent = () => (dataset.spare.includes(name) ? 0 : presumedFrom ? Number(figure(presumedFrom).x > 0) : undefined);
        const given = inputs.get(name) ?? absent();
        if (given === undefined && !step) run.problems.push(`The dataset has no figure for “${called(name)}”.`);
        figures.set(name, given === undefined ? (step ? value(step[0], name) : NO_VALUE) : rounded(given));
      }
      return figures.get(name);
    }

    const results = dataset.results.map(([, , name]) => figure(name));
    const needed = new Set(figures.keys());
    const problems = [...run.problems, ...[...faults.values()].map((name) => dividesByZero(name, run.steps.get(name)[1] ?? []))];
    if (!problems.length && !results.every((each) => isWithin(each, TOLERANCE))) problems.push(CANNOT_TELL);
    for (const name of [...inputs.keys(), ...run.steps.keys()]) figure(name);
    const applying = new Map();
    for (const [message, row, through, margin] of method.cautions[variant.cautions]) {
      if (!through.some((name) => needed.has(name) && !dataset.unsettled.includes(name))) continue;
      const { x, error } = value(margin);
      const said = x < -error ? message : x < error ? `Too close for this page to tell: ${message}` : "";
      if (said) applying.set(said, new Set(applying.get(said)).add(row));
    }
    for (const [name, found] of figures) {
      const x = Math.abs(found.x) <= found.error ? 0 : found.x; // never rounding noise in place of a zero
      run.values.set(name, isWithin(found, SHOWN_TOLERANCE) ? x : NaN);
    }
    for (const name of [...dataset.spare, ...dataset.unsettled]) run.values.delete(name);
    const notes = [...applying].map(([message, rows]) => (rows.has("") ? `${message}.` : `${message}: ${briefly([...rows], 3)}.`));
    return { ...run, problems, needed, notes: [...notes, ...againstPresumption(inputs, run.values, needed), ...slips(inputs, needed)] };
  }

  function againstPresumption(inputs, values, needed) {
    return [...inputs].flatMap(([name, stated]) => {
      const from = about(name).presumedFrom;
      const isImplied = values.get(from) > 0;
      if (!from || !needed.has(name) || stated === Number(isImplied)) return [];
      return [`“${called(name)}” is ${stated}, although “${called(from)}” is ${isImplied ? "not " : ""}zero.`];
    });
  }

  function poundsAmongMillions(quantity, inputs, needed) {
    const [least, most, tokens] = pcdmData.asIfInMillions;
    const small = [...inputs].filter(([name, value]) => about(name) === quantity && needed.has(name) && !tokens.includes(value) && Math.abs(value) >= least && Math.abs(value) < most);
    return small.length ? [`Check the unit of ${briefly(small.map(([name, value]) => `“${called(name)}” = ${shown(name, value)}`), 3)}: similar inputs are in the millions.`] : [];
  }

  function slips(inputs, needed) {
    const largest = new Map();
    for (const [name, value] of inputs) {
      const [, most = -1] = largest.get(about(name)) ?? [];
      if (needed.has(name) && Math.abs(value) > most) largest.set(about(name), [name, Math.abs(value)]);
    }
    return [...largest].flatMap(([quantity, [name, most]]) => {
      const [low, high] = quantity.typical;
      const size = most && (low && most < low ? "small" : high && most > high ? "large" : "");
      if (!size && quantity.unit === "£" && most >= 1e6) return poundsAmongMillions(quantity, inputs, needed);
      return size ? [`“${called(name)}” is ${shown(name, inputs.get(name))}, which is very ${size} for a DNO. Check its unit.`] : [];
    });
  }

  const LARGEST_EXPONENT = 200; // far beyond any figure, and well within what a float holds

  // The steps of `parse` in numbers.py, for a decimal point. A test gives both the same strings.
  function written(text, refuse) {
    const { lookAlikes, nil, whole, british, mostDigits } = pcdmData.numbers;
    const plain = [...text].map((letter) => lookAlikes[letter] ?? letter).join("").trim().replace(/^'/, "");
    if (nil.includes(plain.replaceAll("£", "").trim())) return { sign: "", digits: "0", exponent: 0, unit: "" };
    const parts = text.length < mostDigits && new RegExp(`^(?:${whole})$`).exec(plain)?.groups;
    if (!parts || !new RegExp(`^(?:${british})$`).test(parts.digits)) refuse("not a number");
    const { before, digits, exponent = "e0", after } = parts;
    const signs = [before, after].map((side) => side.replace(/[^-+()]/g, "")).join("0");
    if (!["0", "+0", "-0", "0-", "(0)"].includes(signs) || before.split("£").length > 2) refuse("not a number");
    return {
      sign: ["0", "+0"].includes(signs) ? "" : "-",
      digits: digits.replace(/[^0-9.]/g, ""),
      exponent: exponent.slice(1),
      unit: (before.includes("£") ? "£" : "") + after.replace(/[-+()]/g, "").trim(),
    };
  }

  // As `--set` reads a value. It gives the digits in the input's own unit, or throws the message.
  function read(name, text) {
    const { powers, low, high, range, unknownUnit } = about(name);
    const refuse = (message, parts) => {
      throw new RangeError(`${called(name)}: ${fill(pcdmData.messages[message] ?? message, { text: `'${text}'`, ...parts })}`);
    };
    if (!text.trim()) refuse("this is empty. Type a figure, or press Undo.");
    const { sign, digits, exponent, unit } = written(text, refuse);
    const key = unit.toLowerCase().replace(/[ ',]/g, "").replace(/^percent$/, "%");
    if (unit && !Object.hasOwn(powers, key)) refuse(unknownUnit, { unit: `'${unit}'` });
    const power = +exponent + (unit ? powers[key] : 0);
    const value = Number(`${sign}${digits}e${power}`) + 0;
    if (!Number.isFinite(value) || Math.abs(exponent) > LARGEST_EXPONENT) refuse("too large", { value: text });
    if (value < (low ?? value) || value > (high ?? value)) {
      const isPercent = high === 1 && value > 1 && value <= 100 && !key;
      const hint = isPercent ? fill(pcdmData.messages["per cent"], { value, fraction: Number(`${value}e-2`) }) : "";
      refuse("out of range", { value, range, hint });
    }
    return value;
  }

  function shown(name, value, style) {
    if (style === "percent") return `${(value * 100).toFixed(2).replace(/^-(?=0\.00$)/, "")}%`;
    const { unit } = about(name);
    const size = Math.abs(unit === "fraction" ? value * 100 : value);
    const isWhole = size >= 1e5 && size < 1e15 && unit !== "fraction";
    const digits = size.toLocaleString("en-GB", {
      notation: size && (size < 1e-4 || size >= 1e15) ? "scientific" : "standard",
      ...(isWhole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 6 }),
    });
    const suffix = { fraction: "%", "£": "", "£ each": "", number: "", "km or count": "" }[unit] ?? ` ${unit}`;
    return (value < 0 ? "-" : "") + (["£", "£ each"].includes(unit) ? "£" : "") + digits + suffix;
  }

  // The project's own JSON layout. Figures stay text, so that they keep every digit.
  function saved(heading, digits) {
    const tree = Object.assign(Object.create(null), heading);
    for (const [name, text] of digits) {
      const { unit, labels } = about(name);
      let node = (tree[pcdmData.datasetNames[name.split("[")[0]] ?? name.split("[")[0]] ??= Object.assign(Object.create(null), { unit }));
      const path = labels[name] ?? ["value"];
      for (const label of path.slice(0, -1)) node = node[label] ??= Object.create(null);
      node[path.at(-1)] = text;
    }
    return JSON.stringify(tree, null, 2) + "\n";
  }

  return { about, called, evaluate, read, saved, shown };
})();
