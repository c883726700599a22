import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { ROOT, run } from "../support/process.ts";
import { TRANSPORTS } from "../support/transports.ts";

/** Runs leak tests, which count the sockets of their whole process. */
function runAlone(file: string) {
  const argv = [Deno.execPath(), "test", "-A", "--no-check", `tests/property/${file}`];
  return run(argv, { cwd: ROOT, timeout: 1_800_000 });
}

Deno.test("on every transport, calls end once, in order, and leave nothing behind", async () => {
  const { code, stdout, stderr } = await runAlone("interleavings.ts");
  assertEquals(code, 0, stdout + stderr);
  assertStringIncludes(stdout, `${TRANSPORTS.length} passed | 0 failed`);
});

Deno.test("the leak check fails on each kind of leak", async () => {
  const { code, stdout } = await runAlone("leaky.ts");
  const complaints = [
    /timer => .*\n.*Leaks detected:\n.*timer was started/,
    /file => .*\n.*Leaks detected:\n.*file was opened/,
    /connection => .*\n.*sockets were left open/,
    /\(in promise\) Error: nobody handles this/,
  ];
  for (const complaint of complaints) assertMatch(stdout, complaint);
  assertEquals(code, 1);
});
