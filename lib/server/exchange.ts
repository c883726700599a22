import type { Reply } from "../host/listen_types.ts";
import { ABILITIES, CHECK, MARK, type Offer } from "../protocol/abilities.ts";
import { parseOffer } from "../protocol/parse_request.ts";
import type { CommandError } from "../stream/error.ts";
import { DEFAULT_LIMITS, type Limits } from "../stream/limits.ts";
import { type Bytes, concat, utf8 } from "../util/bytes.ts";
import { printable } from "../util/printable.ts";
import type { Dialect } from "./dialect.ts";
import { FramedDialect } from "./framed_dialect.ts";
import type { IncomingCall } from "./incoming.ts";
import { KuboDialect } from "./kubo_dialect.ts";
import type { RequestBody } from "./request_body.ts";

/** What the reader of a request and the writer of its answer share. */
export interface Exchange {
  readonly call: IncomingCall;
  readonly dialect: Dialect;
  readonly offer: Offer;
  /** Milliseconds between signs of life. */
  readonly heartbeat: number;
  /** The same for the Kubo dialect, where there are none unless they are asked for. */
  readonly keepAlive: number | undefined;
  /** Whether the transport has flow control of its own. */
  readonly duplex: boolean | undefined;
  /** The path of the command, once that is known. */
  path: readonly string[] | undefined;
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
    call,
    dialect: call.framed || check ? new FramedDialect(offer, limits) : new KuboDialect(),
    offer,
    heartbeat: options.heartbeat ?? 15_000,
    keepAlive: options.keepAlive,
    duplex: call.duplex,
    path: undefined,
  };
}

/** Go looks for the end of the trailers in a buffer of 4 KiB. */
const LONGEST_TRAILER = 1000;

/**
 * What sends a late error after the body, if the client is sure to read it there. A trailer needs a
 * clean end, which any client that does not read it would take for success.
 */
export function trailerFor(
  { trailer, request: { headers } }: IncomingCall,
): ((error: CommandError) => void) | undefined {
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

/** The Kubo dialect may have no place left for the message, so the operator gets it. */
export function logLateError({ path = [] }: Exchange, error: CommandError): void {
  const line = `cmdstream: /${path.join("/")} failed after its answer had begun: ${error.message}`;
  console.error("%s", printable(line).replaceAll("\n", "\n  "));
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
