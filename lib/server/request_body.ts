import { LONGEST_STRETCH } from "../protocol/frames/protocol.ts";
import { damaged, Unsealer } from "../protocol/proof/unsealer.ts";
import { clientError, CommandError } from "../stream/error.ts";
import { type Limits, overLimit } from "../stream/limits.ts";
import { concat } from "../util/bytes.ts";
import { expectManyBuffers, LONG_RUN } from "../util/heap.ts";
import type { Puller } from "../util/iterate.ts";
import { Joiner } from "../util/joiner.ts";
import { after, type Deferred, deferred } from "../util/turn.ts";
import { messageOf } from "../util/words.ts";
import type { BodySource } from "./body_reader.ts";

/** Reading this far ahead finds the end of a small upload that no one reads. */
const READ_AHEAD = 256 * 1024;
/** How much is read ahead where the answer cannot leave until the upload has arrived. */
const READ_ON = 64 * 1024 * 1024;
/** How long the rest of an upload is discarded: in all, and with nothing coming. */
const LINGER_MS = 30_000;
const LINGER_IDLE_MS = 2_000;

/**
 * Short reads are joined into pieces up to this size. The promises that pass a piece on cost the
 * same for any size, and with small pieces V8 grows its young heap by 60 MB.
 */
const LARGEST_PIECE = 256 * 1024;
const SHORT_READ = 48 * 1024;

const END_OF_STRETCH = new Uint8Array();

/** How a {@linkcode RequestBody} is read, and whom it tells. */
export interface BodyOptions {
  limits: Limits;
  /** Whether it starts with the query, which does not count towards the size of the upload. */
  long: boolean;
  sealed: boolean;
  /** Hears at once of a body that is cut, damaged or too large. */
  fail(error: CommandError): void;
  /** Is called whenever more is taken in, and at the end. */
  onChange(): void;
}

/**
 * The body of a request, as a server reads it. Of one with seals it gives only what they have
 * proved, with an empty chunk after each stretch.
 */
export class RequestBody implements Puller<Uint8Array> {
  /** Whether all of it has arrived, or never will. */
  finished = false;
  /** How many bytes of it have been taken in. */
  received = 0;
  #source: BodySource;
  #options: BodyOptions;
  #unsealer: Unsealer | undefined;
  #queue: Uint8Array[] = [];
  #queued = 0;
  #total: number;
  #error: CommandError | undefined;
  #filling = false;
  #readingOn = false;
  #heard = false;
  #joiner = new Joiner(LARGEST_PIECE);
  #arrival: Deferred<void> | undefined;

  constructor(source: BodySource, options: BodyOptions) {
    this.#source = source;
    this.#options = options;
    this.#total = options.long ? -Infinity : 0;
    if (options.sealed) this.#unsealer = new Unsealer("the upload", LONGEST_STRETCH);
  }

  /** Whether no more is taken in until some is read. */
  get full(): boolean {
    return this.#queued >= (this.#readingOn && this.unheard ? READ_ON : READ_AHEAD);
  }

