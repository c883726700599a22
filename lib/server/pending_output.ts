import type { Sealer } from "../protocol/proof/sealer.ts";
import { type Bytes, type Chunk, coalesce, concat, sizeOf, toBytes } from "../util/bytes.ts";

/** Small chunks are joined as they come: held for long, each would cost several times its size. */
const JOINED_BYTES = 128 * 1024;

/** The part of a response that is encoded and not yet written. */
export class PendingOutput {
  /** About how many bytes it holds. */
  size = 0;
  #chunks: Chunk[] = [];
  /** How many chunks at the end are not joined yet, and their size. */
  #loose = 0;
  #looseSize = 0;
  #sealer: Sealer | undefined;

  /** With a sealer, what leaves has seals. */
  constructor(sealer: Sealer | undefined) {
    this.#sealer = sealer;
  }

  add(chunk: Chunk): void {
    if (chunk.length === 0) return;
    this.#chunks.push(chunk);
    this.size += chunk.length;
    this.#looseSize += chunk.length;
    this.#loose++;
    if (this.#looseSize < JOINED_BYTES) return;
    const joined = coalesce(this.#chunks.splice(-this.#loose).map(toBytes));
    this.#chunks.push(...joined);
    // Text was counted in characters, and is now bytes.
    this.size += sizeOf(joined) - this.#looseSize;
    this.#loose = this.#looseSize = 0;
  }

  /** Puts a chunk before all others. */
  addFirst(chunk: Chunk): void {
    this.#chunks.unshift(chunk);
    this.size += chunk.length;
  }

  /** Some frames that leave ahead of it. */
  ahead(frames: Uint8Array[]): Uint8Array[] {
    return coalesce(this.#leaving(frames));
  }

  /** All of it, as one body. */
  whole(): string | Bytes {
    const chunks = this.#chunks;
    const lone = chunks.length === 1 && !this.#sealer;
    return (lone ? chunks[0] : concat(this.#leaving(chunks))) as string | Bytes;
  }

  /** Takes about so many bytes, with small chunks joined. */
  take(bytes: number): Uint8Array[] {
    let count = 0;
    let size = 0;
    while (count < this.#chunks.length && size < bytes) size += this.#chunks[count++]!.length;
    this.size -= size;
    this.#loose = this.#looseSize = 0;
    return coalesce(this.#leaving(this.#chunks.splice(0, count)));
  }

  #leaving(chunks: Chunk[]): Uint8Array[] {
    const bytes = chunks.map(toBytes);
    return this.#sealer?.seal(bytes) ?? bytes;
  }
}
