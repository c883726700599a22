import {
  assert,
  assertEquals,
  assertMatch,
  assertNotEquals,
  assertRejects,
  assertThrows,
} from "@std/assert";
import { z } from "zod";
import { arg, type Command, command, createHandler, lazy, option } from "../../mod.ts";
import { serve } from "../../host.ts";
import { mcp } from "../../mcp.ts";
import probe from "../fixtures/probe.ts";
import { peerOf, REVISIONS } from "./peer.ts";

const leaf = command({ run: ({ path }) => path.join(" ") });
const nested = (path: string[]): Command =>
  path.reduceRight((below: Command, name) => command({ commands: { [name]: below } }), leaf);

for (const revision of REVISIONS) {
  Deno.test(`each command is a tool, with its help and hints (${revision})`, async () => {
    const tools = await (await peerOf(probe, { revision }).open()).tools();
    assertEquals(tools.ping.description, "Answer with one value");
    assertEquals(tools.ping.annotations, { readOnlyHint: true });
    assertEquals(tools.wipe.annotations, { destructiveHint: true });
    assertEquals(tools.put.annotations, undefined);
    assertEquals(tools.bytes.outputSchema, undefined);
    assertEquals(
      ["group_leaf", "later_leaf", "group", "seq", "admin_reset"].map((name) => name in tools),
      [true, true, false, false, false],
    );
  });
}

Deno.test("local-only, hidden and removed commands, and all below them, are not offered", async () => {
  const commands = { leaf };
  const peer = peerOf(command({
    commands: {
      local: command({ localOnly: true, commands }),
      hidden: command({ hidden: true, commands, run: () => 1 }),
      removed: command({ status: "removed", commands }),
      old: command({ status: "deprecated", commands }),
    },
  }));
  const tools = await peer.tools();
  assertEquals(Object.keys(tools), ["old_leaf"]);
  assertMatch(tools.old_leaf.description, /deprecated/);
  for (const name of ["local_leaf", "hidden", "hidden_leaf", "removed_leaf"]) {
    assertEquals((await peer.request("tools/call", { name })).error.code, -32602);
  }
  const { error } = await peer.request("tools/call", { name: "old_laef" });
  assertMatch(error.message, /did you mean "old_leaf"/);
});

Deno.test("the application chooses the commands, and a typo in its choice is refused", async () => {
  const options = { include: ["group", "ping", "later/leaf"], exclude: ["later leaf"] };
  assertEquals(Object.keys(await peerOf(probe, { options }).tools()), ["ping", "group_leaf"]);
  const start = (exclude: string[]) =>
    createHandler(nested(["wipe"]), { extensions: [mcp({ exclude })] });
  assertThrows(() => start(["wpie"]), Error, 'did you mean "wipe"');
  assertThrows(() => start([""]), Error, "empty");
  assertThrows(() => mcp({ maxTime: 0 }), RangeError, "maxTime");
  assertThrows(() => mcp({ maxOutput: NaN }), RangeError, "maxOutput");
  assertThrows(() => mcp({ only: [] } as object), TypeError, '"only"');
});

Deno.test("long and odd paths get stable names of at most 64 plain characters", async () => {
  const long = "x".repeat(70);
  const paths = [["a", long, "1", long], ["a", long, "2", long], ["v1.2"], ["v1:2"], ["a", "b"]];
  const names = [];
  for (const path of paths) {
    const peer = peerOf(nested(path));
    const [name] = Object.keys(await peer.tools());
    assertMatch(name!, /^[\w-]{1,64}$/);
    assertEquals(await peer.values(name!), [path.join(" ")]);
    names.push(name);
  }
  assertNotEquals(names[0], names[1]);
  assertEquals(names.slice(2), ["v1_2_f67fe000", "v1_2_fe9e01ac", "a_b"]);
  assertEquals(Object.keys(await peerOf(leaf).tools()), ["run"]);
});

Deno.test("two commands with one tool name are refused at start", () => {
  const tree = command({ commands: { a: nested(["b"]), a_b: leaf } });
  assertThrows(
    () => createHandler(tree, { extensions: [mcp()] }),
    Error,
    '"a b" and "a_b" would both be the tool "a_b"',
  );
  createHandler(tree, { extensions: [mcp({ exclude: ["a_b"] })] });
});

Deno.test("so are two of which one is lazy, as soon as it is loaded", async () => {
  const a = lazy(() => Promise.resolve(nested(["b"])));
  const tree = command({ commands: { a, a_b: leaf } });
  await using server = serve(tree, { listen: "127.0.0.1:0", extensions: [mcp()] });
  await assertRejects(() => server.finished, Error, '"a b" and "a_b" would both be the tool');
});

Deno.test("a variadic argument and a list option are arrays of their true items", async () => {
  const { sum, echo, flags, put } = await peerOf(probe).tools();
  assertEquals(sum.inputSchema.properties.n, {
    type: "array",
    items: { type: "integer" },
    minItems: 1,
  });
  assertEquals(echo.inputSchema.required, ["word"]);
  assertEquals(flags.inputSchema.properties.list, { type: "array", items: { type: "string" } });
  assertEquals(flags.inputSchema.properties.verbose.type, "integer");
  assertEquals(Object.keys(put.inputSchema.properties.path.items.properties), [
    "name",
    "text",
    "base64",
  ]);
});

Deno.test("validators show in the schemas, with references that still resolve", async () => {
  const Node: z.ZodType<object, object> = z.object({
    name: z.string(),
    get below() {
      return z.array(Node);
    },
  });
  const peer = peerOf(command({
    args: { size: arg.choice(["s", "m"]) },
    options: {
      tree: option.object({ schema: Node }),
      port: option.string({ schema: z.coerce.number().max(99) }),
      wait: option.duration({ default: "1s" }),
    },
    output: Node,
    run: ({ options }) => ({ name: String(options.port), below: [] }),
  }));
  const { inputSchema: { properties }, outputSchema } = (await peer.tools()).run;
  assertEquals(properties.size, { type: "string", enum: ["s", "m"] });
  assertEquals(properties.tree.properties.below.items, { $ref: "#/properties/tree" });
  assertEquals(properties.port, { type: "number", maximum: 99 });
  assertEquals(properties.wait.default, "1s");
  assertEquals(outputSchema.properties.values.items.properties.below.items, {
    $ref: "#/properties/values/items",
  });
  assertEquals(await peer.values("run", { size: "s", port: 80 }), [{ name: "80", below: [] }]);
  assertMatch(await peer.failure("run", { size: "s", port: 100 }), /port is not valid/);
});

Deno.test("secret and hidden options are neither shown nor taken", async () => {
  const peer = peerOf(command({
    options: { token: option.string({ secret: true }), debug: option.boolean({ hidden: true }) },
    commands: {
      free: leaf,
      locked: command({
        options: { key: option.string({ secret: true, required: true }) },
        run: () => 1,
      }),
    },
  }));
  assert(!/token|debug|key/.test(JSON.stringify(await peer.tools())));
  const refusal = await peer.failure("free", { token: "hunter2", debug: true });
  assertMatch(refusal, /no input "token".*\n.*no input "debug"/);
  assert(!refusal.includes("hunter2"));
  assertMatch(await peer.failure("locked"), /needs the secret "key".*\n.*tell the user\.$/);
});
