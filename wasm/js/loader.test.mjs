// The loader under Node and in headless Chromium. QOMN names the compiler, and CHROMIUM the browser.

import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";

import { load } from "./qomn.mjs";

const compile = (word, input) =>
  execFileSync(process.env.QOMN ?? "qomn", ["compile", word, "--emit", "wasm"], { input });
const plan = (parameters, body) => compile("-", `plan_t(${parameters}) {
  meta { standard: "s", source: "s", domain: "civil", version: "2.2", } ${body} }`);

test("a caller's math replaces the host's", async () => {
  const { call } = await load(plan("x: f64", 'let y = sin(x); output y label "y";'), { sin: () => 42 });
  assert.equal(call({ x: 0 }).outputs.y.value, 42);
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

test("a library plan runs in Chromium", async (context) => {
  const page = `<script type="module">
    import { load } from "./qomn.mjs";
    const pump = await load(await (await fetch("pump.wasm")).arrayBuffer());
    const body = pump.json({ Q_gpm: 500, P_psi: 100, eff: 0.75 });
    await fetch("result", { method: "POST", body });
  </script><img src="hold">`;
  const files = {
    "/": ["text/html", page],
    "/qomn.mjs": ["text/javascript", readFileSync(new URL("qomn.mjs", import.meta.url))],
    "/pump.wasm": ["application/wasm", compile("plan_pump_sizing")],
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
  assert.equal(JSON.parse(result).outputs.HP_req.value.toFixed(1), "38.9");
});
