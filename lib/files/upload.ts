import { utf8 } from "../stream/bytes.ts";
import { clientError, quote } from "../stream/error.ts";
import { isStream, iterate, type Source } from "../stream/iterate.ts";
import type { EntryInput, FileBody, Upload } from "./entry.ts";

/** The chunks of a file's content. */
export function chunksOf(body: FileBody): Source<Uint8Array> {
  if (typeof body === "string") return [utf8(body)];
  if (body instanceof Uint8Array) return [body];
  return isBlob(body) ? body.stream() : body;
}

/** Whether a value is a `Blob` or a `File`. */
export function isBlob(value: unknown): value is Blob {
  return typeof (value as Blob | null)?.stream === "function";
}

/**
 * Turns whatever a caller passes into entries, lazily. A sequence of byte chunks
 * is one file, and a sequence of strings is one file of lines.
 */
export async function* toEntries(
  upload: Upload | AsyncIterable<string>,
): AsyncGenerator<EntryInput> {
  if (upload instanceof FormData) {
    for (const [field, value] of upload) {
      if (typeof value !== "string") yield toEntry(value);
      else throw clientError(`the form field ${quote(field)} is not a file`);
    }
    return;
  }
  if (!isSequence(upload)) return yield toEntry(upload);

  const items = iterate(upload as Source<unknown>);
  try {
    const first = await items.next();
    const all = (async function* (): AsyncGenerator<unknown> {
      if (!first.done) yield first.value;
      yield* items;
    })();
    if (typeof first.value === "string") {
      yield { path: "stdin", body: asLines(all) };
    } else if (first.value instanceof Uint8Array || (first.done && isStream(upload))) {
      yield { path: "", body: all as AsyncIterable<Uint8Array> };
    } else {
      for await (const item of all) yield toEntry(item);
    }
  } finally {
    await items.return(undefined);
  }
}

function isSequence(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  if (value instanceof Uint8Array) return false;
  return isStream(value) || Symbol.asyncIterator in value ||
    Symbol.iterator in value;
}

function toEntry(item: unknown): EntryInput {
  if (item instanceof Uint8Array) return { path: "", body: item };
  if (isBlob(item)) {
    const file = item as Partial<File> & { webkitRelativePath?: string };
    const path = file.webkitRelativePath || file.name || "";
    if (!file.lastModified) return { path, body: item };
    return { path, body: item, mtime: new Date(file.lastModified) };
  }
  const entry = item as EntryInput | null;
  const whole = typeof entry?.path === "string" &&
    (entry.kind === "directory" ||
      (entry.kind === "symlink" ? typeof entry.target === "string" : "body" in entry));
  if (whole) return entry;
  throw clientError(
    "cannot upload that: want a File, a FormData, a stream or { path, body }",
  );
}

async function* asLines(words: AsyncIterable<unknown>): AsyncGenerator<Uint8Array> {
  for await (const word of words) {
    if (typeof word !== "string" || /[\r\n\0]|^\s*$/.test(word)) {
      throw clientError(
        `cannot stream the argument ${quote(String(word))}: want one line that is not blank`,
      );
    }
    yield utf8(`${word}\n`);
  }
}