  /** Whether it is still coming from a client that would say so if the answer had reached it. */
  get unheard(): boolean {
    return this.#unsealer !== undefined && !this.finished && !this.#error && !this.#heard;
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    while (this.#queue.length === 0 && !this.finished && !this.#error) await this.#arrived();
    if (this.#error) throw this.#error;
    const value = this.#queue.shift();
    if (!value && this.#unsealer?.midway) throw this.#fail(damaged("the upload"));
    if (!value) return { done: true, value };
    this.#queued -= value.length;
    this.readAhead();
    return { done: false, value };
  }

  /** The stream stays open, since cancelling it may drop the connection. */
  release(): Promise<void> {
    return Promise.resolve();
  }

  /** Takes the first line, which holds the query of a long call. */
  async line(): Promise<string> {
    const { limits } = this.#options;
    const chunks: Uint8Array[] = [];
    for (let size = 0; size <= limits.querySize;) {
      const { done, value } = await this.next();
      if (done) throw clientError("the request is cut short inside its arguments");
      const end = value.indexOf(10);
      chunks.push(end < 0 ? value : value.subarray(0, end));
      size += value.length;
      if (end < 0) continue;
      if (end + 1 < value.length) this.#queue.unshift(value.subarray(end + 1));
      this.#total = this.#queued += value.length - end - 1;
      if (this.#total > limits.uploadSize) throw this.#fail(overLimit(limits, "uploadSize"));
      try {
        return new TextDecoder("utf-8", { fatal: true }).decode(concat(chunks));
      } catch {
        throw clientError("the arguments in the body are not UTF-8");
      }
    }
    throw overLimit(limits, "querySize");
  }

  /** Reads far ahead from now on, until the client says that the answer has reached it. */
  readOn(): void {
    this.#readingOn = true;
    this.readAhead();
  }

  /** Fails a call whose answer cannot leave before the upload has arrived, and discards that. */
  giveUp(): Promise<void> {
    this.#fail(halfDuplex());
    return this.linger();
  }

  /** Starts to read, up to a small amount. */
  readAhead(): void {
    if (!this.#filling && !this.finished) this.#fill();
  }

  /**
   * Discards the rest, for a bounded time. Closing a connection with data unread
   * resets it, and a client that is still sending would lose the answer.
   */
  async linger(): Promise<void> {
    this.#error ??= clientError("the call has ended");
    const giveUp = Date.now() + LINGER_MS;
    for (let idle = false; !this.finished && !idle && Date.now() < giveUp;) {
      this.#queue.length = this.#queued = 0;
      const cancel = after(LINGER_IDLE_MS, () => {
        idle = true;
        this.#wake();
      });
      await this.#arrived();
      cancel();
    }
    this.close();
  }

  /** Stops reading for good. */
  close(): void {
    if (!this.finished) this.#source.release();
    this.#error ??= clientError("the call has ended");
    this.finished = true;
    this.#wake();
  }

  #arrived(): Promise<void> {
    const { promise } = this.#arrival ??= deferred();
    this.readAhead();
    return promise;
  }

  #wake(): void {
    this.#options.onChange();
    this.#arrival?.resolve();
    this.#arrival = undefined;
  }

  #fail(error: CommandError): CommandError {
    this.#options.fail(this.#error ??= error);
    return this.#error;
  }

  #accept = (chunk: Uint8Array, borrowed: boolean): void => {
    if ((this.received += chunk.length) > LONG_RUN) expectManyBuffers();
    // After an error it is thrown away, and still paces the reading.
    if (this.#error) this.#queued += chunk.length;
    else if (this.#unsealer) this.#unseal(chunk, borrowed);
    else if (borrowed && chunk.length < SHORT_READ) this.#joiner.add(chunk);
    else if (chunk.length > 0) {
      this.#keepJoined();
      this.#keep(borrowed ? new Uint8Array(chunk) : chunk);
    }
    // The reader need not wait for the end of a burst, by which the bytes have left the cache.
    if (this.#queued >= SHORT_READ) this.#wake();
  };

  #unseal(chunk: Uint8Array, borrowed: boolean): void {
    try {
      for (const pieces of this.#unsealer!.push(chunk, borrowed)) {
        for (const piece of pieces) this.#keep(piece);
        if (pieces.length > 0) this.#queue.push(END_OF_STRETCH);
        else this.#heard = true;
      }
    } catch (error) {
      this.#fail(error as CommandError);
    }
  }

  #keepJoined(): void {
    for (const piece of this.#joiner.take()) this.#keep(piece);
  }

  #keep(piece: Uint8Array): void {
    const { limits } = this.#options;
    this.#queue.push(piece);
    this.#queued += piece.length;
    this.#total += piece.length;
    if (this.#total > limits.uploadSize) this.#fail(overLimit(limits, "uploadSize"));
  }

  async #fill(): Promise<void> {
    this.#filling = true;
    try {
      while (!this.full && !this.finished) {
        const more = await this.#source.read(this.#accept);
        this.#keepJoined();
        if (!more) this.finished = true;
        this.#wake();
      }
    } catch (cause) {
      this.#keepJoined();
      this.finished = true;
      const message = `the upload was cut: ${messageOf(cause)}`;
      this.#fail(new CommandError(message, { kind: "transport", cause }));
      this.#wake();
    }
    this.#filling = false;
  }
}

function halfDuplex(): CommandError {
  return new CommandError(
    "the command answers while its upload is still coming, and a proxy or a browser takes no answer " +
      `until it has sent the whole upload: send less than ${READ_ON >> 20} MiB, or use a WebSocket`,
    { kind: "transport", code: "ERR_HALF_DUPLEX" },
  );
}
