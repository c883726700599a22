import { misuse } from "../stream/error.ts";
import { quote } from "../util/words.ts";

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
    (token) => isLarge(token) && token,
  );
}

function isLarge(token: string): boolean {
  return /^-?\d+$/.test(token) && !Number.isSafeInteger(+token);
}

function markedDigits(token: string): string | false {
  return /^-?\d+E0$/.test(token) && token.slice(0, -2);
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
  return parse(text, markedDigits);
}

/** Counts the keys in what `JSON.parse` gave. Throws if it has made a number infinite. */
export function countKeys(value: unknown): number {
  let keys = 0;
  for (const pending = [value]; pending.length > 0;) {
    const each = pending.pop();
    if (each === Infinity || each === -Infinity) throw new RangeError("a number is too large");
    if (typeof each !== "object" || each === null) continue;
    const fields = Array.isArray(each) ? each : Object.values(each);
    if (fields !== each) keys += fields.length;
    for (const field of fields) pending.push(field);
  }
  return keys;
}

/** Throws if the value that a JSON text was read as lacks a key or a number that the text has. */
function assertNothingLost(text: string, value: unknown): void {
  const keys = countKeys(value);
  // Each key is followed by a colon. Others are inside strings.
  if (colonsIn(text) === keys || colonsIn(text.replace(TOKEN, "")) === keys) return;
  throw new SyntaxError(`the key ${repeatedKey(text)} is there twice`);
}

function colonsIn(text: string): number {
  let count = 0;
  for (let at = text.indexOf(":"); at >= 0; at = text.indexOf(":", at + 1)) count++;
  return count;
}

function repeatedKey(text: string): string | undefined {
  const open: Set<string>[] = [];
  for (const [token, string, colon] of text.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g)) {
    if (token === "{") open.push(new Set());
    else if (token === "}") open.pop();
    else if (colon) {
      const [keys, key] = [open.at(-1)!, JSON.parse(string!)];
      if (keys.has(key)) return quote(key);
      keys.add(key);
    }
  }
}

/** Reads an object that a caller gave. A `bigint` is an integer too large for a `number`, or ends in `E0`. */
export function parseJsonInput(text: string): unknown {
  const value = /\d{16}|\dE0/.test(text)
    ? parse(text, (token) => isLarge(token) ? token : markedDigits(token))
    : JSON.parse(text);
  assertNothingLost(text, value);
  return value;
}

/** Writes an object for {@linkcode parseJsonInput}. It refuses what JSON would lose. */
export function stringifyJsonInput(value: unknown): string {
  const text = stringifyExact(value).replace(
    TOKEN,
    (token) => isLarge(token) ? `${token}.0` : token,
  );
  const vet = (given: unknown): void => {
    const each = (given as { toJSON?(): unknown } | null)?.toJSON?.() ?? given;
    const tag = Object.prototype.toString.call(each).slice(8, -1);
    if (tag === "Object" || tag === "Array") return Object.values(each as object).forEach(vet);
    if (tag === "Number" ? Number.isFinite(each) : PLAIN.includes(tag)) return;
    throw new TypeError(`JSON cannot hold ${tag === "Number" ? each : `a ${tag}`}`);
  };
  vet(value);
  return text;
}

const PLAIN = ["String", "Boolean", "BigInt", "Null", "Undefined"];
