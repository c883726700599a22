import { assertEquals, assertStringIncludes } from "@std/assert";
import { responseFrom } from "../../mod.ts";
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
