import { CommandError } from "../stream/error.ts";
import { type Deferred, deferred } from "../util/turn.ts";
import type { UploadListener } from "./frames/decode.ts";

/** A server acknowledges an upload each time that it has read this much more. */
export const ACKNOWLEDGED_STEP = 1024 * 1024;
const WINDOW = 4 * ACKNOWLEDGED_STEP;

/** How often a server says that it waits for more of an upload. */
export const NOTICE_MS = 1000;
/** If it has said that so often of bytes that were sent, they are not going to arrive. */
export const NOTICES = 5;

/**
 * Keeps an upload from running ahead of a server that acknowledges it. TCP would do that, but once
 * a response has started, Deno takes in more of the request on each write, with no bound.
 */
export class UploadWindow implements UploadListener {
  /** Whether the answer has begun to arrive. */
  heard = false;
  #onHeard: ((nothing?: undefined) => void) | undefined;
  /** Since when the upload has been waiting for its source, if it is. */
  idleSince: number | undefined;
  #sent = 0;
  #read = Infinity;
  #change: Deferred<void> | undefined;
  #notices = 0;
  #noticeTime = 0;

  /** The answer has begun to arrive. */
  hear(): void {
    this.heard = true;
    this.#onHeard?.();
  }

  /** Resolves when the answer has begun to arrive, or some work has ended. */
  hearingOr(work: Promise<unknown>): Promise<unknown> {
    // A race with one lasting promise would keep the result of each work alive.
    return new Promise((resolve) => {
      work.then(resolve, resolve);
      this.#onHeard = resolve;
      if (this.heard) resolve(undefined);
    });
  }

  /** `Infinity` lifts the limit. Throws if the server keeps waiting for what was sent. */
  acknowledge(read: number, waiting?: unknown): void {
    if (!waiting || read !== this.#read || read >= this.#sent) this.#notices = 0;
    // Notices that have piled up behind a busy client come together, and count as one.
    else if (Date.now() - this.#noticeTime >= NOTICE_MS / 2) {
      this.#noticeTime = Date.now();
      if (++this.#notices >= NOTICES) throw stalled(read);
    }
    this.#read = read;
    this.#change?.resolve();
    this.#change = undefined;
  }

  /** A slow consumer of the output makes the notices behind it late. */
  answered(): void {
    this.#notices = 0;
  }

  /** Waits until there is room, and counts bytes as sent. */
  async take(bytes: number): Promise<void> {
    while (this.#sent - this.#read >= WINDOW) await (this.#change ??= deferred()).promise;
    this.#sent += bytes;
  }
}

function stalled(read: number): CommandError {
  return new CommandError(
    `the upload has stopped on the way, after ${read} bytes: a proxy has lost a part of it, or ` +
      "passes on no more once the answer has begun. A WebSocket carries both at once",
    { kind: "transport", code: "ERR_HALF_DUPLEX" },
  );
}
