import { isStream, pull, type Puller } from "../util/iterate.ts";
import { ignore } from "../util/turn.ts";

/** A read starts small, for a sender of small chunks, and grows while reads fill it. */
const SMALLEST_READ = 4 * 1024;
const LARGEST_READ = 256 * 1024;
/** Room for an HTTP chunk's framing, without which a chunk of a usual size takes one read more. */
const FRAMING = 32;
/** A burst ends by itself after 128 full reads. This is for other runtimes. */
const LARGEST_BURST = 8 * 1024 * 1024;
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
    return new BurstReader(body.getReader({ mode: "byob" }), chunked ? LARGEST_BURST : 0);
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
 * Reads on until a read has to wait. Each read in Deno 2.9 takes a buffer's worth from the socket,
 * but returns at most one HTTP chunk and keeps the rest. For a slow reader that backlog grows with
 * the upload, and every read moves all of it. Only in a burst does it run empty.
 *
 * It reads into one buffer and lends it out. Deno would allocate 64 KiB for each read however
 * little arrives, and a small chunk would keep all of it alive.
 */
class BurstReader implements BodySource {
  #reader: ReadableStreamBYOBReader;
  #largestBurst: number;
  #size = SMALLEST_READ;
  #buffer = new ArrayBuffer(SMALLEST_READ + FRAMING);
  #pending: Promise<Read> | undefined;

  constructor(reader: ReadableStreamBYOBReader, largestBurst: number) {
    this.#reader = reader;
    this.#largestBurst = largestBurst;
  }

  async read(accept: Accept): Promise<boolean> {
    let read: Read | undefined = await this.#read();
    const settle = (next: Read): Read => read = next;
    for (let size = 0; read && !read.done;) {
      size += read.value.length;
      accept(read.value, true);
      this.#adapt(read.value);
      if (size >= this.#largestBurst) break;
      read = undefined;
      // A failure is thrown when its turn comes, by the await above.
      this.#read().then(settle, ignore);
      for (let i = 0; i < PROMPT_TICKS && !read; i++) await undefined;
    }
    return !read?.done;
  }

  release(): Promise<void> {
    return this.#reader.cancel().catch(ignore);
  }

  #read(): Promise<Read> {
    return this.#pending ??= this.#reader.read(new Uint8Array(this.#buffer));
  }

  #adapt({ length, buffer }: Uint8Array<ArrayBuffer>): void {
    const grows = length >= this.#size - FRAMING && this.#size < LARGEST_READ;
    this.#buffer = grows ? new ArrayBuffer((this.#size *= 2) + FRAMING) : buffer;
    this.#pending = undefined;
  }
}
