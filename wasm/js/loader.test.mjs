// The loader under Node and in headless Chromium. QOMN names the compiler, and CHROMIUM the browser.

import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";

import { exact, load } from "./qomn.mjs";

const qomn = (words, input) => execFileSync(process.env.QOMN ?? "qomn", words, { input, maxBuffer: Infinity });
const compile = (source, plan = "plan_t") => qomn(["compile", "-", plan, "--emit", "wasm"], source);
const plan = (parameters, body) => compile(`plan_t(${parameters}) {
  meta { standard: "s", source: "s", domain: "civil", version: "2.2", } ${body} }`);

test("a caller's math replaces the loader's", async () => {
  const { call } = await load(plan("x: f64", 'let y = sin(x); output y label "y";'), { sin: () => 42 });
  assert.equal(call({ x: 0 }).outputs.y.value, 42);
});

test("the functions give what IEEE 754 says at infinities, zeros and NaN", () => {
  const { pow, atan, atan2, log, log10, sin, acos } = exact;
  const [pi, inf] = [Math.PI, Infinity];
  assert.deepEqual([pow(1, NaN), pow(-1, inf), pow(NaN, 0), pow(0.5, inf), pow(-0, -3)], [1, 1, 1, 0, -inf]);
  assert.deepEqual([pow(-2, 0.5), pow(-2, 1025), pow(-2, -1075), pow(2, 1e300)], [NaN, -inf, -0, inf]);
  assert.deepEqual([atan2(-0, -0), atan2(-0, 0), atan2(1, -inf), atan2(inf, inf)], [-pi, -0, pi, pi / 4]);
  assert.deepEqual([atan(-inf), log(0), log10(-1), sin(inf), sin(-0), acos(2)], [-pi / 2, -inf, NaN, NaN, -0, NaN]);
});

test("a power that lies just between two numbers goes to the even one", () => {
  // JavaScript rounds a BigInt to nearest, with ties to even. Each power has 54 bits.
  for (const [base, exponent] of [[134_217_727n, 2n], [208_065n, 3n], [3n, 34n]]) {
    const expected = Number(base ** exponent);
    assert.equal(exact.pow(Number(base), Number(exponent)), expected);
    if (exponent > 2n) assert.equal(exact.pow(Number(base * base), Number(exponent) / 2), expected);
  }
});

test("an i64 keeps every digit, and zero its sign", async () => {
  const { json } = await load(plan("n: i64, x: f64", 'output n label ""; output x label "";'));
  assert.match(json({ n: 2n ** 63n - 1n, x: -0 }), /"value":9223372036854775807,.*"value":-0\.0,/);
  assert.match(json({ n: 2n ** 63n, x: 0 }), /"type_error"/);
});

test("another module, or a later ABI, is refused", async () => {
  await assert.rejects(load(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0])), /not a QOMN plan/);
  const later = Buffer.from(plan("", "").toString("latin1").replace('"abi":1', '"abi":2'), "latin1");
  await assert.rejects(load(later), /needs a later loader/);
});

test("a module stored with ABI 1 runs", async () => {
  const { call } = await load(readFileSync(new URL("../../tests/stored/1/module.wasm", import.meta.url)));
  const values = Object.values(call({ x: 4, mode: "b" }).outputs).map(({ value }) => value);
  assert.deepEqual(values, [2.13 + 3, 0.5, 2, true, "b"]);
  const plan = "plan_stored";
  assert.deepEqual(call({ x: 4, on: false, mode: "b" }),
    { error: "assertion_failed", plan, message: "mode must be a", input: "on", value: false });
  assert.deepEqual(call({ x: 0 }),
    { error: "math_error", plan, expression: "(K + narrow) / x", reason: "division by zero", value: 0 });
});

const spec = (name) => readFileSync(new URL(`../../spec/${name}`, import.meta.url), "utf8");

