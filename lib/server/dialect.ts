import type { RouteNode } from "../command/route.ts";
import type { Reply } from "../host/listen_types.ts";
import type { Sealer } from "../protocol/proof/sealer.ts";
import type { CommandError } from "../stream/error.ts";
import type { Batch } from "../stream/events.ts";
import type { Capture, Captured } from "../stream/views.ts";
import type { Chunk } from "../util/bytes.ts";
import type { HeaderMap } from "./guards.ts";

/** One of the two ways to write a call as an HTTP response. */
export interface Dialect {
  /** Says which command answers. */
  useRoute(route: RouteNode): void;
  /** Says that the values are written by `write`, in an encoding of this media type. */
  useEncoding(contentType: string, write: Capture): void;
  /** Turns a value into what the batches hold. */
  capture(value: unknown): Captured;
  /** The reply of a call that has succeeded with one captured value, if there is a short way to it. */
  single(value: string): Reply | undefined;
  /** Encodes the next batch. */
  encode(batch: Batch): Chunk[];
  /** Whether anything has been encoded that should go out. */
  readonly started: boolean;
  /** A failure that the body cannot show, so that it must end in a cut or a trailer. */
  readonly lateError?: CommandError;
  /** Seals what leaves, for a client that has offered to check it. */
  readonly sealer?: Sealer;
  /** The status and headers. `whole` says that the call has ended already. */
  head(whole: boolean): { status: number; headers: HeaderMap };
  /** A sign of life, in a dialect that has one. */
  heartbeat?(interval: number): Uint8Array;
  /** Says how many bytes of the request's body are read, in a dialect that can. */
  acknowledgement?(read: number, waiting?: true): Uint8Array;
  /** What a reader passes over, in a dialect with no heartbeat, if the output has room for it. */
  filler?(): Chunk | undefined;
}

const STATUS_BY_CODE = new Map<string | undefined, number>([
  ["ERR_UNAUTHENTICATED", 401],
  ["ERR_UNKNOWN_COMMAND", 404],
  ["ERR_METHOD", 405],
  ["ERR_SHUTDOWN", 503],
]);
const STATUS_BY_KIND = new Map([["client", 400], ["forbidden", 403], ["rate-limited", 429]]);

/** The status and headers for an error that comes before any output. */
export function errorHead(
  { code, kind }: CommandError,
  contentType: string,
): { status: number; headers: HeaderMap } {
  const status = STATUS_BY_CODE.get(code) ?? STATUS_BY_KIND.get(kind) ?? 500;
  const headers: HeaderMap = { "content-type": contentType, "x-content-type-options": "nosniff" };
  // Not Basic: a browser would remember the password, and send it for any page.
  if (status === 401) headers["www-authenticate"] = "Bearer";
  return { status, headers };
}
