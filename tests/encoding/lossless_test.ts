import { assertEquals, assertStringIncludes } from "@std/assert";
import { serve } from "../../host.ts";
import { command, createClient, httpExecutor, option, responseFrom } from "../../mod.ts";
import { recordCall } from "../../testing.ts";

const read = (encoding: "json" | "xml", ...parts: (string | number)[]) => {
  const blob = new Blob(
    parts.map((part) => typeof part === "number" ? new Uint8Array([part]) : part),
  );
  return recordCall(() => responseFrom(blob.stream(), { encoding }));
};

Deno.test("JSON or XML that could only be read with a loss is refused", async () => {
  const cases = [
    ["json", ['"a', 0xff, '"\n'], "is not UTF-8"],
    ["json", ['"a', 0xc3, '"'], "incomplete"],
    ["json", ["[1e999]\n"], "a number is too large"],
    ["json", ["\u00a0\n"], "is not JSON"],
    ["xml", ["<a>", 0xff, "</a>"], "is not UTF-8"],
    ["xml", [0xc3], "incomplete"],
    ["xml", ["<a>&nbsp;</a>"], '"&nbsp;" stands for no character'],
    ["xml", ["<a>&#xD800;</a>"], "stands for no character"],
    ["xml", ["<a>&#1114112;</a>"], "stands for no character"],
    ["xml", ["<a>b & c</a>"], "stands for no character"],
  ] as const;
  for (const [encoding, parts, words] of cases) {
    const { values, error } = await read(encoding, ...parts);
    assertEquals(values, []);
    assertStringIncludes(error!.message, words);
  }
});

Deno.test("of a key that an answer repeats, the last value counts, as in Go", async () => {
  assertEquals((await read("json", '{"a":1,"b":[{"c":":","c":2}]}\n')).values, [{
    a: 1,
    b: [{ c: 2 }],
  }]);
});

Deno.test("what only looks like such a loss is read whole", async () => {
  const value = { a: { a: '"a":1,"a":2' }, b: [{ a: 1 }, { a: 2 }], "c:": "1e999" };
  assertEquals(
    (await read("json", `${JSON.stringify(value, null, 1).replaceAll("\n", "")}\n`)).values,
    [value],
  );
  assertEquals((await read("xml", '<a xmlns="n" id="&lt;1">x<b>&#x1F600;</b></a>')).values, [
    { "@id": "<1", b: "😀", "#text": "x" },
  ]);
});

Deno.test("a server sends each value of a stream as it was when it was emitted", async () => {
  const reused = { index: 0, name: "" };
  let reads = 0;
  const escapes = { text: "\u0001".repeat(1000) };
  const odd: [emitted: unknown, received: unknown][] = [
    [{ gone: undefined, none: null, ratio: NaN }, { none: null, ratio: null }],
    [{ big: 2n ** 70n }, { big: 2n ** 70n }],
    [{ toJSON: () => "itself" }, "itself"],
    [new Date(0), "1970-01-01T00:00:00.000Z"],
    [{ inner: reused }, { inner: { index: 2999, name: "é2999" } }],
    [Object.defineProperty({ list: [] }, "reads", { enumerable: true, get: () => ++reads }), {
      list: [],
      reads: 1,
    }],
  ];
  const app = command({
    options: { odd: option.int({ default: 0 }) },
    async run({ options }, out) {
      for (let i = 0; i < 200; i++) await out.emit(escapes);
      for (let index = 0; index < 3000; index++) {
        await out.emit(index % 7 ? Object.assign(reused, { index, name: `é${index}` }) : index);
      }
      await out.emit(odd[options.odd]![0]);
      reused.index = -1;
    },
  });
  const limits = { frameSize: 256 * 1024 };
  await using server = serve(app, { listen: "127.0.0.1:0", limits });
  const call = createClient(app, httpExecutor(server.url, { limits }));
  const before = [
    ...Array(200).fill(escapes),
    ...Array.from({ length: 3000 }, (_, index) => index % 7 ? { index, name: `é${index}` } : index),
  ];
  for (const [i, [, received]] of odd.entries()) {
    assertEquals(await call({ odd: i }), [...before, received]);
  }
});
