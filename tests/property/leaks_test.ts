import { assertEquals, assertMatch } from "@std/assert";
import { ROOT, run } from "../support/process.ts";

Deno.test("the leak check fails on each kind of leak", async () => {
  const { code, stdout } = await run(
    [Deno.execPath(), "test", "-A", "--no-check", "tests/property/leaky.ts"],
    { cwd: ROOT },
  );
  const complaints = [
    /timer => .*\n.*Leaks detected:\n.*timer was started/,
    /file => .*\n.*Leaks detected:\n.*file was opened/,
    /connection => .*\n.*Leaks detected:\n.*TCP connection was opened/,
    /request => .*\n.*node:net connections were left open/,
    /\(in promise\) Error: nobody handles this/,
  ];
  for (const complaint of complaints) assertMatch(stdout, complaint);
  assertEquals(code, 1);
});
