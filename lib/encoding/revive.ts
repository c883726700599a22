/** Turns parsed JSON back into the errors and rich values that were written as it. */
import { CommandError, ERROR_KINDS, protocolError } from "../stream/error.ts";
import { quote } from "../util/words.ts";
import type { ErrorJson } from "./error_json.ts";
import { parseExact } from "./json.ts";

/** Reads an {@linkcode ErrorJson}. A kind from a later version is `normal`. */
export function errorFromJson(json: unknown): CommandError {
  const { message, kind, code, details } = Object(json) as Partial<ErrorJson>;
  return new CommandError(typeof message === "string" ? message : "unknown error", {
    kind: ERROR_KINDS.includes(kind!) ? kind : "normal",
    code: typeof code === "string" ? code : undefined,
    details,
  });
}

/** The bytes in base64 text. Throws if it is not that. */
export function fromBase64(base64: string): Uint8Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** Reads what `stringifyRich` wrote, or a JSON array of such texts. */
export function parseRich(text: string): unknown {
  return revive(parseExact(text));
}

/** Turns the marked strings in freshly parsed data into what they stand for, in place. */
export function revive(value: unknown): unknown {
  if (typeof value === "string") return value[0] === "~" ? unmark(value) : value;
  if (typeof value !== "object" || value === null) return value;
  const fields = value as Record<string, unknown>;
  for (const key of Object.keys(fields)) fields[key] = revive(fields[key]);
  return value;
}

function unmark(marked: string): unknown {
  const [letter, text] = [marked[1], marked.slice(2)];
  if (letter === "~") return marked.slice(1);
  if (letter === "N" && /^(-?Infinity|NaN)$/.test(text)) return Number(text);
  if (letter === "D" && new Date(text).toJSON() === text) return new Date(text);
  try {
    if (letter === "B") return fromBase64(text);
  } catch {
    // Reported below.
  }
  throw protocolError(`the answer has a rich value that cannot be read: ${quote(marked)}`);
}
