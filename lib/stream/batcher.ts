import { after, type Deferred, deferred, ignore, onAnyTurn } from "../util/turn.ts";
import { BatchPipe } from "./batch_pipe.ts";
import type { CommandError } from "./error.ts";
import type { Batch, CallEvent, End, Values } from "./events.ts";

/** A batch is full at about this many bytes. */
export const BATCH_WEIGHT = 65536;
/** What a value or event of unknown size is taken to weigh. */
export const NOMINAL_WEIGHT = 64;
/** How long a producer may keep the event loop to itself. */
const SLICE_MS = 4;
/** The same, counted in emits, for edge runtimes whose clock stands still. */
const SLICE_EMITS = 32768;

const READY = Promise.resolve();

/**
 * Gathers events into batches and paces their producer. A batch leaves when it
 * is full or the event loop turns, and keeps growing while the reader is behind.
 */
export class Batcher {
  #pipe = new BatchPipe();
  #batch: Batch = [];
  #values: Values | undefined;
  #weight = 0;
  #queued = false;
  #cancelTurn: (() => void) | undefined;
  #sliceStart = 0;
  #sliceEmits = 0;
  #overdue = false;
  #busy = false;
  #waiter: Deferred<void> | undefined;
  /** How many more batches have been asked for than sent. */
  #owed = 0;

  /** Whether the reader has had every result and error, and has come back for more. */
  get drained(): boolean {
    return this.#owed > 0 && this.#batch.every(({ type }) => /^(head|note|progress)$/.test(type));
  }

  /** Reads the next batch. */
  read(): Promise<Batch> {
    this.#owed++;
    return this.#pipe.read();
  }

  /** Reads the first batch with no promise, if it is ready and unread. */
  takeFirst(): Batch | undefined {
    return this.#pipe.takeFirst();
  }

  /** Adds a value to the batch. */
  addValue(value: unknown, weight: number, cursor: string | undefined): void {
    const run = this.#values;
    if (run && (run.cursors === undefined) === (cursor === undefined)) {
      run.values.push(value);
      run.cursors?.push(cursor!);
    } else {
      const cursors = cursor === undefined ? cursor : [cursor];
      this.#batch.push(this.#values = { type: "values", values: [value], cursors });
    }
    this.#weight += weight;
  }

  /** Adds an event to the batch. Progress replaces progress just before it. */
  add(event: CallEvent, weight: number = NOMINAL_WEIGHT): void {
    const last = this.#batch.length - 1;
    if (event.type === "progress" && this.#batch[last]?.type === "progress") {
      this.#batch[last] = event;
      return;
    }
    this.#batch.push(event);
    this.#values = undefined;
    this.#weight += weight;
  }

  /**
   * Sees to it that what was added leaves within a turn. The promise holds the
   * producer back while the reader is behind or the event loop is due a turn.
   */
  pace(): Promise<void> {
    if (!this.#cancelTurn) {
      // While immediates keep coming, Deno looks at its sockets only about every 60th turn. A timer
      // lets them in, and for a busy producer it is due by the end of the slice.
      const onTurn = (): void => this.#onTurn();
      this.#cancelTurn = this.#busy ? after(0, onTurn) : onAnyTurn(onTurn);
      this.#sliceStart = Date.now();
      this.#sliceEmits = 0;
    } else {
      // Reading the clock costs as much as an emit, so a fast producer skips it.
      const emits = ++this.#sliceEmits;
      if (emits < 16 || emits % 16 === 0) {
        this.#overdue = emits >= SLICE_EMITS ||
          Date.now() - this.#sliceStart >= SLICE_MS;
      }
    }
    if (this.#weight >= BATCH_WEIGHT) this.#send();
    return this.#room();
  }

  /** Sends what was added now, if the reader can take it. */
  flush(): Promise<void> {
    this.#send();
    return this.#room();
  }

  /** Sends the last batch. A waiting producer gets `refusal`, if there is one. */
  end(end: End, refusal?: CommandError): void {
    this.#cancelTurn?.();
    this.#batch.push(end);
    this.#pipe.write(this.#take());
    if (refusal) this.#waiter?.reject(refusal);
    else this.#waiter?.resolve();
    this.#waiter = undefined;
  }

  #hasRoom(): boolean {
    return this.#weight < BATCH_WEIGHT && !this.#overdue;
  }

  #room(): Promise<void> {
    if (this.#hasRoom()) return READY;
    if (!this.#waiter) {
      this.#waiter = deferred();
      this.#waiter.promise.catch(ignore);
    }
    return this.#waiter.promise;
  }

  #take(): Batch {
    const batch = this.#batch;
    this.#owed--;
    this.#batch = [];
    this.#values = undefined;
    this.#weight = 0;
    return batch;
  }

  #send(): void {
    if (this.#queued || this.#batch.length === 0) return;
    const taken = this.#pipe.write(this.#take());
    if (!taken) return;
    this.#queued = true;
    taken.then(() => {
      this.#queued = false;
      if (!this.#cancelTurn || this.#weight >= BATCH_WEIGHT) this.#send();
      this.#wake();
    });
  }

  #onTurn(): void {
    this.#cancelTurn = undefined;
    this.#busy = this.#overdue;
    this.#overdue = false;
    this.#send();
    this.#wake();
  }

  #wake(): void {
    if (!this.#waiter || !this.#hasRoom()) return;
    this.#waiter.resolve();
    this.#waiter = undefined;
  }
}
