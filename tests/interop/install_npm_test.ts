/** The tarball of `deno task pack`, installed by npm in a folder outside the checkout. */
import { assertEquals, assertStringIncludes } from "@std/assert";
import { serve } from "../../deno.ts";
import config from "../../deno.json" with { type: "json" };
import * as api from "../../mod.ts";
import {
  assertExampleWorks,
  assertWrongIsRefused,
  CONSUMER,
  COUNTED,
  DENO,
} from "../packaging/consumer.ts";
import { run, runOk, startServer } from "../support/process.ts";
import { installTarball } from "../support/tarball.ts";
import { tempDir } from "../support/temp.ts";
import { onPath, peer, PROGRAMS } from "./runtime_peers.ts";

const ENTRIES = Object.keys(config.exports).map((key) => config.name + key.slice(1));
const PROGRAM = [DENO, "run", "-A", `node_modules/${config.name}/cli.js`];

Deno.test("the npm tarball", async (t) => {
  await using project = await tempDir({
    ...CONSUMER,
    "package.json": '{ "private": true, "type": "module" }',
    "every_export.ts": await Deno.readTextFile(`${PROGRAMS}/every_export.ts`),
    "entries.ts": ENTRIES.map((entry, i) => `export * as entry${i} from "${entry}";`).join("\n"),
  });
  const here = { cwd: project.path, timeout: 300_000 };
  await installTarball(project.path);
  const tsc = [
    await peer(".bin/tsc"),
    ...["--strict", "--module", "nodenext", "--target", "es2022", "--lib", "esnext,dom"],
    ...[
      "--types",
      "node",
      "--typeRoots",
      await peer("@types"),
      "--rewriteRelativeImportExtensions",
    ],
  ];

  await t.step("runs the README's example under Deno, with its types", async () => {
    await assertExampleWorks(project.path);
  });

  await t.step("has code and types for every entry point", async () => {
    await runOk([DENO, "run", "--check", "entries.ts"], here);
    await runOk([...tsc, "--noEmit", "entries.ts"], here);
  });

  await t.step("holds the program, which runs, serves and describes a tree", async () => {
    assertEquals(await runOk([...PROGRAM, "run", "count.ts", "--to=2"], here), COUNTED);
    assertStringIncludes(await runOk([...PROGRAM, "docs", "count.ts"], here), "Where to stop");
    const serving = [...PROGRAM, "serve", "count.ts", "--listen=127.0.0.1:0"];
    await using server = await startServer(serving, here);
    assertEquals(await runOk([...PROGRAM, "call", server.url, "--to=2"], here), COUNTED);
  });

  await t.step("has types with which tsc refuses a wrong program", async () => {
    await runOk([...tsc, "right.ts"], here);
    assertEquals(await runOk([onPath("node"), "right.js"], here), "1,4\n");
    assertWrongIsRefused(await run([...tsc, "--noEmit", "wrong.ts"], here));
  });

  await t.step("works under Node in every export of mod.ts", async () => {
    await runOk([...tsc, "every_export.ts"], here);
    const ping = api.command({ commands: { ping: api.command({ run: () => "pong" }) } });
    await using server = serve(ping, { listen: "127.0.0.1:0" });
    const socket = `${server.url.replace("http", "ws")}/api/v0`;
    const node = [onPath("node"), "--experimental-websocket", "every_export.js", socket];
    assertEquals((await runOk(node, here)).trim().split("\n").sort(), Object.keys(api).sort());
  });
});
