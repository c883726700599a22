import { CommandError } from "../stream/error.ts";
import { iterate, type Source } from "../util/iterate.ts";
import { quote } from "../util/words.ts";
import type { FileInput } from "./entry.ts";

/** Up to this size, holding a body in memory is the cheapest way to learn its length. */
export const SMALL_BODY = 256 * 1024;

// On the body and not on the entry, whose copy with another body must not keep it.
const sizes = /* @__PURE__ */ new WeakMap<object, number>();

/** Notes the length of a large body, which spares a tree from counting it first. */
export function withSize<Body extends object>(body: Body, size: number | undefined): Body {
  if (size !== undefined && size > SMALL_BODY) sizes.set(body, size);
  return body;
}

/** The length of a file's body, where it is known without reading or encoding it. */
export function knownSize({ body, size }: FileInput): number | undefined {
  if (size !== undefined || typeof body === "string") return size;
  if (body instanceof Uint8Array) return body.length;
  return "stream" in body ? body.size : sizes.get(body);
}

/** The method of a {@linkcode QuickBody}. */
export const AT_ONCE: unique symbol = /* @__PURE__ */ Symbol("atOnce");

/** A body that gives all its bytes with no waiting, if it is small. */
export interface QuickBody {
  [AT_ONCE](): Uint8Array | undefined;
}

/** The method by which a reader tells a body that it transfers no chunk, and so needs no copies. */
export const SHARE: unique symbol = /* @__PURE__ */ Symbol("share");

/** The whole of a small body that needs no waiting, and has any size that was promised. */
export function bytesAtHand({ body, size }: FileInput): Uint8Array | undefined {
  const bytes = body instanceof Uint8Array ? body : (body as Partial<QuickBody>)[AT_ONCE]?.();
  if (bytes && bytes.length <= SMALL_BODY && (size ?? bytes.length) === bytes.length) return bytes;
}

/** The chunks of a body that must have this size. Its last byte waits until it has ended well. */
export async function* exactly(
  chunks: Source<Uint8Array>,
  { path, size }: { path: string; size: number },
): AsyncGenerator<Uint8Array> {
  let count = 0;
  let last: number | undefined;
  for await (const chunk of iterate(chunks)) {
    count += sizeOfChunk(chunk, path);
    if (count > size) break;
    if (count < size) yield chunk;
    else if (chunk.length > 0) {
      last = chunk.at(-1);
      if (chunk.length > 1) yield chunk.subarray(0, -1);
    }
  }
  if (count !== size) {
    const found = count > size ? "more" : count;
    throw new CommandError(`the size of ${quote(path)} is ${size}, and its body has ${found}`);
  }
  if (last !== undefined) yield Uint8Array.of(last);
}

/** The length of a chunk, which must be bytes. */
export function sizeOfChunk(chunk: unknown, path: string): number {
  if (chunk instanceof Uint8Array) return chunk.length;
  throw new CommandError(`the body of ${quote(path)} has chunks that are not bytes`);
}