/** A response's record, as `spec/determinism.md` has it. */
function record(response, { outputs, blamed }) {
  const word = (write, value) => {
    const bytes = Buffer.alloc(8);
    bytes[write](value);
    return bytes;
  };
  const text = (value) => ["s", word("writeBigInt64LE", BigInt(Buffer.byteLength(value))), value];
  const field = (key, value, variable) => {
    if (typeof value === "string") return [...text(key), ...text(value)];
    if (typeof value === "boolean") return [...text(key), "b", [Number(value)]];
    const isInteger = [...outputs, ...blamed].some(({ name, type }) => name === variable && type === "i64");
    const number = isInteger ? ["i", word("writeBigInt64LE", BigInt(value))] : ["f", word("writeDoubleLE", value)];
    return [...text(key), ...number];
  };
  const keys = "status error plan parameter expected received expression reason message input value".split(" ");
  const fields = (response.error ? keys.filter((key) => key in response) : ["status"])
    .map((key) => field(key, response[key], response.input));
  const names = Object.keys(response.outputs ?? {}).sort();
  fields.push(...names.map((name) => field(name, response.outputs[name].value, name)));
  return Buffer.concat([...fields.flat(), "."].map((part) => Buffer.from(part)));
}

test("the determinism workload gives the published digest", async () => {
  const hash = createHash("sha256");
  // An input of 16 digits or more becomes a BigInt, since `JSON.parse` would round it.
  const marked = spec("workload.jsonl").replace(/(?<!\\)": ?(-?\d{16,})(?=[,}])/g, '":{"integer":"$1"}');
  for (const line of marked.trimEnd().split("\n")) {
    const { source, plan, calls } = JSON.parse(line, (_, value) => (value?.integer ? BigInt(value.integer) : value));
    const { call, description } = await load(compile(source, plan));
    for (const inputs of calls) hash.update(record(call(inputs), description));
  }
  assert.equal(hash.digest("hex"), spec("determinism.md").match(/[0-9a-f]{64}/)[0]);
});

/** Modules, each with its lines of the determinism workload and of the corpus's vectors. */
function jobs() {
  const vectors = qomn(["corpus", "export", "--id", "vector"]);
  const modules = new Map();
  for (const line of `${spec("workload.jsonl")}${vectors}`.trimEnd().split("\n")) {
    const { source, plan } = JSON.parse(line).request ?? JSON.parse(line);
    const key = `${plan} ${source}`;
    if (!modules.has(key)) modules.set(key, [[...compile(source, plan)]]);
    modules.get(key).push(line);
  }
  return JSON.stringify([...modules.values()]);
}

/** It runs in the browser too, so it uses nothing from outside itself. */
async function answers(load, jobs) {
  const answers = [];
  for (const [bytes, ...lines] of JSON.parse(jobs)) {
    const { json } = await load(new Uint8Array(bytes));
    const calls = lines.map((line) => JSON.parse(line)).flatMap(({ calls, request }) => calls ?? [request.inputs]);
    answers.push(...calls.map((inputs) => json(inputs).replace(/"execution_ms":[^,]*/, "")));
  }
  return answers;
}

test("Chromium answers as Node does, bit for bit", async (context) => {
  const page = `<script type="module">
    import { exact, load } from "./qomn.mjs";
    const lines = await (${answers})(load, await (await fetch("jobs")).text()).catch(String);
    await fetch("result", { method: "POST", body: JSON.stringify(lines) });
  </script><img src="hold">`;
  const files = {
    "/": ["text/html; charset=utf-8", page],
    "/qomn.mjs": ["text/javascript", readFileSync(new URL("qomn.mjs", import.meta.url))],
    "/jobs": ["application/json", jobs()],
  };
  // The image keeps the page loading, and so the browser open, until the result is in.
  let result = "";
  const server = createServer(async (request, response) => {
    if (request.url === "/hold" && !result) await once(server, "result");
    if (request.url === "/result") {
      result = Buffer.concat(await request.toArray()).toString();
      server.emit("result");
    }
    const [type, body] = files[request.url] ?? ["text/plain", ""];
    response.writeHead(200, { "content-type": type }).end(body);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const profile = mkdtempSync(join(tmpdir(), "qomn-chromium-"));
  context.after(() => {
    server.close().closeAllConnections();
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  });

  const flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"];
  flags.push("--disable-background-networking", "--disable-component-update", `--user-data-dir=${profile}`);
  if (process.getuid?.() === 0) flags.push("--no-sandbox");
  const url = `http://127.0.0.1:${server.address().port}/`;
  await promisify(execFile)(process.env.CHROMIUM ?? "chromium", [...flags, "--dump-dom", url], { timeout: 120_000 });
  const expected = await answers(load, files["/jobs"][1]);
  assert.ok(expected.length > 15_000);
  assert.deepEqual(JSON.parse(result), expected);
});
