import { assert, assertEquals } from "@std/assert";
import { ROOT, runOk } from "../support/process.ts";
import { filesUnder } from "../support/temp.ts";

/** A folder of lib imports only from those before it. */
const ORDER = [
  "stream",
  "files",
  "encoding",
  "command",
  "execute",
  "describe",
  "frames",
  "http",
  "socket",
  "cli",
];

/** The files that own the disk, the terminal, listening and trailer-aware requests. */
const PLATFORM = [
  "lib/cli/deno_io.ts",
  "lib/files/disk.ts",
  "lib/files/disk_file.ts",
  "lib/files/disk_walk.ts",
  "lib/http/deno_connection.ts",
  "lib/http/send_node.ts",
  "lib/socket/listen.ts",
];

const sources = filesUnder(ROOT, "lib").map((path) => ({
  path,
  code: Deno.readTextFileSync(`${ROOT}/${path}`).replace(/\/\*[^]*?\*\/|^\s*\/\/.*/gm, ""),
}));

Deno.test("a folder of lib imports only from the folders before it", () => {
  const rank = (path: string) => ORDER.indexOf(path.split("/")[1]!);
  const imports = sources.flatMap(({ path, code }) =>
    Array.from(code.matchAll(/(?:from |import\()"(\.[^"]+)"/g), ([, specifier]) => ({
      path,
      target: new URL(specifier!, `file:///${path}`).pathname.slice(1),
    }))
  );
  assert(imports.length > sources.length);
  assertEquals(
    imports.filter(({ path, target }) => rank(target) < 0 || rank(target) > rank(path)),
    [],
  );
});

Deno.test("Deno and Node APIs appear only in the files that own the platform", () => {
  assertEquals(
    sources.filter(({ code }) => /\bDeno\.|["`]node:/.test(code)).map(({ path }) => path),
    PLATFORM,
  );
});

Deno.test("the portable entry points load nothing that needs Deno or Node", async () => {
  for (const entry of ["mod.ts", "describe.ts"]) {
    const { modules } = JSON.parse(
      await runOk([Deno.execPath(), "info", "--json", entry], { cwd: ROOT }),
    );
    type Module = { specifier: string; dependencies?: { code?: { specifier: string } }[] };
    const loaded = (modules as Module[]).flatMap(({ dependencies = [] }) =>
      dependencies.flatMap(({ code }) => code?.specifier ?? [])
    );
    assert(loaded.length > 10);
    // The client's transports look for their platform at run time, and do without.
    const needy = PLATFORM.filter((path) => !path.startsWith("lib/http/"));
    assertEquals(
      loaded.filter((url) => url.startsWith("node:") || needy.some((path) => url.endsWith(path))),
      [],
    );
  }
});

Deno.test("the source has no any", () => {
  assertEquals(
    sources.filter(({ code }) => /(:|<|\bas|\|) ?any\b(?! \w)/.test(code)).map(({ path }) => path),
    [],
  );
});
