import type { Reply } from "../host/listen_types.ts";
import { ABILITIES, CHECK, MARK, type Offer } from "../protocol/abilities.ts";
import { parseOffer } from "../protocol/parse_request.ts";
import type { CommandError } from "../stream/error.ts";
import { DEFAULT_LIMITS, type Limits } from "../stream/limits.ts";
import { type Bytes, concat, utf8 } from "../util/bytes.ts";
import type { Dialect } from "./dialect.ts";
import { FramedDialect } from "./framed_dialect.ts";
import type { HeaderMap } from "./guards.ts";
import type { IncomingCall } from "./incoming.ts";
import { KuboDialect } from "./kubo_dialect.ts";
import type { RequestBody } from "./request_body.ts";

/** What the reader of a request and the writer of its answer share. */
export interface Exchange {
  readonly dialect: Dialect;
  readonly offer: Offer;
  /** Headers to add to the dialect's. */
  readonly headers: HeaderMap | undefined;
  /** Milliseconds between signs of life. */
  readonly heartbeat: number;
  /** The same for the Kubo dialect, where there are none unless they are asked for. */
  readonly keepAlive: number | undefined;
  /** Its `signal` tells of a disconnect. On Deno, reading that is slow. */
  readonly request: { readonly signal?: AbortSignal };
  /** Whether the transport has flow control of its own. */
  readonly duplex: boolean | undefined;
  /** Sends a late error after the body, if the client is sure to read it there. */
  readonly trailer: ((error: CommandError) => void) | undefined;
  /** Hears of an error that comes after the status, in the Kubo dialect. */
  onLateError?: (error: CommandError) => void;
  body?: RequestBody;
  /** Is called whenever more of the body is taken in, and at its end. */
  onBody?(): void;
  /** Whether output waits until the body has arrived. */
  hold?: boolean;
  /** Whether a proxy or a browser had the whole body before it sent any. */
  buffered?: boolean;
}

/** How a call will be answered: in the dialect that it asks for, with all that it offers. */
export function exchangeFor(
  call: IncomingCall,
  { limits, options }: { limits: Limits; options: { heartbeat?: number; keepAlive?: number } },
): Exchange {
  // Even the refusal of a check shows what this server is.
  const check = isCheck(call);
  const offer: Offer = check ? ABILITIES : parseOffer(call.request.headers.get("accept"));
  return {
    dialect: call.framed || check ? new FramedDialect(offer, limits) : new KuboDialect(),
    offer,
    headers: call.headers,
    heartbeat: options.heartbeat ?? 15_000,
    keepAlive: options.keepAlive,
    request: call.request,
    duplex: call.duplex,
    trailer: call.framed ? undefined : trailerFor(call),
  };
}

/** Go looks for the end of the trailers in a buffer of 4 KiB. */
const LONGEST_TRAILER = 1000;

/** A trailer needs a clean end, which any client that does not read it would take for success. */
function trailerFor({ trailer, request: { headers } }: IncomingCall): Exchange["trailer"] {
  if (!trailer) return;
  const reads = /\btrailers\b/i.test(headers.get("te") ?? "") ||
    headers.get("user-agent")?.startsWith("go-ipfs-cmds/");
  if (!reads) return;
  return ({ message }) => {
    // An empty value would mean that there was no error.
    const line = message.replace(/\p{Cc}+/gu, " ").trim().slice(0, LONGEST_TRAILER) || "error";
    trailer("X-Stream-Error", String.fromCharCode(...utf8(line)));
  };
}

const CHECK_PATH = `/${CHECK}`;
const CHECK_QUERY = `encoding=${MARK}`;

function isCheck({ path, query }: IncomingCall): boolean {
  return query === CHECK_QUERY && path.endsWith(CHECK_PATH);
}

/** The reply to a client that only asks what this server is: an empty answer, with a seal. */
export function answerCheck(call: IncomingCall): Reply | undefined {
  if (!isCheck(call) || call.refusal) return;
  const dialect = new FramedDialect(ABILITIES, DEFAULT_LIMITS);
  const body = concat(dialect.sealer!.seal(dialect.encode([{ type: "end" }]))) as Bytes;
  return { status: 200, headers: { ...call.headers, ...dialect.head().headers }, body };
}
