/**
 * What is promised to programs. A snapshot may grow; a line that changes or goes is a break.
 * After adding to the API: `deno test -A --update-snapshots tests/project/api_test.ts`.
 */
import { assertEquals } from "@std/assert";
import config from "../../deno.json" with { type: "json" };
import { CMDSTREAM, PROBE, ROOT, run, runOk } from "../support/process.ts";

const ENTRIES = Object.values(config.exports);
const MEMBER =
  /^ {2}((readonly|static|override|async|get) )*([a-zA-Z]+|"[^"]+"|\[[\w.]+\])?\??(: |\(|<).*[^.,]$/;

Deno.test("the exports of every entry point are as recorded", async (t) => {
  for (const entry of ENTRIES) {
    const listing = await runOk([Deno.execPath(), "doc", entry], { cwd: ROOT });
    const declarations = listing.split(/^Defined in .*\n\n/m).slice(1).map((block) => {
      const [head, ...rest] = block.split("\n");
      return [head, ...rest.filter((line) => MEMBER.test(line))].join("\n");
    });
    const values = Object.keys(await import(`file://${ROOT}/${entry}`)).join(", ");
    await t.assertSnapshot([values, ...declarations].join("\n\n"), { name: entry });
  }
});

Deno.test("the flags of the program and of every application are as recorded", async (t) => {
  for (
    const args of [[], ["run"], ["serve"], ["call"], ["docs"], ["completion"], [
      "run",
      PROBE,
      "put",
    ]]
  ) {
    const help = await runOk([...CMDSTREAM, ...args, "--help"]);
    const terms = help.match(/^ {2}(-\S+(, -\S+)*( <\S+>)?|(cmdstream|probe) .*\[options\].*)/gm)!;
    await t.assertSnapshot(terms.join("\n"), { name: args.at(-1) ?? "cmdstream" });
  }
});

Deno.test("every public symbol has a doc comment, and refers only to public types", async () => {
  const { code, stderr } = await run([Deno.execPath(), "doc", "--lint", ...ENTRIES], { cwd: ROOT });
  assertEquals(code, 0, stderr);
});
