import { assertEquals, assertRejects } from "@std/assert";
import {
  command,
  CommandError,
  createClient,
  createHandler,
  emitterTo,
  encodersFor,
  parseJson,
  responseFrom,
  stringifyJson,
  tagged,
  typed,
} from "../../mod.ts";
import { recordCall, recordCli } from "../../testing.ts";
import probe from "../fixtures/probe.ts";

const Peer = typed<{ id: string }>();
const app = command({
  encodings: {
    raw: { contentType: "application/octet-stream" },
    brief: { contentType: "text/plain" },
    csv: { contentType: "text/csv", encode: (value) => Object.values(value as object).join() },
  },
  defaultEncoders: [encodersFor(Peer, { text: (peer) => `peer ${peer.id}` })],
  commands: {
    id: command({ output: Peer, run: () => ({ id: "me" }) }),
    own: command({
      output: Peer,
      run: () => ({ id: "me" }),
      encoders: {
        text: () => undefined,
        raw: () => Uint8Array.of(33),
        json: ({ id }) => JSON.stringify(id),
      },
    }),
    events: command({
      output: tagged("type", { peer: Peer, tick: typed<{ n: number }>() }),
      run: (_, out) => out.emitAll([{ type: "peer", id: "a" }, { type: "tick", n: 1 }]),
      encoders: { brief: { peer: ({ id }) => id, tick: ({ n }) => `#${n}` } },
    }),
    word: command({ run: () => "a b" }),
    mistagged: command({
      output: tagged("type", { peer: Peer }),
      run: () => ({ type: "pear" }) as never,
    }),
  },
});

Deno.test("each encoding writes the same on the command line and over HTTP", async () => {
  const handler = createHandler(app);
  const cases = [
    ["id", "json", '{"id":"me"}\n', "application/json"],
    ["id", "xml", "<Value><id>me</id></Value>\n", "application/xml"],
    ["id", "text", "peer me\n", "text/plain; charset=utf-8"],
    ["id", "textnl", "peer me\n", "text/plain; charset=utf-8"],
    ["id", "csv", "me\n", "text/csv"],
    ["own", "text", "", "text/plain; charset=utf-8"],
    ["own", "raw", "!", "application/octet-stream"],
    ["own", "json", '"me"\n', "application/json"],
    ["events", "brief", "a\n#1\n", "text/plain"],
    ["events", "text", 'peer a\n{"type":"tick","n":1}\n', "text/plain; charset=utf-8"],
    ["word", "text", '"a b"\n', "text/plain; charset=utf-8"],
    ["word", "textnl", "a b\n", "text/plain; charset=utf-8"],
  ] as const;
  for (const [name, encoding, text, type] of cases) {
    assertEquals((await recordCli(app, [name, "--enc", encoding])).stdout, text);
    const response = await handler(
      new Request(`http://localhost/api/v0/${name}?encoding=${encoding}`, { method: "POST" }),
    );
    assertEquals([await response.text(), response.headers.get("content-type")], [text, type]);
  }
});

Deno.test("an unknown encoding is refused with those that there are", async () => {
  const { stderr, exitCode } = await recordCli(app, ["id", "--enc=raw"]);
  assertEquals([stderr, exitCode], [
    'Error: option --encoding takes one of json, xml, text, textnl, csv, got "raw"\n',
    2,
  ]);
});

Deno.test("a value with an unknown tag fails the call", async () => {
  await assertRejects(
    () => createClient(app).mistagged().all(),
    CommandError,
    'whose type is "pear": want one of peer',
  );
});

Deno.test("users' text stays text in XML", async () => {
  const value = { "a b": "<x>&\"'\n😀", "<y>": [1, [2]], none: null, nul: "\0" };
  const { stdout } = await recordCli(probe, ["json", "--enc=xml", JSON.stringify(value)]);
  assertEquals(await responseFrom(new Blob([stdout]).stream(), { encoding: "xml" }), [
    { "a b": "<x>&\"'\n😀", "<y>": ["1", { Item: "2" }], none: "", nul: "\uFFFD" },
  ]);
});

Deno.test("integers of any size keep their digits, and strings of digits stay strings", () => {
  const text =
    '{"a":[9007199254740993,-18446744073709551616,9007199254740991],"b":"9007199254740993","c":1.5e+300}';
  const value = {
    a: [2n ** 53n + 1n, -(2n ** 64n), 2 ** 53 - 1],
    b: "9007199254740993",
    c: 1.5e300,
  };
  assertEquals(parseJson(text), value);
  assertEquals(stringifyJson(value), text);
});

Deno.test("a reader of JSON or XML refuses input that is cut or malformed, after the values before it", async () => {
  const cases = [
    ["json", '1\n{"a":', [1], "incomplete"],
    ["json", "1\n23", [1], "incomplete"],
    ["json", "1\n<html>\n2\n", [1], "not JSON"],
    ["json", '1\n{"Message":"late","Code":0,"Type":"error"}\n', [1], "late"],
    ["xml", "<a>1</a><a>2", ["1"], "incomplete"],
    ["xml", "<a>1</a><a", ["1"], "incomplete"],
    ["xml", "<a>1</a><a></b>", ["1"], "not XML"],
    ["xml", "<a>1</a></Stream><a>2", ["1"], "not XML"],
    ["xml", "<a>1</a></Stream><![CDATA[2]]>", ["1"], "not XML"],
    ["xml", "<a><![CDATA[<&amp;]]></a><![CDATA[2]]>", ["<&amp;"], "not XML"],
  ] as const;
  for (const [encoding, text, before, words] of cases) {
    const { values, error } = await recordCall(() =>
      responseFrom(new Blob([text]).stream(), { encoding })
    );
    assertEquals([values, error?.message.includes(words)], [before, true], text);
  }
});

Deno.test("an emitter with no frames aborts its writable on failure, and stops when a write fails", async () => {
  let aborted;
  const failing = emitterTo(
    new WritableStream({ abort: (reason) => void (aborted = reason.message) }),
    { encoding: "text" },
  );
  failing.emitter.close(new Error("late"));
  await failing.written;
  assertEquals(aborted, "late");

  const full = emitterTo(
    new WritableStream({ write: () => Promise.reject(new Error("disk full")) }),
  );
  await full.emitter.emit(1);
  await assertRejects(() => full.written, Error, "disk full");
  await assertRejects(
    () => full.emitter.emit(2),
    CommandError,
    "cannot write the output: disk full",
  );
});
