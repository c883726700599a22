/** Inputs and chunkings that the round trips and the fuzzer share. */
import * as fc from "fast-check";

/** Set FC_SEED and FC_RUNS to search beyond the seed that CI runs. */
export function runs(numRuns: number) {
  return {
    seed: Number(Deno.env.get("FC_SEED") ?? 20260101),
    numRuns: numRuns * Number(Deno.env.get("FC_RUNS") ?? 1),
  };
}

/** The sizes of successive chunks, used over and over. */
export const chunking = fc.array(
  fc.oneof(
    fc.integer({ min: 1, max: 4 }),
    fc.integer({ min: 1, max: 90 }),
    fc.integer({ min: 200, max: 600 }),
  ),
  { minLength: 1, maxLength: 8 },
);

export function chunked(bytes: Uint8Array, sizes: number[]): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1)!.length) {
    chunks.push(Uint8Array.from(bytes.subarray(at, at + sizes[chunks.length % sizes.length]!)));
  }
  return chunks;
}

export function streamOf(bytes: Uint8Array, sizes: number[]): ReadableStream<Uint8Array> {
  return ReadableStream.from(chunked(bytes, sizes));
}

/** What means something to a URL, a header, a command line, XML or our JSON. */
const SYNTAX = [
  ..."\"'\\%+&=;?#/ <>-.,:\t\r\né名😀\u2028\uFEFF",
  ...["--", "%22", "%2F", "&amp;", "]]>", "5E0", "12345678901234567890", "__proto__", "arg"],
];

/** Well-formed text, rich in syntax. */
export const text = fc.string({
  unit: fc.oneof(
    { weight: 3, arbitrary: fc.constantFrom(...SYNTAX) },
    { weight: 2, arbitrary: fc.constantFrom(..."abnE01") },
    { weight: 1, arbitrary: fc.string({ unit: "binary", minLength: 1, maxLength: 1 }) },
  ),
  maxLength: 12,
});

/** JSON data, with these numbers in it. */
export function data(numbers: fc.Arbitrary<number | bigint>): fc.Arbitrary<unknown> {
  return fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(text, numbers, fc.constantFrom(null, true, false)),
      fc.array(tie("value"), { maxLength: 3 }),
      fc.array(fc.tuple(text, tie("value")), { maxLength: 3 }).map(Object.fromEntries),
      fc.constant({ Type: "error", Message: "only a value", Code: 0 }),
    ),
  })).value;
}

/** JSON writes -0 as 0. */
export const finite = fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0 || 0);
