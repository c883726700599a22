import type { NamesOf } from "../util/settings.ts";
import { intact } from "./chunks.ts";
import { canceled, CommandError } from "./error.ts";
import {
  asNote,
  type Batch,
  type BatchSource,
  type Progress,
  publicHead,
  type ResponseHead,
} from "./events.ts";
import { Outcome } from "./outcome.ts";

/** Callbacks for what a call says beside its values. They run as it is read. */
export interface ResponseListeners {
  /**
   * Takes each non-fatal error. With this, the caller also takes on reading
   * `exitCode`. Without it, a call that reported errors or set a non-zero exit
   * code ends with one error that sums them up, with the code `ERR_REPORTED`.
   */
  onReport?(error: CommandError): void;
  /** Takes each line meant for stderr. */
  onNote?(text: string): void;
  /** Takes bytes meant for stderr. Without this, `onNote` gets them as text. */
  onStderr?(bytes: Uint8Array): void;
  /** Takes progress. */
  onProgress?(progress: Progress): void;
}

/** The names of the listeners. */
export const LISTENERS: NamesOf<ResponseListeners> = {
  onReport: true,
  onNote: true,
  onStderr: true,
  onProgress: true,
};

const NO_HEAD: ResponseHead = {};
const DONE = { done: true, value: undefined } as const;

/** Unpacks batches into values. By hand: a generator is three times slower. */
export class ResponseReader<T> implements AsyncIterator<T> {
  exitCode: number | undefined;

  #source: BatchSource;
  #listeners: ResponseListeners;
  #outcome = new Outcome();
  #head: ResponseHead | undefined;
  #batch: Batch = [];
  #event = 0;
  #values: unknown[] = [];
  #value = 0;
  #reading: Promise<void> | undefined;
  #done = false;
  #cursors: string[] | undefined;
  #earlierCursor: string | undefined;
  /** Asked, not listened to: a listener would outlive a response that is never read. */
  #signal: AbortSignal | undefined;
  #cancellation: CommandError | undefined;

  constructor(source: BatchSource, listeners: ResponseListeners, signal?: AbortSignal) {
    this.#signal = signal;
    this.#source = source;
    this.#listeners = listeners;
  }

  /** The cursor of the last value that was taken. */
  get cursor(): string | undefined {
    return this.#cursors?.[this.#value - 1] ?? this.#earlierCursor;
  }

  /** Why the caller stopped the call, if it did. */
  get cancellation(): CommandError | undefined {
    this.#heedSignal();
    return this.#cancellation;
  }

  /** Stops the call. What has arrived and is not yet taken is dropped. */
  cancel(reason: CommandError): void {
    this.#source.stop(reason);
    this.#signal = undefined;
    if (this.#done || this.#cancellation) return;
    this.#cancellation = reason;
    this.#setValues([]);
    this.#setBatch([]);
  }

  next(): Promise<IteratorResult<T>> {
    this.#heedSignal();
    if (this.#value === this.#values.length) return this.#nextSlowly();
    const value = this.#values[this.#value++] as T;
    return Promise.resolve({ done: false, value });
  }

  return(): Promise<IteratorResult<T>> {
    if (!this.#done) this.#source.stop(canceled());
    this.#done = true;
    this.#setValues([]);
    return Promise.resolve(DONE);
  }

  /** All the values that are left. */
  async drain(): Promise<T[]> {
    const all: T[] = [];
    while (!this.#done) {
      if (!this.#advance()) await this.#read();
      while (this.#value < this.#values.length) {
        all.push(this.#values[this.#value++] as T);
      }
    }
    return all;
  }

  /** Reads ahead to the head, or to the first output if there is no head. */
  async head(): Promise<ResponseHead> {
    while (!this.#head && !this.#done) {
      const event = this.#batch[this.#event];
      if (!event) await this.#read();
      else if (event.type === "head") this.#head = event.head;
      else if (event.type === "values" || event.type === "bytes" || event.type === "end") {
        this.#head = NO_HEAD;
      } else this.#stepAhead();
    }
    return this.#head && this.#head !== NO_HEAD ? publicHead(this.#head) : {};
  }

  /** The batches that have not been unpacked. */
  rest(): BatchSource {
    let held: Batch | undefined = this.#batch.slice(this.#event);
    return {
      stop: (reason) => this.#source.stop(reason),
      read: () => {
        this.#heedSignal();
        if (this.#cancellation) return Promise.resolve(this.#batch);
        const batch = held;
        held = undefined;
        return batch?.length ? Promise.resolve(batch) : this.#source.read();
      },
    };
  }

  async #nextSlowly(): Promise<IteratorResult<T>> {
    while (!this.#advance()) await this.#read();
    if (this.#value === this.#values.length) return DONE;
    return { done: false, value: this.#values[this.#value++] as T };
  }

  #read(): Promise<void> {
    return this.#reading ??= this.#source.read().then((batch) => {
      this.#reading = undefined;
      this.#setBatch(batch);
    });
  }

  #heedSignal(): void {
    if (this.#signal?.aborted) this.cancel(canceled(this.#signal.reason));
  }

  #setBatch(batch: Batch): void {
    this.#batch = this.#cancellation ? [{ type: "end", error: this.#cancellation }] : batch;
    this.#event = 0;
  }

  #setValues(values: unknown[], cursors?: string[]): void {
    this.#earlierCursor = this.cursor;
    this.#values = values;
    this.#cursors = cursors;
    this.#value = 0;
  }

  /** Moves on to a value or the end. Returns false if that takes another batch. */
  #advance(): boolean {
    while (this.#value === this.#values.length && !this.#done) {
      this.#heedSignal();
      if (this.#event === this.#batch.length) return false;
      this.#step();
    }
    return true;
  }

  /** A listener that throws before the real read begins must fail that read too. */
  #stepAhead(): void {
    try {
      this.#step();
    } catch (thrown) {
      this.#setBatch([{ type: "end", error: CommandError.from(thrown) }]);
      this.#done = false;
      throw thrown;
    }
  }

  #step(): void {
    const event = this.#batch[this.#event++]!;
    const listeners = this.#listeners;
    try {
      switch (event.type) {
        case "values":
          this.#head ??= NO_HEAD;
          return this.#setValues(event.values, event.cursors);
        case "bytes":
          this.#head ??= NO_HEAD;
          return this.#setValues([intact(event.bytes)]);
        case "head":
          this.#head = event.head;
          return;
        case "error":
          this.#outcome.add(event.error);
          return listeners.onReport?.(event.error);
        case "note":
          return listeners.onNote?.(event.text);
        case "stderr":
          if (listeners.onStderr) return listeners.onStderr(event.bytes);
          return listeners.onNote?.(asNote(event.bytes));
        case "progress":
          return listeners.onProgress?.(event.progress);
      }
    } catch (thrown) {
      this.return();
      throw thrown;
    }
    this.#done = true;
    this.exitCode = this.#outcome.exitCode(event);
    const error = listeners.onReport ? event.error : this.#outcome.summary(event);
    if (error) throw error;
  }
}
