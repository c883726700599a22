import { type Chunk, utf8 } from "../../util/bytes.ts";
import { HEADER_SIZE, putUint32 } from "../frames/envelope.ts";

/** The envelope of a message, and the number that its payload starts with. */
const PREFIX = HEADER_SIZE + 4;
/** From this size on, a write of its own is cheaper than a copy. */
const LARGE = 32768;
/** Many writes share a block, since making a buffer costs as much as the rest of a short message. */
const BLOCK = 32768;

const encoder = /* @__PURE__ */ new TextEncoder();

/** The messages that wait to be written. All between two large payloads share one write. */
export class Outbox {
  /** How many bytes have been added, in all. */
  added = 0;
  #lends: boolean;
  #chunks: Uint8Array[] = [];
  #block = new Uint8Array();
  /** The part of the block that is filled and not yet a chunk. */
  #start = 0;
  #end = 0;

  /** If it `lends`, its chunks are views of buffers that are still in use. Otherwise they are copies. */
  constructor({ lends }: { lends: boolean }) {
    this.#lends = lends;
  }

  add({ type, id, payload = "" }: { type: number; id: number; payload?: Chunk }): void {
    if (typeof payload === "string" && payload.length * 3 >= LARGE) payload = utf8(payload);
    let size = payload.length;
    const apart = size >= LARGE;
    const block = this.#reserve(
      PREFIX + (typeof payload === "string" ? size * 3 : apart ? 0 : size),
    );
    const at = this.#end;
    if (typeof payload !== "string") {
      if (!apart) block.set(payload, at + PREFIX);
    } else if (size > 0) size = encoder.encodeInto(payload, block.subarray(at + PREFIX)).written;
    block[at] = type;
    putUint32(block, at + 1, 4 + size);
    putUint32(block, at + HEADER_SIZE, id);
    this.#end += apart ? PREFIX : PREFIX + size;
    this.added += PREFIX + size;
    if (apart) this.#chunks.push(this.#cut(), this.#leaving(payload as Uint8Array));
  }

  /** The next write, if anything waits. */
  take(): Uint8Array | undefined {
    return this.#chunks.shift() ?? (this.#end > this.#start ? this.#cut() : undefined);
  }

  /** The block, with so much room at its end. What waits in a full one moves to the next. */
  #reserve(size: number): Uint8Array {
    if (this.#end + size <= this.#block.length) return this.#block;
    if (this.#end - this.#start >= 2 * LARGE) this.#chunks.push(this.#cut());
    const waiting = this.#block.subarray(this.#start, this.#end);
    this.#block = new Uint8Array(Math.max(Math.min(this.added, BLOCK), 2 * waiting.length + size));
    this.#block.set(waiting);
    this.#start = 0;
    this.#end = waiting.length;
    return this.#block;
  }

  #cut(): Uint8Array {
    const chunk = this.#block.subarray(this.#start, this.#end);
    this.#start = this.#end;
    return this.#leaving(chunk);
  }

  #leaving(chunk: Uint8Array): Uint8Array {
    return this.#lends ? chunk : new Uint8Array(chunk);
  }
}
