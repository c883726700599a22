import { type Limits, overLimit } from "../../stream/limits.ts";
import { concatInto, sizeOf } from "../../util/bytes.ts";

/** A type byte, then the length of the payload in four bytes, big-endian. */
export const HEADER_SIZE = 5;

/** One frame, or for a streamed type one piece of its payload. */
export interface Frame {
  type: number;
  /** Unless its type is streamed, the next frame that is decoded may overwrite it. */
  payload: Uint8Array;
  /** The rest of the payload, if the rules leave it apart. It may be kept. */
  tail?: Uint8Array;
}

/** Writes a 32-bit number, big-endian. */
export function putUint32(bytes: Uint8Array, at: number, value: number): void {
  for (let i = 0; i < 4; i++) bytes[at + i] = value >>> (24 - 8 * i);
}

/** Reads a 32-bit number, big-endian. */
export function getUint32(bytes: Uint8Array, at: number): number {
  return (bytes[at]! << 24 | bytes[at + 1]! << 16 | bytes[at + 2]! << 8 | bytes[at + 3]!) >>> 0;
}

/** The header of a frame. */
export function frameHeader(type: number, length: number): Uint8Array {
  const header = new Uint8Array(HEADER_SIZE);
  header[0] = type;
  putUint32(header, 1, length);
  return header;
}

/** What a {@linkcode FrameDecoder} accepts. */
export interface FrameRules {
  limits: Limits;
  /** Throws for a type byte that cannot begin a frame. */
  checkType(type: number): void;
  /** A type whose payload is passed on piece by piece, and so has no limit. */
  streamed?: number;
  /** Whether the last piece of a payload is left apart from those before it, and not copied. */
  apart?(pieces: Uint8Array[], last: Frame): boolean;
}

/** Most frames of a fast stream span two reads, and a new buffer for each would be fresh memory. */
const SHARED_SIZE = 2 ** 17;
let shared: Uint8Array | undefined;

function joined(pieces: Uint8Array[]): Uint8Array {
  const size = sizeOf(pieces);
  const buffer = size > SHARED_SIZE ? new Uint8Array(size) : shared ??= new Uint8Array(SHARED_SIZE);
  return concatInto(buffer, pieces);
}

/** Cuts chunks into frames. It checks a length before it holds anything. */
export class FrameDecoder {
  /** How many bytes it has been given. */
  taken = 0;
  #rules: FrameRules;
  #chunk: Uint8Array | undefined;
  #at = 0;
  /** How much of a header has come, and what it says so far. */
  #filled = 0;
  #type = 0;
  #missing = 0;
  #pieces: Uint8Array[] | undefined;

  constructor(rules: FrameRules) {
    this.#rules = rules;
  }

  /** At least how many bytes a frame that has begun still lacks. */
  get missing(): number {
    if (this.#filled === HEADER_SIZE) return this.#missing;
    return this.#filled && HEADER_SIZE - this.#filled;
  }

  /** Gives it a chunk, once `next` has used up the one before. */
  add(chunk: Uint8Array): void {
    this.taken += chunk.length;
    this.#chunk = chunk;
    this.#at = 0;
  }

  /** The next frame that the chunk completes. */
  next(): Frame | undefined {
    const { limits, checkType, streamed, apart } = this.#rules;
    const chunk = this.#chunk;
    while (chunk && this.#at < chunk.length) {
      if (this.#filled < HEADER_SIZE) {
        const byte = chunk[this.#at++]!;
        if (this.#filled++ === 0) checkType(this.#type = byte);
        else this.#missing = this.#missing * 256 + byte;
        if (this.#filled < HEADER_SIZE) continue;
        if (this.#type !== streamed && this.#missing > limits.frameSize) {
          throw overLimit(limits, "frameSize");
        }
      }
      const type = this.#type;
      const length = Math.min(this.#missing, chunk.length - this.#at);
      // A plain view, even where the chunk is one of Node's Buffers.
      const payload = new Uint8Array(chunk.buffer, chunk.byteOffset + this.#at, length);
      this.#at += length;
      this.#missing -= length;
      if (this.#missing === 0) this.#filled = 0;
      if (type === streamed) {
        if (length > 0) return { type, payload };
      } else if (this.#missing > 0) (this.#pieces ??= []).push(payload);
      else {
        const pieces = this.#pieces;
        this.#pieces = undefined;
        if (!pieces) return { type, payload };
        return apart?.(pieces, { type, payload })
          ? { type, payload: joined(pieces), tail: payload }
          : { type, payload: joined([...pieces, payload]) };
      }
    }
    this.#chunk = undefined;
  }
}
