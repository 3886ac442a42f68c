// The cost of the loader's correctly rounded functions against the host's `Math`: node cost.mjs [QOMN]

import { execFileSync } from "node:child_process";

import { exact, load } from "./qomn.mjs";

/** @typedef {(a: number, b: number) => unknown} Work */

const NAMES = /** @type {const} */ (["log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "pow"]);
const ROUNDS = 21;
const inputs = Array.from({ length: 5000 }, Math.random);

/** @type {(work: Work) => number} */
function nanoseconds(work) {
  const start = performance.now();
  const results = inputs.map((a, index) => work(a, inputs.at(index - 1) ?? 0));
  return ((performance.now() - start) * 1e6) / results.length;
}

/**
 * The two take turns, and the pair with the median ratio counts.
 * @type {(ours: Work, hosts: Work) => string}
 */
function compare(ours, hosts) {
  const pairs = Array.from({ length: ROUNDS }, () => [nanoseconds(ours), nanoseconds(hosts)]);
  const [a, b] = pairs.sort((x, y) => x[0] / x[1] - y[0] / y[1])[ROUNDS >> 1];
  return `${(a / b).toFixed(1)} (${a.toFixed(0)} ns)`;
}

console.log("| Function | Alone | In a call of a plan |\n|---|--:|--:|");
for (const name of NAMES) {
  const input = `plan_t(a: f64, b: f64) {
    meta { standard: "s", source: "s", domain: "civil", version: "2.2", }
    let z = ${name}(${exact[name].length === 2 ? "a, b" : "a"}); output z label "z"; }`;
  const bytes = execFileSync(process.argv[2] ?? "qomn", ["compile", "-", "--emit", "wasm"], { input });
  const [ours, hosts] = [await load(bytes), await load(bytes, { [name]: Math[name] })];
  const inPlan = compare((a, b) => ours.call({ a, b }), (a, b) => hosts.call({ a, b }));
  console.log(`| \`${name}\` | ${compare(exact[name], Math[name])} | ${inPlan} |`);
}
