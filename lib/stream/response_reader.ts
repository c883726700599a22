import { intact } from "./bytes.ts";
import { canceled, CommandError } from "./error.ts";
import type { Batch, BatchSource, Progress, ResponseHead } from "./events.ts";
import { Outcome } from "./outcome.ts";
import type { NamesOf } from "./settings.ts";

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
  /** Takes progress. */
  onProgress?(progress: Progress): void;
}

/** The names of the listeners. */
export const LISTENERS: NamesOf<ResponseListeners> = {
  onReport: true,
  onNote: true,
  onProgress: true,
};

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

  constructor(source: BatchSource, listeners: ResponseListeners) {
    this.#source = source;
    this.#listeners = listeners;
  }

  next(): Promise<IteratorResult<T>> {
    if (this.#value === this.#values.length) return this.#nextSlowly();
    const value = this.#values[this.#value++] as T;
    return Promise.resolve({ done: false, value });
  }

  return(): Promise<IteratorResult<T>> {
    if (!this.#done) this.#source.stop(canceled());
    this.#done = true;
    this.#value = this.#values.length;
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
      else if (["values", "bytes", "end"].includes(event.type)) this.#head = {};
      else this.#stepAhead();
    }
    const { exact: _, ...head } = { exact: false, ...this.#head };
    return head;
  }

  /** The batches that have not been unpacked. */
  rest(): BatchSource {
    let held: Batch | undefined = this.#batch.slice(this.#event);
    return {
      stop: (reason) => this.#source.stop(reason),
      read: () => {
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
      this.#batch = batch;
      this.#event = 0;
    });
  }

  /** Moves on to a value or the end. Returns false if that takes another batch. */
  #advance(): boolean {
    while (this.#value === this.#values.length && !this.#done) {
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
      this.#batch = [{ type: "end", error: CommandError.from(thrown) }];
      this.#event = 0;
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
        case "bytes":
          this.#head ??= {};
          this.#values = event.type === "values" ? event.values : [intact(event.bytes)];
          this.#value = 0;
          return;
        case "head":
          this.#head = event.head;
          return;
        case "error":
          this.#outcome.add(event.error);
          return listeners.onReport?.(event.error);
        case "note":
          return listeners.onNote?.(event.text);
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
