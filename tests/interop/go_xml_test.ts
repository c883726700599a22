import { assertEquals } from "@std/assert";
import { responseFrom, stringifyJson } from "../../mod.ts";
import { APP, runOk, serveModule } from "../support/process.ts";
import { buildGo, serveGoProbe } from "./go.ts";
import { assertSameList, items, jsonLines, ODD_TEXT } from "./go_cases.ts";

const MARKUP = `${ODD_TEXT} ]]> </Name> &amp; '\r\n `;

async function readWithGo(stdin: string) {
  return jsonLines<unknown>(await runOk([await buildGo("readxml")], { stdin }));
}

function askForXml(url: string, call: string) {
  return fetch(`${url}/api/v0/${call}&encoding=xml`, { method: "POST" });
}

Deno.test("Go's encoding/xml reads our XML into a struct", async () => {
  const value = {
    Name: MARKUP,
    Index: 2n ** 64n - 1n,
    Ratio: 1.5e-30,
    Done: true,
    Tags: ["a", "", "c"],
    Parent: { Name: "above", Tags: ["one"] },
    Entries: [{ Index: 0 }, { Index: 1 }],
  };
  const xml = await runOk([...APP, "json", stringifyJson(value), "--enc=xml"]);
  assertEquals(await readWithGo(xml), [value]);
});

Deno.test("Go's encoding/xml reads a stream of values from our server", async () => {
  await using server = await serveModule();
  const xml = await (await askForXml(server.url, "count?n=1000")).text();
  assertSameList(await readWithGo(xml), items(1000));
});

Deno.test("responseFrom reads the Go server's XML, with every leaf as a string", async () => {
  await using server = await serveGoProbe();
  const read = async (call: string) =>
    await responseFrom((await askForXml(server.url, call)).body!, { encoding: "xml" });
  const expected = items(1000).map((item) => ({ ...item, Index: String(item.Index) }));
  assertSameList(await read("count?n=1000"), expected);
  assertEquals(await read(`echo?arg=${encodeURIComponent(MARKUP)}&arg=`), [MARKUP, ""]);
});
