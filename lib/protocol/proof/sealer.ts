import { HEADER_SIZE, putUint32 } from "../frames/envelope.ts";
import { LONGEST_STRETCH, SEAL, SEAL_SIZE } from "../frames/protocol.ts";
import { Digest } from "./digest.ts";

/** A reader decodes a stretch all at once, and a megabyte of values would grow its heap. */
const USUAL_STRETCH = 256 * 1024;

/** Puts a seal before each stretch of a stream: its length, and the digest of all up to its end. */
export class Sealer {
  #digest = new Digest();

  /** The seal to go before some chunks. It is written to the start of `seal`, if that is given. */
  sealFor(chunks: readonly Uint8Array[], seal: Uint8Array = new Uint8Array(SEAL_SIZE)): Uint8Array {
    let length = 0;
    for (const chunk of chunks) {
      this.#digest.add(chunk);
      length += chunk.length;
    }
    seal[0] = SEAL;
    putUint32(seal, 1, SEAL_SIZE - HEADER_SIZE);
    putUint32(seal, HEADER_SIZE, length);
    putUint32(seal, HEADER_SIZE + 4, this.#digest.value);
    return seal;
  }

  /** Some chunks with their seals. A stretch ends between two of them, unless it would be too long. */
  seal(chunks: readonly Uint8Array[]): Uint8Array[] {
    const sealed: Uint8Array[] = [];
    let stretch: Uint8Array[] = [];
    let room = LONGEST_STRETCH;
    const close = (): void => {
      sealed.push(this.sealFor(stretch));
      for (const chunk of stretch) sealed.push(chunk);
      stretch = [];
      room = LONGEST_STRETCH;
    };
    for (let chunk of chunks) {
      while (chunk.length > room) {
        stretch.push(chunk.subarray(0, room));
        chunk = chunk.subarray(room);
        close();
      }
      stretch.push(chunk);
      room -= chunk.length;
      if (LONGEST_STRETCH - room >= USUAL_STRETCH) close();
    }
    if (room < LONGEST_STRETCH) close();
    return sealed;
  }
}
