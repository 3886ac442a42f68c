// The loader as a protocol engine, so that it can be graded:
//
//   qomn conform -- node engine.mjs qomn
//
// `qomn` compiles each source. Inputs, evaluation and responses are the loader's and the module's.

import { spawnSync } from "node:child_process";

import { load } from "./qomn.mjs";

/** @typedef {(line: string) => string} Answer */

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const MOST_PLANS = 1000;
const qomn = process.argv[2] ?? "qomn";

/** @type {(source: string, plan: string) => Promise<Answer>} */
async function prepare(source, plan) {
  const options = { input: source, maxBuffer: Infinity };
  // An argument cannot hold a NUL, and neither can the name of any plan.
  const name = plan.replaceAll("\0", "?");
  const compiled = spawnSync(qomn, ["compile", "--emit", "wasm", "--", "-", name], options);
  if (compiled.error) throw compiled.error;
  if (compiled.status === 0) return answerer(await load(compiled.stdout));

  // No module, so the answer is the front end's: a static error, or `plan_not_found`.
  const input = JSON.stringify({ source, plan, inputs: {} });
  const refusal = spawnSync(qomn, ["engine"], { input, encoding: "utf8" }).stdout.trimEnd();
  const response = JSON.parse(refusal);
  if ("plan" in response && response.error !== "plan_not_found") throw new Error(String(compiled.stderr));
  return () => refusal;
}

/**
 * `JSON.parse` rounds every number, so the line is read again for an i64, with numbers as strings.
 * @type {(plan: import("./qomn.mjs").Plan) => Answer}
 */
function answerer({ description, json }) {
  const integers = description.parameters.filter(({ type }) => type === "i64");
  const quoted = (/** @type {string} */ token) => (token.startsWith('"') ? token : `"${token}"`);
  return (line) => {
    const { inputs = {} } = JSON.parse(line);
    const given = integers.filter(({ name }) => typeof inputs[name] === "number");
    const written = given.length && JSON.parse(line.replace(STRING_OR_NUMBER, quoted)).inputs;
    for (const { name } of given) inputs[name] = integer(written[name]);
    return json(inputs);
  };
}

/**
 * The integer that a JSON number is, or NaN, which the loader refuses.
 * @type {(text: string) => bigint | number}
 */
function integer(text) {
  const [mantissa, exponent = "0"] = text.toLowerCase().split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  const digits = whole + fraction;
  const end = [...digits].findLastIndex((digit) => digit > "0") + 1;
  const zeros = Number(exponent) + whole.length - end;
  if (end === 0) return 0n;
  return zeros < 0 || zeros > 19 ? NaN : BigInt(digits.slice(0, end)) * 10n ** BigInt(zeros);
}

/**
 * Only LF ends a request. `node:readline` also splits at CR and, from Node 24, at U+2028.
 * @type {(input: AsyncIterable<string>) => AsyncGenerator<string>}
 */
async function* lines(input) {
  let open = "";
  for await (const chunk of input) {
    const pieces = chunk.split("\n");
    pieces[0] = open + pieces[0];
    open = pieces.pop() ?? "";
    yield* pieces;
  }
  if (open) yield open;
}

/** @type {Map<string, Answer>} */
const prepared = new Map();
for await (const line of lines(process.stdin.setEncoding("utf8"))) {
  const { source, plan } = JSON.parse(line);
  const key = JSON.stringify([source, plan]);
  const answer = prepared.get(key) ?? (await prepare(source, plan));
  if (prepared.size === MOST_PLANS) prepared.clear();
  prepared.set(key, answer);
  console.log(answer(line));
}
