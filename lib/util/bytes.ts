/** Bytes that a web API accepts. */
export type Bytes = Uint8Array<ArrayBuffer>;

const encoder = /* @__PURE__ */ new TextEncoder();

/** Text as UTF-8. */
export function utf8(text: string): Bytes {
  return encoder.encode(text);
}

/** Output that is still text, if it began as text: a runtime writes a string for less. */
export type Chunk = string | Uint8Array;

/** A chunk as bytes. */
export function toBytes(chunk: Chunk): Uint8Array {
  return typeof chunk === "string" ? utf8(chunk) : chunk;
}

/** How many bytes some chunks hold. */
export function sizeOf(chunks: readonly Uint8Array[]): number {
  return chunks.reduce((size, chunk) => size + chunk.length, 0);
}

/** Joins chunks. A lone chunk is returned as it is. */
export function concat(chunks: readonly Uint8Array[]): Uint8Array {
  return chunks.length === 1 ? chunks[0]! : concatInto(new Uint8Array(sizeOf(chunks)), chunks);
}

/** Copies chunks end to end into a buffer, and returns the part that they fill. */
export function concatInto(buffer: Uint8Array, chunks: readonly Uint8Array[]): Uint8Array {
  let at = 0;
  for (const chunk of chunks) {
    buffer.set(chunk, at);
    at += chunk.length;
  }
  return buffer.subarray(0, at);
}

/** From this size on, a write of its own is cheaper than a copy. */
const LARGE = 32768;

/** Makes one view of those that follow each other in a buffer. */
function rejoin(chunks: Uint8Array[]): Uint8Array[] {
  const views: Uint8Array[] = [];
  for (let i = 0; i < chunks.length;) {
    const first = chunks[i++]!;
    const { buffer, byteOffset } = first;
    let { length } = first;
    for (; chunks[i]?.byteOffset === byteOffset + length && chunks[i]!.buffer === buffer; i++) {
      length += chunks[i]!.length;
    }
    views.push(length === first.length ? first : new Uint8Array(buffer, byteOffset, length));
  }
  return views;
}

/** Joins each run of small chunks, so that they share a write. */
export function coalesce(chunks: Uint8Array[]): Uint8Array[] {
  if (chunks.length < 2) return chunks;
  const joined: Uint8Array[] = [];
  let run: Uint8Array[] = [];
  for (const chunk of rejoin(chunks)) {
    if (chunk.length < LARGE) {
      run.push(chunk);
      continue;
    }
    if (run.length > 0) joined.push(concat(run));
    joined.push(chunk);
    run = [];
  }
  if (run.length > 0) joined.push(concat(run));
  return joined;
}
