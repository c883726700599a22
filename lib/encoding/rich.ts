import { misuse } from "../stream/error.ts";
import { stringifyExact } from "./json.ts";

/** Deeper than any value that JSON.stringify can write, so only a cycle gets here. */
const MAX_DEPTH = 2000;

/**
 * Copies a value as JSON data. What JSON lacks becomes text, after `mark` and a letter for its
 * type if there is a mark.
 */
function convert(value: unknown, mark: string, depth: number): unknown {
  if (typeof value === "string") return mark && value[0] === mark ? mark + value : value;
  if (typeof value === "number") {
    return Number.isFinite(value) ? value : `${mark && `${mark}N`}${value}`;
  }
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Uint8Array) return `${mark && `${mark}B`}${toBase64(value)}`;
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw misuse("cannot encode a Date that is invalid");
    return `${mark && `${mark}D`}${value.toISOString()}`;
  }
  if (depth > MAX_DEPTH) throw misuse("cannot encode a value that contains itself or is too deep");
  const inner = (each: unknown): unknown => convert(each, mark, depth + 1);
  if (Array.isArray(value)) return value.map(inner);
  if ("toJSON" in value && typeof value.toJSON === "function") return inner(value.toJSON());
  if (Symbol.toStringTag in value) {
    throw misuse(
      `cannot encode a ${value[Symbol.toStringTag]}: want JSON data, Date or Uint8Array`,
    );
  }
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, inner(each)]));
}

/** Bytes as base64, with padding. */
export function toBase64(bytes: Uint8Array): string {
  let text = "";
  for (let i = 0; i < bytes.length; i += 8192) {
    text += String.fromCharCode.apply(null, bytes.subarray(i, i + 8192) as unknown as number[]);
  }
  return btoa(text);
}

/**
 * A rich value as plain JSON data: a date as ISO text, bytes as base64, and a number that is not
 * finite as `"Infinity"`, `"-Infinity"` or `"NaN"`.
 */
export function toPlain(value: unknown): unknown {
  return convert(value, "", 0);
}

/**
 * {@linkcode stringifyExact} that keeps dates, bytes and numbers that are not finite. Each is a
 * string that starts with `~D`, `~B` or `~N`. A string that starts with `~` gets another.
 */
export function stringifyRich(value: unknown): string {
  return stringifyExact(convert(value, "~", 0));
}
