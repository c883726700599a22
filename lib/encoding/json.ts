import { misuse } from "../stream/error.ts";

// JSON.rawJSON and a reviver's `source` would do all this, but Node 20 has
// neither. So a big integer passes through the built-ins as a marked string.
let marker: string | undefined;

function bigMarker(): string {
  return marker ??= `big${Math.random().toString(36).slice(2)}${Date.now()}:`;
}

function stringify(value: unknown, suffix: string): string {
  let text: string | undefined;
  try {
    text = JSON.stringify(value);
  } catch {
    const mark = bigMarker();
    text = JSON.stringify(value, (_, v) => typeof v === "bigint" ? mark + v : v)
      .replace(new RegExp(`"${mark}(-?\\d+)"`, "g"), `$1${suffix}`);
  }
  if (text !== undefined) return text;
  throw misuse(`cannot encode a ${typeof value} as JSON`);
}

/**
 * Strings are matched so that the digits inside them are passed over: a thousand escapes at
 * a time, since a group that repeats millions of times overflows the stack.
 */
const TOKEN = /(?:"|\\[^])[^"\\]*(?:\\[^][^"\\]*){0,999}"?|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

function parse(text: string, digitsOf: (token: string) => string | false): unknown {
  const mark = bigMarker();
  // What is rewritten must be JSON to begin with.
  JSON.parse(text);
  const marked = text.replace(TOKEN, (token) => {
    const digits = token[0] !== '"' && digitsOf(token);
    return digits ? `"${mark}${digits}"` : token;
  });
  return JSON.parse(marked, (_, value) => {
    const big = typeof value === "string" && value.startsWith(mark);
    return big ? BigInt(value.slice(mark.length)) : value;
  });
}

/**
 * `JSON.stringify` that writes a `bigint` as its digits.
 *
 * @example Usage
 * ```ts
 * import { stringifyJson } from "@cmdstream/cmdstream";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(stringifyJson({ size: 2n ** 60n }), '{"size":1152921504606846976}');
 * ```
 */
export function stringifyJson(value: unknown): string {
  return stringify(value, "");
}

/**
 * `JSON.parse` that reads an integer too large for a `number` as a `bigint`.
 *
 * @example Usage
 * ```ts
 * import { parseJson } from "@cmdstream/cmdstream";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(parseJson("[1, 9007199254740993]"), [1, 9007199254740993n]);
 * ```
 */
export function parseJson(text: string): unknown {
  if (!/\d{16}/.test(text)) return JSON.parse(text);
  return parse(
    text,
    (token) => /^-?\d+$/.test(token) && !Number.isSafeInteger(+token) && token,
  );
}

/**
 * JSON in which every `bigint` ends in `E0`, which `JSON.stringify` never writes.
 * It is still plain JSON, and it keeps `5n` apart from `5`.
 */
export function stringifyExact(value: unknown): string {
  return stringify(value, "E0");
}

/** Reads what {@linkcode stringifyExact} wrote. */
export function parseExact(text: string): unknown {
  if (!text.includes("E0") || !/\dE0(?:[\s,\]}]|$)/.test(text)) return JSON.parse(text);
  return parse(text, (token) => /^-?\d+E0$/.test(token) && token.slice(0, -2));
}
