import { Buffer } from "node:buffer";
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { formatDuration, parseDuration } from "../../lib/util/duration.ts";
import { parseQuery } from "../../lib/protocol/parse_request.ts";
import { formatQuery, parametersOf } from "../../lib/protocol/query.ts";
import { DEFAULT_LIMITS } from "../../lib/stream/limits.ts";
import { createClient, parseJson, responseFrom } from "../../mod.ts";
import { recordCli } from "../../testing.ts";
import { REMOTE, testEach } from "../faults/calls.ts";
import { join } from "../faults/raw.ts";
import probe from "../fixtures/probe.ts";
import { chunking, finite, runs, streamOf, text } from "./generators.ts";

Deno.test("a query string reads back, here and in URLSearchParams", () => {
  const options = fc.array(
    fc.tuple(text.filter((name) => name !== "arg"), fc.array(text, { minLength: 1 })),
  );
  return fc.assert(
    fc.property(fc.array(text), options.map(Object.fromEntries), (args, options) => {
      const query = formatQuery(parametersOf({ path: [], args, options }, true));
      const expected = new Map<string, string[]>(Object.entries(options));
      if (args.length > 0) expected.set("arg", args);
      const standard = new URL(`http://localhost/?${query}`).searchParams;
      for (const [name, values] of expected) assertEquals(standard.getAll(name), values);
      for (const spelling of [query, standard.toString()]) {
        assertEquals(new Map(Object.entries(parseQuery(spelling, DEFAULT_LIMITS))), expected);
      }
    }),
    runs(300),
  );
});

const flags = fc.record({
  bool: fc.boolean(),
  int: fc.maxSafeInteger(),
  int64: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  uint64: fc.bigInt(0n, 2n ** 64n - 1n),
  float: finite.filter((n) => Math.abs(n) < 2 ** 53),
  string: text,
  list: fc.array(text, { minLength: 1, maxLength: 3 }),
}, { requiredKeys: [], noNullPrototype: true });

/** Plain JSON has one kind of integer. */
const digits = (value: unknown) =>
  JSON.stringify(value, (_, each) => {
    if (typeof each === "bigint" || typeof each === "number") return `${each}`;
    return each?.constructor === Object ? Object.entries(each).sort() : each;
  });

testEach(REMOTE, "options and arguments arrive as they were given", async (transport) => {
  await using link = await transport.open(probe);
  const client = createClient(probe, link.executor);
  await fc.assert(
    fc.asyncProperty(flags, fc.array(text, { size: "medium" }), async (Options, Args) => {
      const got = await client.flags({ ...Options, word: Args }).one();
      assertEquals(digits(got), digits({ Options, Args }));
    }),
    runs(25),
  );
});

/** The ways to type an option with a value. */
function spellings(name: string, value: string): string[][] {
  const ways = [[`--${name}=${value}`]];
  if (name === "bool") return value === "true" ? [...ways, ["--bool"], ["-b"]] : ways;
  ways.push([`--${name}`, value]);
  if (!["int", "string", "list"].includes(name)) return ways;
  ways.push([`-${name[0]}`, value], [`-${name[0]}=${value}`]);
  return /^[^=]+$/.test(value) ? [...ways, [`-${name[0]}${value}`]] : ways;
}

Deno.test("a command line means the same in every spelling and order", () =>
  fc.assert(
    fc.asyncProperty(
      flags,
      fc.array(text),
      fc.array(fc.nat(), { minLength: 40, maxLength: 40 }),
      async (Options, Args, dice) => {
        const roll = (sides: number) => (dice.pop() ?? 0) % sides;
        const typed = Object.entries(Options).flatMap(([name, given]) =>
          [given].flat().map((value) => {
            const ways = spellings(name, String(value));
            return ways[roll(ways.length)]!;
          })
        );
        const words = ["flags", ...Args];
        const argv: string[] = [];
        while (typed.length > 0) {
          const bare = words.length > 0 && !/^-./s.test(words[0]!) && roll(2) === 0;
          argv.push(...bare ? [words.shift()!] : typed.shift()!);
        }
        while (words.length > 0 && !/^-./s.test(words[0]!)) argv.push(words.shift()!);
        if (words.length > 0) argv.push("--", ...words);
        const { stdout, stderr } = await recordCli(probe, argv);
        assertEquals(stderr, "", JSON.stringify(argv));
        assertEquals(digits(parseJson(stdout)), digits({ Options, Args }), JSON.stringify(argv));
      },
    ),
    runs(400),
  ));

const SAVED_AS: Record<string, (text: string) => Uint8Array> = {
  utf8: (content) => join(content),
  marked: (content) => join(`\uFEFF${content}`),
  utf16le: (content) => Buffer.from(`\uFEFF${content}`, "utf16le"),
  utf16be: (content) => Buffer.from(`\uFEFF${content}`, "utf16le").swap16(),
};

Deno.test("stdin gives the same words in any encoding, line end and chunking", () => {
  const word = text.filter((each) => /\S/.test(each) && !/[\r\n\0]|^\uFEFF/.test(each));
  const line = fc.tuple(word, fc.constantFrom("\n", "\r\n", "\r", "\n\n", "\r\n \t\r\n"));
  const saving = fc.record({
    as: fc.constantFrom(...Object.keys(SAVED_AS)),
    lastEnd: fc.boolean(),
    sizes: chunking,
  });
  return fc.assert(
    fc.asyncProperty(fc.array(line, { minLength: 1 }), saving, async (lines, how) => {
      const content = lines.flat().slice(0, how.lastEnd ? undefined : -1).join("");
      const stdin = streamOf(SAVED_AS[how.as]!(content), how.sizes);
      const { stdout } = await recordCli(probe, ["echo", "--enc=json"], { stdin });
      assertEquals(stdout, lines.map(([each]) => `${JSON.stringify(each)}\n`).join(""));
    }),
    runs(300),
  );
});

Deno.test("a duration reads back to the nanosecond", () => {
  const ms = fc.tuple(
    fc.integer({ min: -9e4, max: 9e4 }),
    fc.constantFrom(1, 1000, 60_000),
    fc.nat(999_999),
  )
    .map(([count, unit, nanos]) => count * unit + nanos / 1e6);
  return fc.assert(
    fc.property(ms, (given) => {
      const read = parseDuration(formatDuration(given));
      assert(read !== undefined, `${formatDuration(given)} is not a duration`);
      assertAlmostEquals(read, given, 2e-6);
    }),
    runs(2000),
  );
});

Deno.test("a U+FEFF inside a word or an XML value survives a split between its bytes", async () => {
  const stdin = streamOf(join("ab\uFEFFc\n"), [1]);
  assertEquals((await recordCli(probe, ["echo", "--enc=json"], { stdin })).stdout, '"ab\uFEFFc"\n');
  const xml = streamOf(join("<a>b\uFEFFc</a>"), [1]);
  assertEquals(await responseFrom(xml, { encoding: "xml" }), ["b\uFEFFc"]);
});
