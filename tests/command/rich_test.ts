import { assertEquals, assertThrows } from "@std/assert";
import { z } from "zod";
import { parseRich } from "../../lib/encoding/revive.ts";
import { stringifyRich } from "../../lib/encoding/rich.ts";
import {
  command,
  CommandError,
  createClient,
  encodersFor,
  rich,
  tagged,
  typed,
} from "../../mod.ts";
import { recordCli } from "../../testing.ts";
import { withEachClient } from "./clients.ts";

const value = {
  at: new Date(86_400_000),
  rest: [new Uint8Array([1, 2, 3]), -Infinity, NaN, 5n, "~D1970-01-02T00:00:00.000Z", null],
};
const Dated = z.object({ at: z.date() });

const app = command({
  defaultEncoders: [encodersFor(Dated, { text: ({ at }) => `day ${at.getUTCDate()}` })],
  commands: {
    all: command({ output: rich(typed<typeof value>()), run: () => value }),
    checked: command({ output: rich(Dated), run: () => ({ at: value.at }) }),
    tags: command({
      output: tagged("is", { dated: rich(Dated) }),
      run: (_) => ({ is: "dated", at: value.at }),
    }),
    plain: command({ run: () => ({ text: "~N1", ratio: Infinity }) }),
  },
});

Deno.test("dates, bytes and numbers that are not finite reach a client as they are, unless it asks for plain JSON", (t) =>
  withEachClient(t, app, async (client, { dialect }) => {
    if (dialect === "kubo") {
      return assertEquals<unknown>(await client.checked(), [{ at: "1970-01-02T00:00:00.000Z" }]);
    }
    assertEquals(await client.all().one(), value);
    assertEquals((await client.checked().one()).at, value.at);
    assertEquals(await client.tags(), [{ is: "dated", at: value.at }]);
    assertEquals((await client.plain().one()).text, "~N1");
  }));

Deno.test("JSON, XML and text get ISO text, base64 and the names of the numbers", async () => {
  const out = async (...args: string[]) => (await recordCli(app, args)).stdout;
  const json =
    '{"at":"1970-01-02T00:00:00.000Z","rest":["AQID","-Infinity","NaN",5,"~D1970-01-02T00:00:00.000Z",null]}\n';
  assertEquals([await out("all"), await out("all", "--enc=text")], [json, json]);
  assertEquals(
    (await out("all", "--enc=xml")).slice(0, 79),
    "<Value><at>1970-01-02T00:00:00.000Z</at><rest>AQID</rest><rest>-Infinity</rest>",
  );
  assertEquals(await out("checked"), "day 2\n");
  assertEquals(await out("plain"), '{"text":"~N1","ratio":null}\n');
  assertEquals((await createClient(app).checked().one()).at.getTime(), 86_400_000);
});

Deno.test("what a rich value cannot hold, or its text cannot mean, is refused", () => {
  const circle: unknown[] = [];
  circle.push(circle);
  assertThrows(() => stringifyRich({ a: new Date(NaN) }), CommandError, "invalid");
  assertThrows(() => stringifyRich({ a: new Set() }), CommandError, "cannot encode a Set");
  assertThrows(() => stringifyRich(circle), CommandError, "contains itself");
  for (const text of ["~", "~X1", "~N5", "~Dsoon", "~D1970", "~B*"]) {
    assertThrows(() => parseRich(JSON.stringify([text])), CommandError, "cannot be read");
  }
  const large = { bytes: Uint8Array.from({ length: 200_000 }, (_, i) => i) };
  assertEquals(parseRich(stringifyRich(large)), large);
});
