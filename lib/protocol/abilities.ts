/**
 * How the two ends settle on more than version 1. A client offers what it can read, and a server
 * takes up what it can write. What a server must understand goes with {@linkcode MARK}.
 */
import { clientError, type CommandError } from "../stream/error.ts";
import { quote } from "../util/words.ts";
import { FRAMED } from "./frames/protocol.ts";

/** What an answer may hold beyond the frames of version 1. */
export interface Abilities {
  /** Seals, which prove that nothing is lost or repeated. */
  proof?: boolean;
  /** The cursors of values. */
  cursors?: boolean;
  /** Raw bytes for stderr. */
  stderr?: boolean;
  /** Dates, bytes and numbers that are not finite, inside values. */
  rich?: boolean;
  /** Each encoded value of a resumable command as a value, so that it can have its cursor. */
  pieces?: boolean;
}

/** All that a client of this version always offers. */
export const ABILITIES: Abilities = { proof: true, cursors: true, stderr: true, rich: true };

/** The `encoding` by which a client insists on a cmdstream server, of any version. */
export const FIRST_MARK = "cmdstream";

/**
 * The `encoding` by which a client insists on a server that takes its path exactly, and knows of
 * seals and cursors. Go's and the first cmdstream refuse it, and run nothing. A real encoding can
 * follow it, after a dot.
 */
export const MARK = "cmdstream2";

/**
 * A last path segment that asks, in a marked request, what the server is. To an older one it is an
 * argument, so it answers 404 if it lacks the command before it, and else refuses the mark.
 */
export const CHECK = "_check";

/** The refusal of a path whose last part a server would have taken for an argument. */
export function lacksCommand(path: readonly string[]): CommandError {
  return clientError(
    `unknown command ${
      quote(path.join(" "))
    }: the daemon lacks it, and may be older than this client`,
    "ERR_UNKNOWN_COMMAND",
  );
}

/** The parameter of a content type which says that the body has seals. */
export const SEALED = "; sealed=1";

/** What the `Accept` header of a request says beside its media types. */
export interface Offer extends Abilities {
  /** The digest of the call, as its client sent it. */
  call?: string;
}

/** The same, as an `Accept` header has it. */
export const OFFERED = /* @__PURE__ */ Object.keys(ABILITIES).join("+");

/** The `Accept` header of a marked request. It needs no leave from CORS, as a new header would. */
export function formatOffer(
  call: string,
  { framed, pieces }: { framed: boolean; pieces?: boolean },
): string {
  return framed
    ? `${FRAMED}; can=${OFFERED}${pieces ? "+pieces" : ""}; call=${call}, application/json`
    : `application/json; call=${call}`;
}
