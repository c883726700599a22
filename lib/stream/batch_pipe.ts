import { type Batch, endOf } from "./events.ts";

interface Ends {
  writer: WritableStreamDefaultWriter<Batch>;
  reader: ReadableStreamDefaultReader<Batch>;
}

/**
 * Carries batches from an emitter to its reader through a `TransformStream`.
 *
 * The writer is closed once and never aborted, since aborting throws away what
 * is queued: an error travels as the last event. The first batch is handed over
 * directly, and so is one that the reader waits for. A call whose reader keeps up
 * thus never pays for the stream.
 */
export class BatchPipe {
  #first: Batch | undefined;
  #give: ((batch: Batch) => void) | undefined;
  #wroteFirst = false;
  /** How many more batches were written to the stream than were asked of it. */
  #backlog = 0;
  #ends: Ends | undefined;

  /** Writes a batch. If it must queue, the promise says when it was taken. */
  write(batch: Batch): Promise<void> | undefined {
    const give = this.#give;
    const first = !this.#wroteFirst;
    this.#give = undefined;
    this.#wroteFirst = true;
    if (give) give(batch);
    else if (first) this.#first = batch;
    else {
      this.#backlog++;
      const { writer } = this.#connect();
      const taken = writer.write(batch);
      if (endOf(batch)) writer.close();
      return taken;
    }
  }

  /** Reads the first batch with no promise, if it is written and unread. */
  takeFirst(): Batch | undefined {
    const first = this.#first;
    this.#first = undefined;
    return first;
  }

  /** Reads the next batch. */
  read(): Promise<Batch> {
    const first = this.takeFirst();
    if (first) return Promise.resolve(first);
    if (this.#backlog === 0 && !this.#give) return new Promise((resolve) => this.#give = resolve);
    this.#backlog--;
    return this.#connect().reader.read().then((result) => result.value!);
  }

  #connect(): Ends {
    if (this.#ends) return this.#ends;
    const { writable, readable } = new TransformStream<Batch, Batch>();
    // Deno may have run the other side's microtask while it loaded the class.
    return this.#ends ??= { writer: writable.getWriter(), reader: readable.getReader() };
  }
}
