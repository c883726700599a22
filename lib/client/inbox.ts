import { type CommandError, protocolError } from "../stream/error.ts";
import {
  type Batch,
  type BatchSource,
  type CallEvent,
  type End,
  type Head,
  isMediaType,
} from "../stream/events.ts";
import { Stopper } from "../stream/stopper.ts";
import type { Sink } from "../stream/views.ts";

/** How many values may wait for the reader. 256 bytes count as one. */
const ROOM = 1024;

/**
 * Holds what has arrived of a call that runs elsewhere, until it is read. The batches come ready
 * made, so it needs nothing of a channel but its rule: the call ends once, by `settle` or `stop`.
 */
export class Inbox implements Sink, BatchSource {
  readonly stopper: Stopper = new Stopper();
  open = true;

  #batch: Batch = [];
  #weight = 0;
  #head: Head | undefined;
  #exitCode: number | undefined;
  #cleanups: (() => void)[] = [];
  /** Wakes the reader of an empty inbox, or the writer of a full one. */
  #wake: (() => void) | undefined;
  #source: BatchSource | undefined;

  /** Has the reader take all batches from a channel of this process, the last one too. */
  readFrom(source: BatchSource): void {
    this.#source = source;
    this.#wake?.();
  }

  async read(): Promise<Batch> {
    if (!this.#source && this.#batch.length === 0) await this.#sleep();
    if (this.#source) return this.#source.read();
    this.#weight = 0;
    this.#wake?.();
    return this.#batch.splice(0);
  }

  async copy(batch: Batch): Promise<boolean> {
    if (!this.open) throw this.stopper.reason;
    for (const event of batch) {
      if (event.type !== "end") {
        this.#add(event);
        continue;
      }
      this.#exitCode = event.exitCode;
      if (event.error) throw event.error;
      return false;
    }
    if (this.#batch.length > 0) this.#wake?.();
    if (this.#weight >= ROOM) await this.#sleep();
    return true;
  }

  /** Ends the call as its sender did. */
  settle(error?: CommandError): void {
    this.#end({ type: "end", error, exitCode: this.#exitCode });
  }

  stop(reason: CommandError): void {
    this.#end({ type: "end", error: reason }, reason);
  }

  onEnd(cleanup: () => void): void {
    if (this.open) this.#cleanups.push(cleanup);
    else cleanup();
  }

  #end(end: End, reason?: CommandError): void {
    if (!this.open) return;
    this.open = false;
    this.#batch.push(end);
    this.#wake?.();
    // A cleanup may pass the reason on.
    if (reason) this.stopper.fire(reason);
    for (const cleanup of this.#cleanups) cleanup();
  }

  #sleep(): Promise<void> {
    return new Promise((resolve) => this.#wake = resolve);
  }

  #add(event: CallEvent): void {
    if (event.type === "head") return this.#begin(event.head);
    if (event.type === "values" || event.type === "bytes") {
      const bytes = event.type === "bytes";
      if (bytes) this.#begin({ bytes });
      const head = this.#head ??= {};
      const cursors = bytes ? undefined : event.cursors;
      if (bytes === !head.bytes || (cursors ? cursors.includes("") : head.resumable)) {
        throw protocolError("the answer mixes bytes and values, or lacks a cursor");
      }
    }
    const size = "bytes" in event ? event.bytes.length : "text" in event ? event.text.length : 0;
    this.#weight += "values" in event ? event.values.length : 1 + size / 256;
    this.#batch.push(event);
  }

  /** Only the first head counts: a further attempt at a call brings another. */
  #begin(head: Head): void {
    if (this.#head) return;
    const { length = 0, contentType } = head;
    const typed = contentType !== undefined;
    if (!Number.isSafeInteger(length) || length < 0 || (typed && !isMediaType(contentType))) {
      throw protocolError("the answer has a malformed H frame");
    }
    this.#batch.push({ type: "head", head: this.#head = typed ? { ...head, bytes: true } : head });
  }
}
