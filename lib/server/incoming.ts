import type { HttpRequest, Peer } from "../host/listen_types.ts";
import type { CommandError } from "../stream/error.ts";
import type { Stoppable } from "../stream/views.ts";
import type { HeaderMap } from "./guards.ts";

/** A call as a transport hands it over. */
export interface IncomingCall {
  /** The path below the prefix. */
  path: string;
  query: string;
  /** Its `signal` tells of a disconnect. On Deno, reading that is slow. */
  request: Pick<HttpRequest, "headers" | "body"> & { readonly signal?: AbortSignal };
  /** Who is at the other end, on a transport that knows. */
  from?: { readonly peer: Peer; readonly cookie?: string };
  framed: boolean;
  /** Whether the transport carries both directions at once, with flow control of its own. */
  duplex?: boolean;
  /** Has the call stopped when its caller goes, on a transport where that costs little to watch. */
  stopWhenGone?(call: Stoppable): void;
  /** A Worker's context, without which its work is dropped when the client leaves. */
  context?: { waitUntil?(work: Promise<unknown>): void };
  /** Adds a field after the body, where the host can send one and the client speaks HTTP/1.1. */
  trailer?: HttpRequest["trailer"];
  /** Headers for the response. */
  headers?: HeaderMap;
  /** Why the transport's own guards refuse the call, if they do. */
  refusal?: CommandError;
}
