import { clientError, type CommandError } from "../../stream/error.ts";
import { digestText } from "../proof/digest.ts";
import { damaged } from "../proof/unsealer.ts";

/** What opens a call, as JSON. */
export interface Opening {
  version: 1;
  /** The path of the command, and the query. */
  target: string;
  headers: Record<string, string>;
}

/** An opening ends in a digest of the text before it, and of the call's number. */
const DIGEST = ',"digest":';

/** The message that opens a call. */
export function encodeOpening(
  { target, headers }: Omit<Opening, "version">,
  id: number,
): string {
  const text = JSON.stringify({ version: 1, target, headers }).slice(0, -1);
  return `${text}${DIGEST}${digestText(text, id)}}`;
}

/** The refusal of an opening that is not one. */
export function malformedOpening(): CommandError {
  return clientError("the message that opens the call is malformed");
}

const lenient = /* @__PURE__ */ new TextDecoder();

/** Reads an opening, or says why it cannot be used. `checked` says that it has a digest. */
export function decodeOpening(
  bytes: Uint8Array,
  id: number,
): { opening: Opening | CommandError; checked?: boolean } {
  try {
    const text = lenient.decode(bytes);
    // A strict decoder is slower, so it sees only what may hold bad bytes.
    if (text.includes("\uFFFD")) new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    const opening: Opening & { digest?: unknown } = JSON.parse(text);
    if (opening.version !== 1) {
      return { opening: clientError("the server speaks only version 1 of the socket protocol") };
    }
    if (opening.digest === undefined) return { opening };
    const whole = opening.digest === digestText(text.slice(0, text.lastIndexOf(DIGEST)), id);
    return { opening: whole ? opening : damaged("the request"), checked: true };
  } catch {
    return { opening: malformedOpening() };
  }
}
