import { assert, assertEquals } from "@std/assert";
import { painter } from "../../lib/cli/paint.ts";
import { Meter, progressLine } from "../../lib/cli/progress_line.ts";
import { loadWidths, widthOf } from "../../lib/cli/wrap.ts";
import { command } from "../../mod.ts";
import { recordCli } from "../../testing.ts";

const JOBS = [
  { name: "日本語のなまえ", exitCode: 1234567, note: "a\tb\n\x1b[2J" },
  { name: "web 😀", exitCode: 0, note: null },
];
const jobs = command({ table: true, run: () => JOBS.values() });
const onTerminal = (columns: number) => recordCli(jobs, [], { terminal: { columns } });

Deno.test("a table lines up by display width, with numbers to the right", async () => {
  assertEquals((await onTerminal(80)).stdout.split("\n"), [
    "NAME            EXIT CODE  NOTE",
    "日本語のなまえ    1234567  a\\tb\\n\\u001b[2J",
    "web 😀                  0",
    "",
  ]);
});

Deno.test("a table fits any terminal, cuts no number, and says what it leaves out", async () => {
  for (let columns = 10; columns < 45; columns++) {
    const { stdout, stderr } = await onTerminal(columns);
    await loadWidths();
    assert(stdout.split("\n").every((line) => widthOf(line) <= columns), stdout);
    assert(stdout.includes("1234567") || stderr.includes("EXIT CODE"), stdout);
  }
  assertEquals((await onTerminal(20)).stderr, "No room for NOTE; --encoding json shows all.\n");
});

Deno.test("in a pipe a table is whole lines with tabs, and other encodings stay", async () => {
  assertEquals(
    (await recordCli(jobs, [])).stdout,
    "日本語のなまえ\t1234567\ta\\tb\\n\\u001b[2J\nweb 😀\t0\t\n",
  );
  const { stdout } = await recordCli(jobs, ["--enc=json"], { terminal: {} });
  assertEquals(stdout.trim().split("\n").map((line) => JSON.parse(line)), JOBS);
});

Deno.test("a table shows its rows while the command runs, and before its error", async () => {
  const app = command({
    table: [{ field: "id", header: "#", align: "left" }, "state"],
    async *run() {
      yield { id: 1, state: "up", secret: "x" };
      await new Promise((resolve) => setTimeout(resolve, 400));
      yield { id: 2, state: "going down", secret: "x" };
      throw new Error("lost");
    },
  });
  const { stdout, stderr, exitCode } = await recordCli(app, [], { terminal: {} });
  assertEquals([stdout, stderr, exitCode], [
    "#  STATE\n1  up\n2  going down\n",
    "Error: lost\n",
    1,
  ]);
});

Deno.test("a progress bar has the recent rate and the time left", () => {
  const meter = new Meter();
  const at = (seconds: number, done: number) => {
    const progress = { done, total: 2 ** 30, unit: "bytes", label: "a.iso" };
    const rate = meter.rateOf(progress, seconds * 1000);
    return progressLine(progress, { columns: 80, paint: painter(false), rate }).slice(16);
  };
  assertEquals(at(0, 0), "  0%  0 B / 1.0 GiB  a.iso");
  assertEquals(at(2, 2 ** 24), "  1%  16.0 MiB / 1.0 GiB  8.0 MiB/s  2m06s left  a.iso");
  assertEquals(at(8, 2 ** 24), "  1%  16.0 MiB / 1.0 GiB  a.iso");
  assertEquals(at(9, 0), "  0%  0 B / 1.0 GiB  a.iso");
});
