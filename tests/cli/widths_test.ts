/** The tables of widths load on demand, so each of these needs a new process. */
import { assertEquals } from "@std/assert";
import { APP, ROOT, runOk } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";

Deno.test("help measures wide text in a process that has measured none", async () => {
  await using dir = await tempDir({
    "app.ts": `import { command } from "file://${ROOT}/mod.ts";
      export default command({ summary: "${"界".repeat(50)}", run() {} });`,
  });
  const help = await runOk([...APP.slice(0, -1), `${dir.path}/app.ts`, "--help"]);
  assertEquals(help.split("\n", 2).map((line) => line.trim().length), [39, 11]);
});
