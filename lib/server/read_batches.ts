import type { Batch, BatchSource } from "../stream/events.ts";
import type { Stoppable } from "../stream/views.ts";
import { after } from "../util/turn.ts";

/** Reads a call's batches for someone who also waits for a clock, and for news of the upload. */
export class BatchReader {
  #source: BatchSource;
  #reading = false;
  #ended = false;
  #batch: Batch | undefined;
  #resume: ((timedOut: boolean) => void) | undefined;
  /** When the wait that is under way runs out. */
  #deadline = Infinity;
  /** One timer serves many waits: a stream would otherwise leave one behind for each value. */
  #cancelTimer: (() => void) | undefined;
  #timerDue = Infinity;

  constructor(source: BatchSource & Stoppable) {
    this.#source = source;
    source.onEnd(() => {
      this.#ended = true;
      if (!this.#resume) this.#disarm();
    });
  }

  /** Waits to be woken, or also `forBatch`. Returns whether `ms` passed first. */
  wait(ms: number | undefined, forBatch = true): Promise<boolean> | false {
    if (this.#batch && forBatch) return false;
    if (!this.#reading && forBatch) {
      this.#reading = true;
      this.#source.read().then((batch) => {
        this.#reading = false;
        this.#batch = batch;
        this.wake();
      });
    }
    this.#deadline = performance.now() + (ms ?? Infinity);
    if (this.#deadline < this.#timerDue) this.#arm(ms!);
    return new Promise((resolve) => this.#resume = resolve);
  }

  /** Ends the wait that is under way. */
  wake(timedOut = false): void {
    this.#resume?.(timedOut);
    this.#resume = undefined;
    this.#deadline = Infinity;
    if (this.#ended) this.#disarm();
  }

  /** The batch that has come, if one has. */
  take(): Batch | undefined {
    const batch = this.#batch;
    this.#batch = undefined;
    return batch;
  }

  #arm(ms: number): void {
    this.#disarm();
    const due = this.#timerDue = this.#deadline;
    this.#cancelTimer = after(ms, () => {
      this.#disarm();
      if (this.#deadline <= due) this.wake(true);
      else if (this.#deadline < Infinity) {
        this.#arm(Math.max(0, this.#deadline - performance.now()));
      }
    });
  }

  #disarm(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    this.#timerDue = Infinity;
  }
}
