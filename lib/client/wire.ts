import type { CommandRequest } from "../command/request.ts";
import type { EntryInput } from "../files/entry.ts";
import { SEALED } from "../protocol/abilities.ts";
import { FramedDecoder, type UploadListener } from "../protocol/frames/decode.ts";
import { FRAMED } from "../protocol/frames/protocol.ts";
import type { UploadWindow } from "../protocol/upload_window.ts";
import { canceled, type CommandError, incomplete } from "../stream/error.ts";
import type { Limits } from "../stream/limits.ts";
import type { Sink } from "../stream/views.ts";
import type { Puller } from "../util/iterate.ts";
import { mediaTypeOf, messageOf } from "../util/words.ts";
import type { WireSettings } from "./remote_options.ts";

/**
 * Fires when the caller is done with an exchange. It has the part of `AbortSignal` that senders
 * use, since making and firing a real one costs a short call a good part of its time.
 */
export class DoneSignal {
  #listeners: (() => void)[] | undefined = [];

  get aborted(): boolean {
    return this.#listeners === undefined;
  }

  /** Calls back when it fires, or at once if it has. */
  addEventListener(_: "abort", listener: () => void): void {
    if (this.#listeners) this.#listeners.push(listener);
    else listener();
  }

  throwIfAborted(): void {
    if (this.aborted) throw canceled();
  }

  abort(): void {
    const listeners = this.#listeners;
    this.#listeners = undefined;
    if (listeners) { for (const listener of listeners) listener(); }
  }
}

/** A call as a client's transport sends it. */
export interface WireRequest {
  /** The path below the prefix, and the query. */
  target: string;
  headers: Record<string, string>;
  body?: WireBody;
  /** Whether its connection is not worth keeping for another request. */
  unpooled?: boolean;
  /** Fires when the caller is done with the exchange, for whatever reason. */
  signal: DoneSignal;
  /** Hears that the upload could not be read. The request must then be cut. */
  fail(error: unknown): void;
}

/** The body of a request, before it is encoded. */
export interface WireBody {
  /** The query of a long call, with its newline. With no entries, it is the whole body. */
  prelude: string;
  entries?: AsyncIterable<EntryInput>;
  /** How the entries are sent. */
  upload?: { boundary: string; sealed: boolean; window: UploadWindow };
}

/** An answer as a client's transport receives it. */
export interface WireResponse {
  status: number;
  header(name: string): string | undefined;
  body: Puller<Uint8Array>;
  /** A trailer, once the body has ended, where the transport can read them. */
  trailer?(name: string): string | undefined;
}

const FRAMED_AND_SEALED = FRAMED + SEALED;

/** A decoder for an answer, if it is in the framed dialect. */
export function decoderFor(
  response: WireResponse,
  { limits, upload }: { limits: Limits; upload?: UploadListener },
): FramedDecoder | undefined {
  const type = response.header("content-type");
  const sealed = type === FRAMED_AND_SEALED;
  if (sealed || type === FRAMED || mediaTypeOf(type) === FRAMED) {
    return new FramedDecoder(limits, { upload, sealed });
  }
}

/** Sends a request, once. */
export type Send = (request: WireRequest) => WireResponse | Promise<WireResponse>;

/** The connection failed after the request may have arrived. */
export function noAnswer(cause: unknown): CommandError {
  return incomplete(`the connection ended with no response (${messageOf(cause)})`, cause);
}

/** A server that does not know the mark: the first cmdstream, Go's, or one that answers as neither. */
export type OlderServer = "cmdstream" | "go" | "unknown";

/** An executor's way to its server, and what it has learnt of it. */
export interface Wire extends WireSettings {
  readonly send: Send;
  readonly limits: Limits;
  readonly framed: boolean;
  /** Whether the server knew the mark, when it last answered. */
  current: boolean;
  /** The commands that an older server has been seen to have, and until when that is believed. */
  readonly older: Map<string, { server: OlderServer; until: number }>;
}

/** A call that is ready to be sent. */
export interface Call {
  readonly wire: Wire;
  readonly request: CommandRequest;
  readonly sink: Sink;
  /** The path of the command, escaped. */
  readonly path: string;
  readonly headers: Record<string, string>;
  /** Makes one request, and sends its answer into the sink. */
  exchange(spelling: Spelling): Promise<void>;
}

/** How one request spells a call. */
export interface Spelling {
  /** What of the query is always in the URL. */
  encoding: string;
  query: string;
  /** Whether the rest of the query goes in the body. */
  long: boolean;
  accept: string | undefined;
  /** Whether it has the mark, and so seals on its upload. */
  marked: boolean;
}

/** A longer query goes in the body. nginx takes a request line of 8 KiB. */
export const LONGEST_QUERY = 6000;

/** Whether a query must stay out of the URL. Without the tree, any option may be a secret. */
export function belongsInBody({ route, options }: CommandRequest, query: string): boolean {
  if (query.length > LONGEST_QUERY) return true;
  for (const name in options) if (!route || route.options[name]?.secret) return true;
  return false;
}
