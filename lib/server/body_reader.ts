import { LONG_RUN } from "../util/heap.ts";
import { isStream, pull, type Puller } from "../util/iterate.ts";
import { ignore } from "../util/turn.ts";

/** A read starts small, for a sender of small chunks, and grows while reads fill it. */
const SMALLEST_READ = 4 * 1024;
const USUAL_READ = 64 * 1024;
/** Deno's buffer never shrinks, so a read grows to this only after a long run with no burst. */
const LARGEST_READ = 256 * 1024;
/** Room for an HTTP chunk's framing, without which a chunk of a usual size takes one read more. */
const FRAMING = 32;
/** A burst begins when the backlog may have grown to this. */
const LARGEST_BACKLOG = 512 * 1024;
/** On Deno a burst ends by itself before it has this many reads' worth. This is for other runtimes. */
const LONGEST_BURST = 160;
/** A read that takes more microtasks than this is waiting for the network. */
const PROMPT_TICKS = 16;

type Read = ReadableStreamReadResult<Uint8Array<ArrayBuffer>>;

/** Takes bytes of a body. Those that are `borrowed` are overwritten once it returns. */
type Accept = (bytes: Uint8Array, borrowed: boolean) => void;

/** The bytes of a request's body, as they arrive. */
export interface BodySource {
  /** Waits for some, hands them over, and says whether more may follow. */
  read(accept: Accept): Promise<boolean>;
  release(): Promise<void>;
}

/** Reads the body of a request. `chunked` says that it has no `Content-Length`. */
export function readBody(
  body: ReadableStream<Uint8Array> | Puller<Uint8Array>,
  chunked: boolean,
): BodySource {
  if (!isStream(body)) return sourceOf(body as Puller<Uint8Array>);
  try {
    return new BurstReader(body.getReader({ mode: "byob" }), chunked);
  } catch {
    return sourceOf(pull(body as ReadableStream<Uint8Array>));
  }
}

function sourceOf(chunks: Puller<Uint8Array>): BodySource {
  return {
    async read(accept): Promise<boolean> {
      const result = await chunks.next();
      if (!result.done) accept(result.value, false);
      return !result.done;
    },
    release: () => chunks.release(),
  };
}

/**
 * Each read in Deno 2.9 takes a buffer's worth from the socket, but returns at most one HTTP chunk
 * and keeps the rest. For a slow reader that backlog grows with the upload, and every read moves
 * all of it. It runs empty only in a burst, which reads on until a read has to wait.
 *
 * This reads into one buffer and lends it out. Deno would allocate 64 KiB for each read however
 * little arrives, and a small chunk would keep all of it alive.
 */
class BurstReader implements BodySource {
  #reader: ReadableStreamBYOBReader;
  #chunked: boolean;
  #size = SMALLEST_READ;
  #buffer = new ArrayBuffer(SMALLEST_READ + FRAMING);
  #pending: Promise<Read> | undefined;
  /** The most that the backlog can hold: all the room that reads have left since the last burst. */
  #backlog = 0;
  /** How many bytes have come since then. */
  #run = 0;

  constructor(reader: ReadableStreamBYOBReader, chunked: boolean) {
    this.#reader = reader;
    this.#chunked = chunked;
  }

  async read(accept: Accept): Promise<boolean> {
    const { done, value } = await this.#read();
    if (done) return false;
    this.#handOver(value, accept);
    return this.#backlog < LARGEST_BACKLOG || await this.#burst(accept);
  }

  release(): Promise<void> {
    return this.#reader.cancel().catch(ignore);
  }

  async #burst(accept: Accept): Promise<boolean> {
    let read: Read | undefined;
    const settle = (next: Read): Read => read = next;
    for (let size = 0; size < LONGEST_BURST * this.#size; read = undefined) {
      // A failure is thrown when its turn comes, by the next `read`.
      this.#read().then(settle, ignore);
      for (let i = 0; i < PROMPT_TICKS && !read; i++) await undefined;
      if (!read) break;
      if (read.done) return false;
      size += read.value.length;
      this.#handOver(read.value, accept);
    }
    this.#backlog = this.#run = 0;
    return true;
  }

  #read(): Promise<Read> {
    return this.#pending ??= this.#reader.read(new Uint8Array(this.#buffer));
  }

  #handOver(bytes: Uint8Array<ArrayBuffer>, accept: Accept): void {
    accept(bytes, true);
    const size = this.#size;
    const room = size + FRAMING - bytes.length;
    this.#run += bytes.length;
    if (this.#chunked) this.#backlog += room;
    if (room === 0 && size < USUAL_READ) this.#size *= 2;
    else if (room === 0 && this.#run >= LONG_RUN && this.#backlog < LARGEST_BACKLOG) {
      this.#size = LARGEST_READ;
    }
    this.#buffer = this.#size === size ? bytes.buffer : new ArrayBuffer(this.#size + FRAMING);
    this.#pending = undefined;
  }
}
