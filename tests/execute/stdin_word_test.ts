/** A single string argument that comes from stdin is an argument like any other. */
import { assertEquals } from "@std/assert";
import { z } from "zod";
import { arg, command, CommandError, RequestLog } from "../../mod.ts";
import { serve } from "../../deno.ts";
import { recordCli } from "../../testing.ts";

function traced() {
  const seen: string[] = [];
  const app = command({
    args: { key: arg.string({ stdin: true, schema: z.string().transform((key) => `<${key}>`) }) },
    preRun: ({ args }) => (seen.push(`preRun ${args.key}`), {}),
    middleware: [({ args }, next) => {
      if (args.key === "<root>") throw new CommandError("not that one");
      return next();
    }],
    run: ({ args }) => `run ${args.key}`,
    encoders: { text: (value, { args }) => `${value}, encoder ${args.key}` },
  });
  return { app, seen };
}

for (const where of ["locally", "through a daemon"]) {
  Deno.test(`hooks, middleware, the log and encoders get a word from stdin ${where}`, async () => {
    const { app, seen } = traced();
    const log = new RequestLog({ keepTime: Infinity });
    const middleware = [log.middleware];
    await using server = serve(app, { listen: "127.0.0.1:0", middleware });
    const line = where === "locally" ? [] : ["--api", server.url];
    const given = async (stdin: string) => {
      const { stdout, stderr, exitCode } = await recordCli(app, line, { stdin, middleware });
      return [stdout + stderr, exitCode];
    };
    assertEquals(await given("a\n"), ["run <a>, encoder <a>\n", 0]);
    assertEquals(await given("root\n"), ["Error: not that one\n", 1]);
    assertEquals(await given("\n"), ['Error: the argument "key" is required\n', 2]);
    assertEquals(await given("a\nb\n"), [
      'Error: the argument "key" takes one value, and stdin has more lines\n',
      2,
    ]);
    assertEquals(seen, ["preRun <a>", "preRun <root>"]);
    assertEquals(log.entries().map(({ args }) => args), [{ key: "<a>" }, { key: "<root>" }]);
  });
}

Deno.test("a server's encoder gets a word that was uploaded", async () => {
  await using server = serve(traced().app, { listen: "127.0.0.1:0" });
  const body = new FormData();
  body.set("file", new Blob(["a\n"]));
  const response = await fetch(`${server.url}/api/v0?enc=text`, { method: "POST", body });
  assertEquals(await response.text(), "run <a>, encoder <a>\n");
});
