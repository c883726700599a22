import { assertEquals, assertMatch, assertStringIncludes, assertThrows } from "@std/assert";
import { completionOf, documentOf } from "../../describe.ts";
import { command, CommandError, typed } from "../../mod.ts";
import { recordCli } from "../../testing.ts";
import { CMDSTREAM, ROOT, run, runOk } from "../support/process.ts";
import { z } from "zod";
import odd from "./odd_text.ts";
import shop from "./shop.ts";

const SHOP = `${ROOT}/tests/describe/shop.ts`;
const FORMATS = ["markdown", "man", "openapi"] as const;
const SHELLS = ["bash", "zsh", "fish"] as const;

const markdown = documentOf(shop, { format: "markdown", name: "shop", version: "1.2.3" });
const chapter = (title: string) => markdown.split(`\n## ${title}\n`)[1]!.split("\n## ")[0]!;

Deno.test("Markdown gives each command its usage, arguments, options and examples", () => {
  const load = chapter("shop stock load");
  assertEquals(load.match(/(?<=^### ).*/gm), [
    "Usage",
    "Synopsis",
    "Description",
    "Arguments",
    "File options",
    "Inherited options",
  ]);
  assertStringIncludes(load, "shop stock load [options] <from> <notes>...");
  assertStringIncludes(load, "- `<from>`: The supplier");
  assertStringIncludes(load, "- `-v, --verbose`: Say more");
  assertStringIncludes(load, "- `-r, --recursive`: ");
  assertStringIncludes(chapter("shop stock list"), "- `-n, --limit <uint>`: (default: 2)");
  assertStringIncludes(chapter("shop stock list"), "first\n\n```text\n$ shop stock list -n 1\n```");
  assertStringIncludes(chapter("Global options"), "- `--timeout <duration>`: ");
  assertStringIncludes(chapter("Exit status"), "- `2`: The command line is wrong.");
});

Deno.test("Markdown states status and place, and obeys section overrides", () => {
  assertStringIncludes(markdown, "- [`sell`](#shop-sell): Use the till (removed)");
  assertStringIncludes(chapter("shop stock load"), "This command is experimental.");
  assertStringIncludes(chapter("shop keys cut"), "It runs only locally");
  assertStringIncludes(chapter("shop export"), "Usage\n\n```text\nshop export > table.csv\n```");
});

Deno.test("a description flows, but for list items and indented lines", () => {
  assertStringIncludes(
    markdown,
    "Stock comes in and goes out.\n\n\\- one item\\\n\\- another\n\n```text\nkept   as it is\n```",
  );
});

Deno.test("no document or script holds a secret, meta or a control character", () => {
  for (const tree of [shop, odd]) {
    const texts = [
      ...FORMATS.map((format) => documentOf(tree, { format, name: "app" })),
      ...SHELLS.map((shell) => completionOf(tree, { shell, name: "app" })),
    ];
    for (const text of texts) assertEquals(text.match(/SECRET-|META-|(?!\n)\p{Cc}|\u202e/u), null);
  }
});

Deno.test("OpenAPI puts its paths under the prefix", () => {
  const tree = command({ run() {}, commands: { "a:é": command({ run() {} }) } });
  const pathsFor = (prefix?: string) =>
    Object.keys(JSON.parse(documentOf(tree, { format: "openapi", name: "app", prefix })).paths);
  assertEquals(pathsFor(), ["/api/v0", "/api/v0/a:%C3%A9"]);
  assertEquals(pathsFor("rpc/"), ["/rpc", "/rpc/a:%C3%A9"]);
  assertEquals(pathsFor(""), ["/", "/a:%C3%A9"]);
});

Deno.test("OpenAPI claims no schema for JSON that it cannot know", () => {
  const commands = {
    encoded: command({ output: z.int(), run: () => 1, encoders: { json: (n) => `[${n}]` } }),
    unchecked: command({ output: typed<number>(), run: () => 1 }),
  };
  const api = JSON.parse(documentOf(command({ commands }), { format: "openapi", name: "app" }));
  assertEquals(Object.keys(api.components.schemas), ["Error"]);
});

Deno.test("an unknown format or shell is refused with the choices", () => {
  const shell = "constructor" as "bash";
  assertThrows(() => completionOf(shop, { name: "a", shell }), CommandError, "bash, zsh, fish");
  const format = "pdf" as "man";
  assertThrows(() => documentOf(shop, { name: "a", format }), CommandError, "man, openapi");
});

Deno.test("every application prints its completion, by a word or by a flag", async () => {
  for (const shell of SHELLS) {
    for (const word of ["completion", "--completion"]) {
      const { stdout } = await recordCli(shop, [word, shell], { name: "shop" });
      assertEquals(stdout, completionOf(shop, { name: "shop", shell }));
    }
  }
});

Deno.test("the program writes documents and scripts with the module's name and version", async () => {
  const [page, api, script, unknown] = await Promise.all([
    runOk([...CMDSTREAM, "docs", SHOP]),
    runOk([...CMDSTREAM, "docs", SHOP, "--format", "openapi", "--prefix", "/rpc"]),
    runOk([...CMDSTREAM, "completion", SHOP, "fish", "--name", "till"]),
    run([...CMDSTREAM, "completion", SHOP, "csh"]),
  ]);
  assertEquals(page, markdown);
  assertEquals(Object.keys(JSON.parse(api).paths)[0], "/rpc/stock/list");
  assertEquals(script, completionOf(shop, { name: "till", shell: "fish" }));
  assertEquals(unknown.code, 2);
  assertMatch(unknown.stderr, /^Error: .*"csh".*bash, zsh, fish\n$/);
});
