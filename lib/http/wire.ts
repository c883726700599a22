import type { EntryInput } from "../files/entry.ts";
import { CommandError, incomplete, messageOf } from "../stream/error.ts";
import type { Puller } from "../stream/iterate.ts";
import type { UploadWindow } from "./upload_window.ts";

/** A call as a client's transport sends it. */
export interface WireRequest {
  /** The path below the prefix, and the query. */
  target: string;
  headers: Record<string, string>;
  body?: WireBody;
  /** Fires when the caller is done with the exchange, for whatever reason. */
  signal: AbortSignal;
  /** Hears that the upload could not be read. The request must then be cut. */
  fail(error: unknown): void;
}

/** The body of a request, before it is encoded. */
export interface WireBody {
  /** The query of a long call, with its newline. */
  prelude: string;
  boundary: string;
  entries: AsyncIterable<EntryInput> | undefined;
  window: UploadWindow;
}

/** An answer as a client's transport receives it. */
export interface WireResponse {
  status: number;
  header(name: string): string | undefined;
  body: Puller<Uint8Array>;
  /** A trailer, once the body has ended, where the transport can read them. */
  trailer?(name: string): string | undefined;
}

/** Sends a request, once. */
export type Send = (request: WireRequest) => Promise<WireResponse>;

/** No connection was made, so the command did not run and the upload is untouched. */
export function unreachable(address: string, cause: unknown): CommandError {
  const refused = /ECONNREFUSED|ENOENT|refused|^tcp connect error$|No such file/i.test(
    messageOf(cause),
  );
  const why = refused ? "is the daemon running?" : messageOf(cause);
  return new CommandError(`cannot connect to ${address}: ${why}`, {
    kind: "transport",
    code: "ERR_UNREACHABLE",
    cause,
  });
}

/** The connection failed after the request may have arrived. */
export function noAnswer(cause: unknown): CommandError {
  return incomplete(`the connection ended with no response (${messageOf(cause)})`, cause);
}
