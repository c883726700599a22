import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import stringWidth from "string-width";
import { arg, command, type CommandResponse, type Emitter, option } from "../../mod.ts";
import { documentOf } from "../../describe.ts";
import { recordCli } from "../../testing.ts";
import probe from "../fixtures/probe.ts";
import { delay } from "../support/process.ts";

function displayed(
  display: (response: CommandResponse<number>, out: Emitter<string>) => Promise<void> | void,
) {
  return command({
    options: { fail: option.boolean(), many: option.boolean() },
    async *run({ options }, out) {
      await out.note("counting");
      for (let n = 1; n <= (options.many ? Infinity : 2); n++) yield n;
      if (options.fail) throw new Error("boom");
    },
    display,
  });
}

const summed = displayed(async (response, out) =>
  await out.emit(`sum ${(await response).reduce((a, b) => a + b)}`)
);

Deno.test("a display hook is for text only", async () => {
  const { stdout, stderr } = await recordCli(summed, []);
  assertEquals([stdout, stderr], ["sum 3\n", "counting\n"]);
  assertEquals((await recordCli(summed, ["--enc=json"])).stdout, "1\n2\n");
});

Deno.test("a display hook cannot turn a failed or cancelled call into a success", async () => {
  const cases = [
    [displayed((response) => response.all().then(() => {}, () => {})), "--fail", "boom"],
    [displayed(() => {}), "--fail", "boom"],
    [displayed(() => Promise.reject("bad hook")), "--many", "bad hook"],
    [
      displayed((response) => response.stream().cancel()),
      "--many",
      "the display hook stopped reading before the command finished",
    ],
  ] as const;
  for (const [app, flag, message] of cases) {
    const { stderr, exitCode } = await recordCli(app, [flag]);
    assertEquals([stderr.split("\n").at(-2), exitCode], [`Error: ${message}`, 1]);
  }
});

Deno.test("an encoder that throws is named", async () => {
  const app = command({
    run: () => 1,
    encoders: {
      text() {
        throw new Error("no such column");
      },
    },
  });
  const { stderr, exitCode } = await recordCli(app, []);
  assertEquals([stderr, exitCode], ["Error: the text encoder failed: no such column\n", 1]);
});

Deno.test("an error has a stack only with CMDSTREAM_DEBUG", async () => {
  const buggy = command({ run: () => JSON.parse("null").field });
  const lines = async (variables = {}) =>
    (await recordCli(buggy, [], { variables })).stderr.trimEnd().split("\n");
  assertEquals((await lines()).length, 1);
  assertStringIncludes((await lines({ CMDSTREAM_DEBUG: "1" }))[2]!, "display_test.ts");
});

const slow = command({
  async run(_, out) {
    await out.progress({ done: 1, total: 4, label: "evil\x1b[2J\nname", unit: "files" });
    for (const giveUp = Date.now() + 20_000; !drawn() && Date.now() < giveUp;) await delay(20);
    throw new Error("evil\x1b]0;title\x07\u202e");
  },
});
let drawn = () => true;

Deno.test("progress and colour appear only on a terminal, where users' text stays text", async () => {
  const plain = await recordCli(slow, []);
  assertEquals(plain.stderr, "Error: evil\\u001b]0;title\\u0007\\u202e\n");

  for (const color of [false, true]) {
    // The bar asks for the width just before it is drawn.
    let asked = false;
    drawn = () => asked;
    const terminal = {
      color,
      get columns() {
        asked = true;
        return 72;
      },
    };
    const { stderr } = await recordCli(slow, [], { terminal });
    const [, bar, last] = stderr.split("\r\x1b[K");
    assertMatch(bar!, /█+.*░+.* 25% {2}1 \/ 4 files {2}evil\\u001b\[2J name$/);
    assert(stringWidth(bar!) < 72);
    assertEquals(last, plain.stderr.replace("Error:", color ? "\x1b[31mError:\x1b[39m" : "Error:"));
  }
});

const documented = command({
  summary: "Manage things",
  options: { verbose: option.boolean({ alias: "v", description: "Say more" }) },
  commands: {
    add: command({
      summary: "Add a thing",
      description:
        "Paragraphs are\nrewrapped to fit.\n\n    indented   lines stay\n\n日本語の説明は表示幅で折り返されますので、端末の幅を超えることはありません。",
      status: "experimental",
      examples: [{ command: "add cup", description: "Add a cup" }],
      args: {
        name: arg.string({ description: "What it is called" }),
        tag: arg.string({ optional: true, variadic: true }),
      },
      options: {
        size: option.choice(["s", "m"], {
          default: "m",
          description: "How large it is, in the units that the catalogue uses",
        }),
        key: option.string({ required: true, secret: true, env: "KEY" }),
      },
      run: () => 1,
    }),
    custom: command({
      help: { usage: "app custom <anything>", options: "None to speak of." },
      run: () => 1,
    }),
    old: command({ summary: "Use add", status: "removed" }),
  },
});

Deno.test("help has its sections, short and long", async (t) => {
  for (const line of ["-h", "--help", "add -h", "add --help --bogus", "custom -h"]) {
    const { stdout, exitCode } = await recordCli(documented, line.split(" "), { version: "1" });
    assertEquals(exitCode, 0);
    await t.assertSnapshot(stdout, { name: line });
  }
  assertEquals(
    await recordCli(documented, ["help", "add"]),
    await recordCli(documented, ["add", "--help"]),
  );
  assertEquals(
    await recordCli(documented, ["-v", "help", "add"]),
    await recordCli(documented, ["add", "--help"]),
  );
  const bare = await recordCli(documented, []);
  assertEquals([bare.stdout, bare.stderr, bare.exitCode], [
    "",
    (await recordCli(documented, ["-h"])).stdout,
    2,
  ]);
});

Deno.test("help fits the terminal by display width", async () => {
  for (const columns of [32, 45, 80]) {
    for (const [tree, name] of [[documented, "add"], [probe, "put"]] as const) {
      const { stdout } = await recordCli(tree, [name, "--help"], {
        terminal: { columns, color: true },
      });
      assertStringIncludes(stdout, "\x1b[1mUSAGE");
      for (const line of stdout.split("\n")) {
        assert(stringWidth(line) <= columns, `${columns}: ${line}`);
      }
    }
  }
});

Deno.test("the usage of an external command has options before its name", async () => {
  const args = { word: arg.string({ variadic: true }) };
  const app = command({ commands: { exec: command({ external: true, args, run: () => 1 }) } });
  assertStringIncludes(
    (await recordCli(app, ["-h", "exec"])).stdout,
    "app [options] exec <word>...",
  );
  assertStringIncludes(
    documentOf(app, { name: "app", format: "markdown" }),
    "app [options] exec <word>...",
  );
});
