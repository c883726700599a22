/** A `runCli` application needs only the permissions that a command line uses. */
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { serve } from "../../deno.ts";
import probe from "../fixtures/probe.ts";
import { type Ran, ROOT, run, type RunOptions } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { DENO } from "./consumer.ts";

function app(line: string, { allow, ...options }: RunOptions & { allow?: string } = {}) {
  const deno = [DENO, "run", "--no-prompt", "--config", `${ROOT}/deno.json`];
  if (allow) deno.push(`--allow-${allow}`);
  return run([...deno, `${ROOT}/tests/packaging/permissions_app.ts`, ...line.split(" ")], options);
}

function assertPrints({ code, stdout, stderr }: Ran, text: string) {
  assertEquals({ code, stderr }, { code: 0, stderr: "" });
  assertStringIncludes(stdout, text);
}

/** It failed with one line, which says what was wanted and which flag grants it. */
function assertNames({ code, stdout, stderr }: Ran, { what, flag }: Record<string, string>) {
  assertMatch(stderr, /^Error: .*\n$/);
  assertStringIncludes(stderr, what!);
  assertStringIncludes(stderr, flag!);
  assertEquals({ failed: code !== 0, stdout }, { failed: true, stdout: "" });
}

for (
  const [line, text] of Object.entries({
    "ping": "pong",
    "count -n 2 --delay 1ms --timeout 1m --enc xml": "<Index>1</Index>",
    "--help": "Answer with one value",
    "greet --help": "GREET_NAME",
    "--version": "app 1.0",
    "completion bash": "complete ",
    "put": '"Size":3',
  })
) {
  Deno.test(`"${line}" needs no permission`, async () => {
    assertPrints(await app(line, { stdin: "abc" }), text);
  });
}

Deno.test("a file argument needs read access to that file alone", async () => {
  await using dir = await tempDir({ a: "abc", b: "", "tree/c": "abcd" });
  const cwd = dir.path;
  assertPrints(await app("put a", { cwd, allow: "read=a" }), '"Size":3');
  assertPrints(await app("put --nocopy a", { cwd, allow: "read=a" }), `"Abspath":"${cwd}/a"`);
  assertPrints(await app("put -r tree", { cwd, allow: "read=tree" }), '"Size":4');
  assertNames(await app("put a b", { cwd, allow: "read=a" }), {
    what: '"b"',
    flag: "--allow-read",
  });
});

for (const scheme of ["http", "ws"]) {
  Deno.test(`--api over ${scheme} needs net access to that address alone`, async () => {
    await using server = serve(probe, { listen: "127.0.0.1:0" });
    const { host } = new URL(server.url);
    const line = `--api ${scheme}://${host} ping`;
    assertPrints(await app(line, { allow: `net=${host}` }), "pong");
    assertNames(await app(line), { what: host, flag: "--allow-net" });
  });
}

Deno.test("an option's variable needs env access to it alone, unless the option is given", async () => {
  const env = { GREET_NAME: "env" };
  assertPrints(await app("greet", { env, allow: "env=GREET_NAME" }), "hello, env");
  assertPrints(await app("greet --name flag", { env }), "hello, flag");
  assertNames(await app("greet", { env }), { what: "GREET_NAME", flag: "--allow-env" });
});
