// The loader as a protocol engine, so that it can be graded:
//
//   qomn conform --level full -- node engine.mjs qomn
//
// `qomn` compiles each source. Inputs, evaluation and responses are the loader's and the module's.

import { spawnSync } from "node:child_process";

import { load } from "./qomn.mjs";

/** @typedef {(inputs: Record<string, unknown>) => string} Answer */

const qomn = process.argv[2] ?? "qomn";

/** @type {(source: string, plan: string) => Promise<Answer>} */
async function prepare(source, plan) {
  const options = { input: source, maxBuffer: Infinity };
  // An argument cannot hold a NUL, and neither can the name of any plan.
  const name = plan.replaceAll("\0", "?");
  const compiled = spawnSync(qomn, ["compile", "--emit", "wasm", "--", "-", name], options);
  if (compiled.error) throw compiled.error;
  if (compiled.status === 0) return (await load(compiled.stdout)).json;

  // No module, so the answer is the front end's: a static error, or `plan_not_found`.
  const input = JSON.stringify({ source, plan, inputs: {} });
  const refusal = spawnSync(qomn, ["engine"], { input, encoding: "utf8" }).stdout.trimEnd();
  const response = JSON.parse(refusal);
  if ("plan" in response && response.error !== "plan_not_found") throw new Error(String(compiled.stderr));
  return () => refusal;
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

/** @type {{ key: string, answer: Answer } | undefined} */
let last;
for await (const line of lines(process.stdin.setEncoding("utf8"))) {
  const { source, plan, inputs } = JSON.parse(line);
  const key = JSON.stringify([source, plan]);
  if (last?.key !== key) last = { key, answer: await prepare(source, plan) };
  console.log(last.answer(inputs));
}
