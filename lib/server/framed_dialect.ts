import type { RouteNode } from "../command/route.ts";
import { joinEncoded } from "../encoding/encodings.ts";
import { stringifyExact } from "../encoding/json.ts";
import { stringifyRich } from "../encoding/rich.ts";
import type { Reply } from "../host/listen_types.ts";
import { type Abilities, SEALED } from "../protocol/abilities.ts";
import { captureForFrames } from "../protocol/frames/capture.ts";
import { acknowledgementFrame, encodeFrames, heartbeatFrame } from "../protocol/frames/encode.ts";
import { FRAMED } from "../protocol/frames/protocol.ts";
import { encodeSingle } from "../protocol/frames/single.ts";
import { Sealer } from "../protocol/proof/sealer.ts";
import type { CommandError } from "../stream/error.ts";
import type { Batch, CallEvent } from "../stream/events.ts";
import type { Limits } from "../stream/limits.ts";
import type { Capture, Captured } from "../stream/views.ts";
import { type Dialect, errorHead } from "./dialect.ts";
import { draftOf, written } from "./drafts.ts";
import type { HeaderMap } from "./guards.ts";

const FRAMED_AND_SEALED = FRAMED + SEALED;

/** Our own dialect. The status is for logs and proxies: the last frame decides. */
export class FramedDialect implements Dialect {
  started = false;
  readonly sealer: Sealer | undefined;
  #can: Abilities;
  #limits: Limits;
  #earlyError: CommandError | undefined;
  #encoded = false;
  #pieces = false;
  #write: Capture;
  /** Values are kept as drafts from the second on, until one cannot be. */
  #drafts: "none" | "next" | "now" = "next";

  /** It takes up all that the client `can` do. */
  constructor(can: Abilities, limits: Limits) {
    this.#can = can;
    this.#limits = limits;
    this.#write = captureForFrames(limits);
    this.sealer = can.proof ? new Sealer() : undefined;
  }

  useRoute({ command, toPlain }: RouteNode): void {
    this.#pieces = Boolean(this.#can.pieces && command.resumable);
    if (!toPlain) return;
    this.#drafts = "none";
    this.#write = captureForFrames(
      this.#limits,
      this.#can.rich ? stringifyRich : (value) => stringifyExact(toPlain(value)),
    );
  }

  useEncoding(_: string, write: Capture): void {
    const asValue = this.#write;
    this.#encoded = !this.#pieces;
    this.#drafts = "none";
    this.#write = this.#encoded ? write : (value) => {
      const piece = write(value) ?? [];
      return asValue(typeof piece === "string" ? piece : Array.from(piece));
    };
  }

  capture(value: unknown): Captured {
    if (this.#drafts === "now") {
      const draft = draftOf(value);
      if (draft.length < Infinity) return draft;
      this.#drafts = "none";
      value = draft.value;
    } else if (this.#drafts === "next") this.#drafts = "now";
    return this.#write(value);
  }

  single(value: string): Reply | undefined {
    const body = this.#encoded ? undefined : encodeSingle(value, this.#can);
    return body && { status: 200, headers: this.head().headers, body };
  }

  encode(batch: Batch): Uint8Array[] {
    if (!this.started && batch[0]?.type === "end") this.#earlyError = batch[0].error;
    this.started = true;
    if (this.#encoded) batch = batch.map(asBytes);
    else batch = batch.map((event) => event.type === "values" ? written(event) : event);
    return encodeFrames(batch, this.#can);
  }

  head(): { status: number; headers: HeaderMap } {
    const type = this.sealer ? FRAMED_AND_SEALED : FRAMED;
    if (this.#earlyError) return errorHead(this.#earlyError, type);
    return { status: 200, headers: { "content-type": type } };
  }

  heartbeat(interval: number): Uint8Array {
    return heartbeatFrame(interval);
  }

  acknowledgement(read: number, waiting?: true): Uint8Array {
    return acknowledgementFrame(read, waiting);
  }
}

function asBytes(event: CallEvent): CallEvent {
  // The expected number of values says nothing of the number of bytes.
  if (event.type === "head" && !event.head.bytes) return { type: "head", head: { bytes: true } };
  return event.type === "values" ? { type: "bytes", bytes: joinEncoded(event.values) } : event;
}
