/** JSR's rules, as far as they can be checked with no registry. */
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import config from "../../deno.json" with { type: "json" };
import { ROOT, run, runOk } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { DENO } from "../packaging/consumer.ts";

const DRY_RUN = [DENO, "publish", "--dry-run", "--allow-dirty"];
const SLOW = { timeout: 300_000 };

Deno.test("a dry run publishes the library alone, and warns only of the program's two imports", async () => {
  const { code, stderr } = await run(DRY_RUN, { cwd: ROOT, ...SLOW });
  assertEquals(code, 0, stderr);
  const warning = "warning[unanalyzable-dynamic-import]: unable to analyze dynamic import";
  assertEquals(stderr.match(/^warning.*/gm), [warning, warning]);
  assertStringIncludes(stderr, "/lib/mcp/program_command.ts:");
  assertStringIncludes(stderr, "/lib/cli/program/load.ts:");
  assertStringIncludes(stderr, `${ROOT}/LICENSE`);
  assert(!stderr.includes(`${ROOT}/tests/`), "tests would be published");
});

Deno.test("deno doc --lint accepts every entry point", async () => {
  await runOk([DENO, "doc", "--lint", ...Object.values(config.exports)], { cwd: ROOT, ...SLOW });
});

/** A user's package, whose mod.ts is the example of the manual. */
function userPackage(edit = (source: string) => source) {
  const manual = Deno.readTextFileSync(`${ROOT}/docs/installing.md`);
  const [, example] = /## Publishing your own tree.*?```ts\n(.*?)```/s.exec(manual)!;
  const client = `import { createRemoteClient } from "${config.name}";
    import type notes from "@example/notes";
    const client = createRemoteClient<typeof notes>("127.0.0.1:1");`;
  return tempDir({
    "notes/mod.ts": edit(example!),
    "notes/deno.json": JSON.stringify({
      name: "@example/notes",
      version: "1.0.0",
      license: "MIT",
      exports: "./mod.ts",
      imports: { [config.name]: `jsr:${config.name}@^${config.version}` },
      links: [ROOT],
    }),
    "user/deno.json": JSON.stringify({ links: [ROOT, "../notes"] }),
    "user/right.ts": `${client}
      const lines: number[] = (await client.find({ word: "a", limit: 1, exact: true }))
        .map((note) => note.line);`,
    "user/wrong.ts": `${client}
      (await client.find({ word: "a", limit: "1" }).one()).title;
      client.find({});`,
  });
}

Deno.test("an annotated tree can be published, and its client keeps its types", async () => {
  await using dir = await userPackage();
  await runOk(DRY_RUN, { cwd: `${dir.path}/notes`, ...SLOW });
  const user = { cwd: `${dir.path}/user`, ...SLOW };
  await runOk([DENO, "check", "right.ts"], user);
  const { stderr } = await run([DENO, "check", "wrong.ts"], user);
  assertStringIncludes(stderr, "Type 'string' is not assignable to type 'number");
  assertStringIncludes(stderr, "Property 'title' does not exist");
  assertStringIncludes(stderr, "Property 'word' is missing");
});

for (
  const [mistake, [from, to, message]] of Object.entries({
    "no annotation": ["notes: Notes", "notes", "missing-explicit-type"],
    "an output that the tree does not emit": ["output: Note;", "output: string;", "TS2322"],
    "an option of another type": ["limit?: number", "limit?: string", "TS2322"],
  })
) {
  Deno.test(`a tree with ${mistake} cannot be published`, async () => {
    await using dir = await userPackage((source) => source.replace(from!, to!));
    const { code, stderr } = await run(DRY_RUN, { cwd: `${dir.path}/notes`, ...SLOW });
    assertStringIncludes(stderr, message!);
    assertEquals(code, 1);
  });
}
