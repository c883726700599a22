/** How a server reads the query and the offer that a client wrote. */
import type { Texts } from "../command/input.ts";
import { clientError } from "../stream/error.ts";
import { type Limits, overLimit } from "../stream/limits.ts";
import { quote } from "../util/words.ts";
import { type Offer, OFFERED } from "./abilities.ts";

const ADDED = /* @__PURE__ */ new Set(["encoding", "enc", "timeout", ".timeout", ".resumed"]);
/** What a query may hold of those beyond `limits.querySize`. */
const BUILT_IN_ROOM = 256;

/** Undoes percent escapes. `URLSearchParams` would garble a bad one in silence. */
export function unescapeText(text: string): string | undefined {
  try {
    return text.includes("%") ? decodeURIComponent(text) : text;
  } catch {
    return undefined;
  }
}

/** The values under each name in a query string. */
export function parseQuery(query: string, limits: Limits): Texts {
  if (query.length > limits.querySize + BUILT_IN_ROOM) throw overLimit(limits, "querySize");
  const texts: Texts = Object.create(null);
  for (let start = 0, count = 0, size = -1; start < query.length;) {
    const next = query.indexOf("&", start);
    const pair = query.slice(start, next < 0 ? undefined : next).replaceAll("+", " ");
    start = next < 0 ? query.length : next + 1;
    if (pair === "") continue;
    const equals = pair.includes("=") ? pair.indexOf("=") : pair.length;
    const name = unescapeText(pair.slice(0, equals));
    const value = unescapeText(pair.slice(equals + 1));
    if (name === undefined || value === undefined) {
      throw clientError(
        `the query parameter ${quote(pair.slice(0, equals))} is not percent-encoded UTF-8`,
      );
    }
    // The client adds these by itself, so they do not count.
    if (!ADDED.has(name)) {
      if (++count > limits.argumentCount) throw overLimit(limits, "argumentCount");
      if ((size += pair.length + 1) > limits.querySize) throw overLimit(limits, "querySize");
    }
    (texts[name] ??= []).push(value);
  }
  return texts;
}

/** Reads an `Accept` header. Abilities from a later version are passed over. */
export function parseOffer(accept: string | null): Offer {
  if (!accept?.includes(";")) return {};
  const can = /;\s*can="?([\w+]*)/.exec(accept)?.[1];
  const has = (name: string): boolean => can === OFFERED || `+${can}+`.includes(`+${name}+`);
  return {
    proof: has("proof"),
    cursors: has("cursors"),
    stderr: has("stderr"),
    rich: has("rich"),
    pieces: can !== OFFERED && has("pieces"),
    call: /;\s*call="?(\w*)/.exec(accept)?.[1],
  };
}
