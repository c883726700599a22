/** Our command line, calling a go-ipfs-cmds server. */
import { assertEquals } from "@std/assert";
import { APP, run, runOk } from "../support/process.ts";
import { serveGoProbe } from "./go.ts";
import {
  ALL_FLAGS,
  assertFailed,
  assertSameList,
  jsonLines,
  lines,
  ODD_TEXT,
  ODD_TREE_NAMES,
  oddTree,
  sha256,
  words,
} from "./go_cases.ts";

Deno.test("our command line, calling the Go server", async (t) => {
  await using server = await serveGoProbe();
  const app = (...args: string[]) => [...APP, "--api", server.url, ...args];

  await t.step("prints and exits as it does when it runs the command itself", async () => {
    const calls = ["ping", "count -n 3 --enc=xml", "count -n 5000 --fail", "deny", "json {"];
    for (const call of [...calls, "bytes --size 1000000 --fail", "hang --timeout 1s"]) {
      const args = call.split(" ");
      const [remote, local] = (await Promise.all([run(app(...args)), run([...APP, ...args])]))
        .map(({ code, stdout, stderr }) => {
          // Whether a value beats a deadline depends on the machine.
          return { code, stderr, stdout: args[0] === "hang" || sha256(stdout) };
        });
      assertEquals(remote, local, call);
    }
  });

  await t.step("sends every type of option, and splits delimited lists for Go", async () => {
    assertEquals(jsonLines<unknown>(await runOk(app(...ALL_FLAGS.line))), [ALL_FLAGS.result]);
  });

  await t.step("sends arguments from stdin", async () => {
    const sent = [ODD_TEXT, ...words(5000)];
    assertSameList(lines(await runOk(app("echo"), { stdin: `\uFEFF${sent.join("\r\n")}` })), sent);
  });

  await t.step("sends a long argument list, and refuses one that Go would drop", async () => {
    assertSameList(lines(await runOk(app("echo", ...words(9998)))), words(9998));
    const ran = await run(app("flags", ...words(10_000)));
    assertEquals([ran.code, ran.stdout], [2, ""]);
    assertFailed(ran, /at most 10,?000/);
  });

  await t.step("uploads a tree with odd names", async () => {
    await using dir = await oddTree();
    const args = ["put", "-r", "--hash", dir.tree];
    const stored = jsonLines(await runOk(app(...args)));
    assertEquals(stored.map((entry) => entry.Name), ODD_TREE_NAMES);
    assertEquals(stored, jsonLines(await runOk([...APP, ...args])));
  });

  await t.step("uploads stdin", async () => {
    const [stored] = jsonLines(await runOk(app("put", "--hash"), { stdin: ODD_TEXT }));
    assertEquals([stored?.Name, stored?.Sha256], ["", sha256(ODD_TEXT)]);
    assertEquals(await runOk(app("pipe"), { stdin: "one\ntwo\n" }), "ONE\nTWO\n");
  });

  await t.step("reports a late error that Go sums up in its trailer", async () => {
    const ran = await run(app("each", "a", "!b", "c"));
    assertEquals(ran.stdout, "a\nc\n");
    assertFailed(ran, /cannot take !b/);
  });
});
