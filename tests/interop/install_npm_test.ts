/** The npm package, from the tarball of `deno task pack`, installed outside the checkout. */
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { serve } from "../../deno.ts";
import config from "../../deno.json" with { type: "json" };
import * as api from "../../mod.ts";
import { STARTING } from "../daemon/cases.ts";
import { APP_SOURCE, install } from "../daemon/harness.ts";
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
import { LIBRARY } from "./install_library.ts";
import { assertWorksOnNode, NODE_PROJECT, tsc } from "./install_node_project.ts";
import { onPath, peer, PROGRAMS } from "./runtime_peers.ts";
import { BUN, CURRENT_NODE, RUNTIMES } from "./runtimes.ts";

const PACKAGE = `node_modules/${config.name}`;

/** Some files, and all that they import statically. */
function importedFrom(files: string[]): Set<string> {
  const reached = new Set(files);
  for (const file of reached) {
    const imports = Deno.readTextFileSync(file).matchAll(/(?:from|import)\s*"(\.[^"]+)"/g);
    for (const [, path] of imports) reached.add(join(file, "..", path!));
  }
  return reached;
}

Deno.test("the npm tarball", async (t) => {
  await using project = await tempDir({
    ...CONSUMER,
    ...NODE_PROJECT,
    "every_export.ts": await Deno.readTextFile(`${PROGRAMS}/every_export.ts`),
    "library.ts": LIBRARY,
    "app.ts": await Deno.readTextFile(APP_SOURCE),
  });
  const here = { cwd: project.path, timeout: 300_000 };
  await installTarball(project.path);
  await runOk([...await tsc(), "--skipLibCheck", "app.ts", "main.ts", "right.ts"], here);
  const esbuild = [await peer(".bin/esbuild"), "--bundle", "--format=esm", "--log-level=warning"];

  await t.step("runs the README's example under Deno, with its types", async () => {
    await assertExampleWorks(project.path);
  });

  await t.step("has types with which tsc refuses a wrong program", async () => {
    assertEquals(await runOk([onPath("node"), "right.js"], here), "1,4\n");
    assertWrongIsRefused(await run([...await tsc(), "--noEmit", "wrong.ts"], here));
  });

  await t.step("has types that tsc can write into a user's own declarations", async () => {
    const emit = ["--declaration", "--emitDeclarationOnly", "--outDir", "types"];
    await runOk([...await tsc(), "--skipLibCheck", ...emit, "library.ts"], here);
    await runOk([...await tsc(), "--noEmit", "types/library.d.ts"], here);
  });

  for (const runtime of RUNTIMES) {
    const executable = await runtime.executable();
    const start = executable === DENO ? [DENO, "run", "-A"] : [executable];

    await t.step(`holds the program, which runs, serves and calls on ${runtime.name}`, async () => {
      const program = [...start, `${PACKAGE}/cli.js`];
      assertEquals(await runOk([...program, "run", "count.js", "--to=2"], here), COUNTED);
      assertStringIncludes(await runOk([...program, "docs", "count.js"], here), "Where to stop");
      const serving = [...program, "serve", "count.js", "--listen=127.0.0.1:0"];
      await using server = await startServer(serving, here);
      assertEquals(await runOk([...program, "call", server.url, "--to=2"], here), COUNTED);
    });

    await t.step(
      `makes an application a command line and a daemon on ${runtime.name}`,
      async () => {
        await using app = await install([...start, `${project.path}/app.js`]);
        await STARTING["start, status, restart and stop"]!(app);
        assertEquals(await app.value("size", { stdin: "abc" }), 3);
      },
    );
  }

  await t.step("goes into one binary by bun build --compile", async (t) => {
    const compile = [await BUN.executable(), "build", "--compile", "--outfile=by-bun", "app.ts"];
    await runOk(compile, here);
    await using elsewhere = await tempDir();
    await Deno.rename(`${project.path}/by-bun`, `${elsewhere.path}/app`);
    for (const [name, check] of Object.entries(STARTING)) {
      await t.step(name, async () => {
        await using app = await install([`${elsewhere.path}/app`]);
        await check(app);
      });
    }
  });

  await t.step("goes into one binary by node --build-sea", async () => {
    await runOk([...esbuild, "--platform=node", "--outfile=sea.mjs", "app.js"], here);
    const sea = { main: "sea.mjs", mainFormat: "module", output: "by-node" };
    const settings = JSON.stringify({ ...sea, disableExperimentalSEAWarning: true });
    await Deno.writeTextFile(`${project.path}/sea.json`, settings);
    await runOk([await CURRENT_NODE.executable(), "--build-sea", "sea.json"], here);
    await using app = await install([`${project.path}/by-node`]);
    await STARTING["start, status, restart and stop"]!(app);
  });

  const bundleOf = (names: string) =>
    runOk([...esbuild, "--platform=browser"], {
      ...here,
      stdin: `export { ${names} } from "${config.name}";`,
    });

  await t.step("lets a bundler drop what is not used", async () => {
    const definitions = await bundleOf("command, option");
    assert(definitions.length < 5000, definitions);
    // Each of these is a text that only the other side has.
    assert(!(await bundleOf("createRemoteClient")).includes("is not run twice"));
    assertStringIncludes(await bundleOf("createHandler"), "is not run twice");
  });

  await t.step("gives a page a small first download, by esbuild and by Bun", async () => {
    const page =
      `import { createRemoteClient } from "${config.name}"; createRemoteClient("a").b();`;
    await Deno.writeTextFile(`${project.path}/page.js`, page);
    const bundlers = { esbuild, bun: [await BUN.executable(), "build"] };
    for (const [name, bundler] of Object.entries(bundlers)) {
      await runOk(
        [...bundler, "--minify", "--splitting", `--outdir=${name}-page`, "page.js"],
        here,
      );
      const code = Array.from(
        importedFrom([`${project.path}/${name}-page/page.js`]),
        (file) => Deno.readTextFileSync(file),
      );
      const size = code.reduce((sum, each) => sum + gzipSync(each).length, 0);
      assert(size < 17_000, `${name} makes ${size} bytes`);
      assertStringIncludes(code.join(), "x-call-id");
    }
  });

  await t.step("puts neither half of the host in a browser's bundle", async () => {
    const code = await bundleOf(Object.keys(api).join());
    assertEquals(code.match(/.*(\bDeno\.\w+\(|getBuiltinModule\(|"node:).*/g), null);
  });

  await t.step("loads one chunk for a local run, and no server for a remote one", () => {
    const chunksFrom = (...files: string[]) => {
      const reached = importedFrom(files.map((it) => `${project.path}/${PACKAGE}/dist/npm/${it}`));
      return [...reached].flatMap((file) => /chunks\/(\w+)\.js$/.exec(file)?.[1] ?? []).sort();
    };
    assertEquals(chunksFrom("mod.js", "cli.js"), ["core"]);
    assertEquals(chunksFrom("host.js"), ["core", "host"]);
    assertEquals(chunksFrom("chunks/client.js"), ["client", "core", "protocol"]);
    assert(!chunksFrom("chunks/wires.js").includes("server"));
    assert(!chunksFrom("chunks/server.js", "chunks/uploads.js").includes("client"));
  });

  await t.step("has source maps that lead to the source", async () => {
    const script = `import { createHandler } from "${config.name}"; createHandler({}, { x: 1 });`;
    const node = [onPath("node"), "--enable-source-maps", "--input-type=module", "-e", script];
    assertMatch((await run(node, here)).stderr, /at checkSettings .*lib\/util\/settings\.ts:\d+/);
  });

  await t.step("works under Node in every export of mod.ts", async () => {
    await runOk([...await tsc("esnext,dom"), "--skipLibCheck", "every_export.ts"], here);
    const ping = api.command({ commands: { ping: api.command({ run: () => "pong" }) } });
    await using server = serve(ping, { listen: "127.0.0.1:0" });
    const socket = `${server.url.replace("http", "ws")}/api/v0`;
    const node = [onPath("node"), "--experimental-websocket", "every_export.js", socket];
    assertEquals((await runOk(node, here)).trim().split("\n").sort(), Object.keys(api).sort());
  });

  // This installs the optional peers, which all of the above did without.
  await assertWorksOnNode(t, project.path);
});
