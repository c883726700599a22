import { protocolError } from "../../stream/error.ts";
import { pull, type Puller } from "../../util/iterate.ts";
import { type Deferred, deferred } from "../../util/turn.ts";
import { putUint32 } from "../frames/envelope.ts";

/** The type byte of each message. Its payload starts with a number: the call's, if it has one. */
export const MESSAGE = {
  open: 0x6f, // o
  data: 0x64, // d
  finish: 0x66, // f
  reset: 0x72, // r
  credit: 0x63, // c
  padding: 0x80,
  missing: 0x81,
} as const;

/** How many bytes each side may send on a call before it is given credit. */
export const WINDOW = 1024 * 1024;
/** The most data in one message, so that calls take turns. */
const LARGEST_DATA = 64 * 1024;

/** Every call ends in one of these, and a new error would cost it a stack trace. */
const ENDED = /* @__PURE__ */ new Error("the call has ended");
export const ENDED_THERE: Error = /* @__PURE__ */ new Error("the other side ended the call");

/** Sends a message about one call. */
export type Post = (type: number, payload?: Uint8Array) => void;

/** One call's two byte streams on a shared connection, with flow control. */
export class Lane implements Puller<Uint8Array> {
  /** Called when the lane is reset by the other side, or the connection ends. */
  onBreak: (() => void) | undefined;
  #post: Post;
  #forget: () => void;
  #queue: Uint8Array[] = [];
  #unacknowledged = 0;
  #consumed = 0;
  #finished = false;
  #credit = WINDOW;
  #error: unknown;
  #change: Deferred<void> | undefined;

  constructor(post: Post, forget: () => void) {
    this.#post = post;
    this.#forget = forget;
  }

  /** Whether the lane carries no more. */
  get broken(): boolean {
    return this.#error !== undefined;
  }

  /** The next chunk from the other side. What arrived before a break comes first. */
  async next(): Promise<IteratorResult<Uint8Array>> {
    while (this.#queue.length === 0) {
      if (this.#finished) return { done: true, value: undefined };
      await this.#changed();
    }
    const value = this.#queue.shift()!;
    this.#consumed += value.length;
    if (this.#consumed >= WINDOW / 4 && !this.broken) {
      const credit = new Uint8Array(4);
      putUint32(credit, 0, this.#consumed);
      this.#post(MESSAGE.credit, credit);
      this.#unacknowledged -= this.#consumed;
      this.#consumed = 0;
    }
    return { done: false, value };
  }

  /** The reader is done. The lane stays until {@linkcode close}. */
  release(): Promise<void> {
    return Promise.resolve();
  }

  /** Sends all of a source as credit allows, and then says that it is whole. */
  async send(source: Puller<Uint8Array>): Promise<void> {
    for (let result = await source.next(); !result.done; result = await source.next()) {
      for (let chunk = result.value; chunk.length > 0;) {
        while (this.#credit === 0 || this.broken) await this.#changed();
        const size = Math.min(chunk.length, this.#credit, LARGEST_DATA);
        this.#credit -= size;
        this.#post(MESSAGE.data, chunk.subarray(0, size));
        chunk = chunk.subarray(size);
      }
    }
    if (!this.broken) this.#post(MESSAGE.finish);
  }

  /** The same for a stream that is at hand. It takes time only if that is long. */
  sendWhole(bytes: Uint8Array): Promise<void> | undefined {
    if (bytes.length > LARGEST_DATA) return this.send(pull([bytes]));
    if (this.broken) return;
    if (bytes.length > 0) this.#post(MESSAGE.data, bytes);
    this.#post(MESSAGE.finish);
  }

  /** Ends the lane from this side, and tells the other. */
  close(): void {
    if (this.broken) return;
    this.#post(MESSAGE.reset);
    this.break(ENDED);
  }

  /** Takes data from the other side, to keep. Throws if it had no credit for it. */
  receive(data: Uint8Array): void {
    this.#unacknowledged += data.length;
    if (this.#unacknowledged > WINDOW) throw protocolError("the other side ignores flow control");
    if (data.length > 0) this.#queue.push(data);
    this.#notify();
  }

  /** The other side has sent all of its stream. */
  finish(): void {
    this.#finished = true;
    this.#notify();
  }

  /** The other side has room for more. */
  grant(bytes: number): void {
    this.#credit = Math.min(this.#credit + bytes, WINDOW);
    this.#notify();
  }

  /** Nothing more will pass, either way. */
  break(error: unknown): void {
    if (this.broken) return;
    this.#error = error;
    this.#forget();
    this.#notify();
    this.onBreak?.();
  }

  #changed(): Promise<void> {
    if (this.broken) return Promise.reject(this.#error);
    return (this.#change ??= deferred()).promise;
  }

  #notify(): void {
    this.#change?.resolve();
    this.#change = undefined;
  }
}
