/** An application holds nothing that `deno compile` or `deno bundle` would leave behind. */
import { join } from "node:path/posix";
import { assertEquals, assertMatch, assertNotMatch, assertStringIncludes } from "@std/assert";
import config from "../../deno.json" with { type: "json" };
import { ROOT, runOk, startServer } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { DENO } from "../packaging/consumer.ts";
import { modulesOf } from "../packaging/graph.ts";

const VAULT = "examples/vault/main.ts";

Deno.test("only the program imports by a name that Deno cannot see, and nothing finds files by its own place", async () => {
  const [, included] = /--include (\S+)/.exec(config.tasks.compile)!;
  const modules = await modulesOf([...Object.values(config.exports), VAULT, included!]);
  const matching = (pattern: RegExp) =>
    modules.filter(({ source }) => pattern.test(source)).map(({ path }) => path);
  assertEquals(matching(/\bimport\((?!\s*"[^"]+"( as string)?,?\s*\))/), [
    "lib/cli/program/load.ts",
  ]);
  const hidden = modules.flatMap(({ path, source }) =>
    Array.from(source.matchAll(/\bimport\(\s*"([^"]+)" as /g), ([, to]) => join(path, "..", to!))
  );
  assertEquals(hidden, [included]);
  assertEquals(matching(/import\.meta(?!\.main)|createRequire/), []);
  assertEquals(matching(/Deno\.mainModule/), ["lib/host/deno/spawn.ts"]);
});

Deno.test("an application without MCP does not depend on its SDK", async () => {
  const names = async (entry: string) =>
    (await modulesOf([entry])).flatMap(({ imports }) => imports).join(" ");
  assertMatch(await names("mcp.ts"), /@modelcontextprotocol/);
  assertNotMatch(await names("cli.ts"), /@modelcontextprotocol/);
});

Deno.test("a bundle of the vault works in an empty folder, with an empty cache", async () => {
  await using dir = await tempDir({ "run/": "", "files/a.txt": "kept\n", "files/b.tmp": "" });
  const cwd = `${dir.path}/run`;
  await runOk([DENO, "bundle", "--output", `${cwd}/vault.js`, VAULT], { cwd: ROOT });
  const here = { cwd, env: { VAULT_DIR: `${dir.path}/vault`, DENO_DIR: `${dir.path}/cache` } };
  const vault = [DENO, "run", "-RWNE", "--no-config", "--no-npm", "--no-remote", "vault.js"];
  const output = (...args: string[]) => runOk([...vault, ...args], here);

  // Between them, these load the modules that are imported on first use.
  assertStringIncludes(await output("add", "--help"), "Print keys only");
  assertStringIncludes(await output("completion", "bash"), "complete ");
  await using daemon = await startServer([...vault, "daemon", "--listen=127.0.0.1:0"], here);
  assertStringIncludes(await (await fetch(daemon.url)).text(), "<h1>Vault</h1>");
  const key = await output("--api", daemon.url, "add", "-qr", "--ignore=*.tmp", "../files");
  assertMatch(key, /^[\da-f]{64}\n$/);
  assertEquals(await output("cat", key.trim()), "kept\n");
  daemon.kill("SIGTERM");
  assertEquals([await daemon.exited, daemon.stderr], [0, ""]);
});
