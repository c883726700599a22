/** What Deno loads on first touch takes longer than a short command does. */
import { assertEquals, assertMatch } from "@std/assert";
import { APP, ROOT, run } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";

const WATCHED = `import { command } from "file://${ROOT}/mod.ts";
  for (const name of ["setTimeout", "setImmediate"]) {
    const { get, value } = Object.getOwnPropertyDescriptor(globalThis, name);
    Object.defineProperty(globalThis, name, {
      get: () => (console.error(name), get?.call(globalThis) ?? value),
    });
  }
  export default command({
    async *run() {
      yield 1;
      await Deno.stat(".");
      yield 2;
    },
    commands: { long: command({ async *run() {
      for (let i = 0; i < 1000; i++) yield await Deno.stat(".").then(() => i);
    } }) },
  });`;

Deno.test("a short command streams its values without the runtime's timers, and a long one with", async () => {
  await using dir = await tempDir({ "app.ts": WATCHED });
  const app = [...APP.slice(0, -1), `${dir.path}/app.ts`];
  const [short, long] = await Promise.all([run(app), run([...app, "long"])]);
  assertEquals([short.code, short.stdout, short.stderr], [0, "1\n2\n", ""]);
  assertEquals([long.code, long.stdout.split("\n").length], [0, 1001]);
  assertMatch(long.stderr, /^set(Immediate|Timeout)\n/);
});
