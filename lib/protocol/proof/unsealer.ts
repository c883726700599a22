import { CommandError } from "../../stream/error.ts";
import { HEADER_SIZE } from "../frames/envelope.ts";
import { SEAL, SEAL_SIZE } from "../frames/protocol.ts";
import { Digest } from "./digest.ts";

/** Bytes of `what` were lost, repeated or changed between the two ends. */
export function damaged(what: string): CommandError {
  return new CommandError(
    `${what} was damaged on the way: something between the client and the server lost, repeated or changed a part of it`,
    { kind: "transport", code: "ERR_DAMAGED" },
  );
}

const HEADER = [SEAL, 0, 0, 0, SEAL_SIZE - HEADER_SIZE];

/** Takes the seals off a stream, and passes on nothing that they have not proved. */
export class Unsealer {
  #what: string;
  #longest: number;
  #digest = new Digest();
  /** How much of a seal has come, and its two numbers. */
  #filled = 0;
  #missing = 0;
  #expected = 0;
  #pieces: Uint8Array[] = [];

  /** `what` names the stream in an error. No stretch may be longer than `longest`. */
  constructor(what: string, longest: number) {
    this.#what = what;
    this.#longest = longest;
  }

  /** Yields the pieces of each stretch that a chunk completes. Of a `borrowed` chunk, copies. */
  *push(chunk: Uint8Array, borrowed = false): Generator<Uint8Array[]> {
    for (let at = 0; at < chunk.length;) {
      while (this.#filled < SEAL_SIZE) {
        if (at === chunk.length) return;
        this.#addToSeal(chunk[at++]!);
      }
      const size = Math.min(this.#missing, chunk.length - at);
      if (size > 0) {
        const piece = size === chunk.length ? chunk : chunk.subarray(at, at + size);
        this.#pieces.push(borrowed ? new Uint8Array(piece) : piece);
        this.#digest.add(piece);
        at += size;
        this.#missing -= size;
      }
      if (this.#missing > 0) return;
      if (this.#digest.value !== this.#expected >>> 0) throw damaged(this.#what);
      this.#filled = 0;
      yield this.#pieces.splice(0);
    }
  }

  /** Whether the stream is in the middle of a stretch. */
  get midway(): boolean {
    return this.#filled > 0;
  }

  #addToSeal(byte: number): void {
    const at = this.#filled++;
    if (at >= HEADER_SIZE + 4) this.#expected = this.#expected << 8 | byte;
    else if (at >= HEADER_SIZE) this.#missing = this.#missing * 256 + byte;
    else if (byte !== HEADER[at]) throw damaged(this.#what);
    if (this.#missing > this.#longest) throw damaged(this.#what);
  }
}
