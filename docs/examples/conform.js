// Answers `pcdm conform` with the evaluator of a site that `pcdm docs` has built.
// Usage: pcdm conform -- node conform.js SITE
"use strict";
const { readFileSync } = require("node:fs");
const { runInThisContext } = require("node:vm");

for (const script of ["pcdm-data.js", "pcdm-engine.js"]) {
  runInThisContext(readFileSync(`${process.argv[2]}/_static/${script}`, "utf8"));
}

// {"unit": "GWh", "LV": 17200} gives units_distributed[LV], and {"value": 1450} gives losses.
function* figures(name, branch, labels = []) {
  for (const [label, value] of Object.entries(branch)) {
    if (typeof value === "object") yield* figures(name, value, [...labels, label]);
    else if (label === "value") yield [name, value];
    else if (label !== "unit") yield [`${name}[${[...labels, label].join(", ")}]`, value];
  }
}

function reply({ id, dataset }) {
  const tables = Object.entries(dataset).filter(([, value]) => typeof value === "object");
  const inputs = new Map(tables.flatMap(([name, table]) => [...figures(name, table)]));
  const { results } = Object.values(pcdmData.datasets)[0];
  const form = "capex" in dataset ? "full" : "totals";
  if (!pcdmData.methods[form]) return { id, skipped: true }; // a site has only its datasets' forms
  const layout = { form, results, spare: [], unsettled: [] };
  const { values, problems } = pcdmEngine.evaluate(layout, pcdmData.options, inputs);
  if (problems.length) return { id, undefined: true }; // a divisor is zero, or within rounding of it
  const discounts = {};
  for (const [category, endUser, name] of results) (discounts[category] ??= {})[endUser] = values.get(name);
  return { id, discounts };
}

for (const line of readFileSync(0, "utf8").split("\n").filter(Boolean)) {
  console.log(JSON.stringify(reply(JSON.parse(line))));
}
