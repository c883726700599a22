/** A user's project, outside the checkout, that holds the README's example. */
import { assertEquals, assertStringIncludes } from "@std/assert";
import { ROOT, run, runOk } from "../support/process.ts";

export const DENO = Deno.execPath();
export const COUNTED = "1² = 1\n2² = 4\n";

const withClient = (body: string) =>
  `import { createClient } from "@cmdstream/cmdstream";
import count from "./count.ts";
${body}`;

export const CONSUMER = {
  "count.ts": Deno.readTextFileSync(`${ROOT}/examples/count.ts`),
  "main.ts": `import { runCli } from "@cmdstream/cmdstream/cli";
import count from "./count.ts";
await runCli(count, { name: "count" });`,
  "right.ts": withClient(
    "const squares: number[] = (await createClient(count)({ to: 2 })).map((row) => row.square);\n" +
      "console.log(squares.join());",
  ),
  "wrong.ts": withClient('(await createClient(count)({ to: "2" }).one()).cube;'),
};

/** The example runs and has its types, in a folder that holds {@linkcode CONSUMER}. */
export async function assertExampleWorks(cwd: string) {
  const deno = (...args: string[]) => runOk([DENO, ...args], { cwd, timeout: 180_000 });
  assertEquals(await deno("run", "--check", "main.ts", "--to", "2"), COUNTED);
  assertStringIncludes(await deno("run", "main.ts", "--help"), "Where to stop");
  assertEquals(await deno("run", "--check", "right.ts"), "1,4\n");
  assertWrongIsRefused(await run([DENO, "check", "wrong.ts"], { cwd }));
}

/** A compiler has found both mistakes of wrong.ts. */
export function assertWrongIsRefused(ran: { code: number; stdout: string; stderr: string }) {
  assertStringIncludes(ran.stdout + ran.stderr, "Type 'string' is not assignable to type 'number");
  assertStringIncludes(ran.stdout + ran.stderr, "Property 'cube' does not exist");
  assertEquals(ran.code === 0, false);
}
