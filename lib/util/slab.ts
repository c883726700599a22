/** Cuts small buffers from larger ones, since one of its own costs more than filling it. */
export class Slab {
  #largestBlock: number;
  #block = new Uint8Array();
  #used = 0;
  #total = 0;

  /** The blocks grow with the amount that has been taken, up to this size. */
  constructor(largestBlock: number) {
    this.#largestBlock = largestBlock;
  }

  /** So many zeros, which are the taker's to fill and to keep. */
  take(size: number): Uint8Array {
    this.#total += size;
    if (this.#used + size > this.#block.length) {
      this.#block = new Uint8Array(Math.max(size, Math.min(this.#total, this.#largestBlock)));
      this.#used = 0;
    }
    return this.#block.subarray(this.#used, this.#used += size);
  }
}
