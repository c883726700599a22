import { ignore } from "./turn.ts";

/** Anything that yields items, now or later. */
export type Source<T> = Iterable<T> | AsyncIterable<T> | ReadableStream<T>;

/** Pulls items from a source, and can let go of it at any moment. */
export interface Puller<T> {
  next(): IteratorResult<T, unknown> | Promise<IteratorResult<T, unknown>>;
  /** Takes the items that have come together with the last one, which saves a wait for each. */
  atHand?(): T[];
  /** Lets go of the source. Never rejects. */
  release(reason?: unknown): Promise<void>;
}

/** Whether a value is a `ReadableStream`, without loading the class. */
export function isStream(value: unknown): value is ReadableStream<unknown> {
  return typeof (value as ReadableStream | null)?.getReader === "function";
}

/** Whether a value is what a generator function, synchronous or not, returns. */
export function isGenerator(value: unknown): boolean {
  const tag = (value as { [Symbol.toStringTag]?: string } | null)?.[Symbol.toStringTag];
  return tag === "AsyncGenerator" || tag === "Generator";
}

/**
 * Opens a source. A stream is read through a reader, whose `cancel` ends a read
 * in progress, where an iterator's `return` would wait for it.
 */
export function pull<T>(source: Source<T>): Puller<T> {
  if (isStream(source)) {
    const reader = (source as ReadableStream<T>).getReader();
    return {
      next: () => reader.read() as Promise<IteratorResult<T>>,
      release: (reason) => reader.cancel(reason).catch(ignore),
    };
  }
  const iterator = Symbol.asyncIterator in Object(source)
    ? (source as AsyncIterable<T>)[Symbol.asyncIterator]()
    : (source as Iterable<T>)[Symbol.iterator]();
  let released: Promise<void> | undefined;
  return {
    next: () => iterator.next(),
    release: () => released ??= (async () => void await iterator.return?.())().catch(ignore),
  };
}

/** Iterates a source. Safari cannot iterate a `ReadableStream` by itself. */
export async function* iterate<T>(source: Source<T>): AsyncGenerator<T> {
  const puller = pull(source);
  try {
    for (let r = await puller.next(); !r.done; r = await puller.next()) {
      yield r.value;
    }
  } finally {
    await puller.release();
  }
}

/** A stream that reads from a puller only on demand. */
export function streamOf<T>(puller: Puller<T>): ReadableStream<T> {
  let open = true;
  return new ReadableStream<T>({
    async pull(controller): Promise<void> {
      const result = await puller.next();
      if (!open) return;
      if (result.done) return controller.close();
      controller.enqueue(result.value);
      for (const item of puller.atHand?.() ?? []) controller.enqueue(item);
    },
    cancel(reason): void {
      open = false;
      puller.release(reason);
    },
  }, { highWaterMark: 0 });
}
