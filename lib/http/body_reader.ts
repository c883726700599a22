import { ignore } from "../stream/error.ts";
import { pull, type Puller } from "../stream/iterate.ts";

/**
 * The buffer starts small, for a sender of small chunks, and doubles while reads fill it. A larger
 * one is faster, but its longer bursts bring a server close to 200 MB.
 */
const SMALLEST_READ = 4 * 1024;
const LARGEST_READ = 32 * 1024;
/** A burst ends by itself after 128 full reads. This is for other runtimes. */
const LARGEST_BURST = 8 * 1024 * 1024;
/** A read that takes more microtasks than this is waiting for the network. */
const PROMPT_TICKS = 16;

/** Reads the body of a request. `chunked` says that it has no `Content-Length`. */
export function readBody(stream: ReadableStream<Uint8Array>, chunked: boolean): Puller<Uint8Array> {
  let reader: ReadableStreamBYOBReader;
  try {
    reader = stream.getReader({ mode: "byob" });
  } catch {
    return pull(stream);
  }
  return chunked ? inBursts(copying(reader)) : copying(reader);
}

/**
 * Reads into one buffer and hands out copies. Deno would allocate 64 KiB for each read however
 * little arrives, and a small chunk would keep all of it alive.
 */
function copying(reader: ReadableStreamBYOBReader): Puller<Uint8Array> {
  let buffer = new ArrayBuffer(SMALLEST_READ);
  return {
    async next(): Promise<IteratorResult<Uint8Array>> {
      const { done, value } = await reader.read(new Uint8Array(buffer));
      if (done) return { done, value: undefined };
      const grows = value.length === value.buffer.byteLength && value.length < LARGEST_READ;
      buffer = grows ? new ArrayBuffer(Math.min(value.length * 2, LARGEST_READ)) : value.buffer;
      return { done, value: grows ? value : value.slice() };
    },
    release: (reason) => reader.cancel(reason).catch(ignore),
  };
}

/**
 * Reads on until a read has to wait. Each read in Deno 2.9 takes a buffer's worth from the socket,
 * but returns at most one HTTP chunk and keeps the rest. For a slow reader that backlog grows with
 * the upload, and every read moves all of it. Only in a burst does it run empty.
 */
function inBursts(source: Puller<Uint8Array>): Puller<Uint8Array> {
  type Result = IteratorResult<Uint8Array, unknown>;
  let burst: Result[] = [];
  let taken = 0;
  let pending: Result | Promise<Result> | undefined;
  return {
    release: source.release,
    async next(): Promise<Result> {
      if (taken < burst.length) return burst[taken++]!;
      let result: Result | undefined = await (pending ?? source.next());
      [burst, taken, pending] = [[result], 1, undefined];
      for (let size = 0; result && !result.done && (size += result.value.length) < LARGEST_BURST;) {
        result = undefined;
        // A failure is thrown when its turn comes, by the await above.
        Promise.resolve(pending = source.next()).then((next) => result = next, ignore);
        for (let i = 0; i < PROMPT_TICKS && !result; i++) await undefined;
        if (!result) break;
        burst.push(result);
        pending = undefined;
      }
      return burst[0]!;
    },
  };
}
