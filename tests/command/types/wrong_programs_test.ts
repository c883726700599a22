import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { ROOT, run } from "../../support/process.ts";
import { tempDir } from "../../support/temp.ts";

Deno.test("wrong programs fail to compile, with messages that start with the mistake", async (t) => {
  const source = await Deno.readTextFile(new URL("wrong_programs.txt", import.meta.url));
  await using dir = await tempDir({
    "wrong.ts": source.replaceAll('"../../..', `"file://${ROOT}`),
  });
  const check = [Deno.execPath(), "check", "--config", `${ROOT}/deno.json`, `${dir.path}/wrong.ts`];
  const { stderr } = await run(check, { timeout: 300_000 });

  const byLine = new Map<number, string>();
  for (const report of stderr.split(/^(?=TS\d+ \[ERROR\]: \S)/m).slice(1)) {
    const line = Number(/wrong\.ts:(\d+)/.exec(report)![1]);
    // The report quotes the source line, whose comment must not count as the message.
    byLine.set(line, (byLine.get(line) ?? "") + report.replace(/; \/\/ .*/g, ""));
  }
  const cases = source.split("\n").flatMap((text, i) => {
    const [program, expected] = text.split("; // ");
    return expected ? [{ line: i + 1, program: program!, expected }] : [];
  });
  assert(cases.length > 30);
  for (const { line, program, expected } of cases) {
    const message = (byLine.get(line) ?? "it compiled").slice(0, 300);
    await t.step(program, () => assertStringIncludes(message, expected));
  }
  assertEquals([...byLine.keys()].filter((line) => !cases.some((each) => each.line === line)), []);
});
