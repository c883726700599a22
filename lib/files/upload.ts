import { canceled, clientError } from "../stream/error.ts";
import type { CallControl } from "../stream/views.ts";
import { utf8 } from "../util/bytes.ts";
import { isGenerator, isStream, pull, type Source } from "../util/iterate.ts";
import { quote } from "../util/words.ts";
import { exactly } from "./body_size.ts";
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

/** Whether a value is a `FormData`, without the class, which Node takes 30 ms to load. */
function isFormData(value: unknown): value is FormData {
  return (value as { [Symbol.toStringTag]?: string } | null)?.[Symbol.toStringTag] === "FormData";
}

/** The call that an upload belongs to. */
export type UploadOwner = Pick<CallControl, "onEnd">;

/**
 * Turns whatever a caller passes into entries, lazily. A sequence of byte chunks
 * is one file, and a sequence of strings is one file of lines. `wordOf` gives
 * the text of an item that is a typed argument, or else the item.
 */
export async function* toEntries(
  upload: Upload | AsyncIterable<string>,
  owner?: UploadOwner,
  { wordOf }: { wordOf?(item: unknown): unknown } = {},
): AsyncGenerator<EntryInput> {
  if (isFormData(upload)) {
    for (const [field, value] of upload) {
      if (typeof value !== "string") yield toEntry(value);
      else throw clientError(`the form field ${quote(field)} is not a file`);
    }
    return;
  }
  if (!isSequence(upload)) return yield toSizedEntry(upload);

  claim(upload, () => "the upload");
  const items = pull(upload as Source<unknown>);
  let released = false;
  const release = (): Promise<void> => {
    released = true;
    return items.release();
  };
  // A generator's `return` would wait behind a read of a source that has gone quiet.
  owner?.onEnd(release);
  const next = async (): Promise<IteratorResult<unknown>> => {
    const result = await items.next();
    // A source that is let go of reads as if it had ended.
    if (released) throw canceled();
    return wordOf && !result.done ? { value: wordOf(result.value) } : result;
  };
  try {
    const first = await next();
    const all = (async function* (): AsyncGenerator<unknown> {
      for (let result = first; !result.done; result = await next()) yield result.value;
    })();
    if (typeof first.value === "string") {
      yield { path: "stdin", body: asLines(all) };
    } else if (first.value instanceof Uint8Array || (first.done && isStream(upload))) {
      yield { path: "", body: all as AsyncIterable<Uint8Array> };
    } else {
      for await (const item of all) yield toSizedEntry(item);
    }
  } finally {
    await release();
  }
}

const claimed = new WeakSet<object>();

/** Refuses a source that is used up. A finished generator would pass for an empty one. */
function claim(source: unknown, what: () => string): void {
  if (isStream(source) ? source.locked : claimed.has(source as object)) {
    throw clientError(`cannot send ${what()}: it has been read before, and can be read only once`);
  }
  if (isGenerator(source)) claimed.add(source as object);
}

/** Whether a value yields items. Bytes and text do not count. */
export function isSequence(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  if (value instanceof Uint8Array) return false;
  return isStream(value) || Symbol.asyncIterator in value ||
    Symbol.iterator in value;
}

/** Checks what a caller gave as an entry. A `File`, a `Blob` or bytes stand for one. */
export function toEntry(item: unknown): EntryInput {
  if (item instanceof Uint8Array) return { path: "", body: item };
  if (isBlob(item)) {
    const file = item as Partial<File> & { webkitRelativePath?: string };
    const path = file.webkitRelativePath || file.name || "";
    // On Bun a plain Blob has a time too, which means nothing.
    if (file.name === undefined || !file.lastModified) return { path, body: item };
    return { path, body: item, mtime: new Date(file.lastModified) };
  }
  if (!isEntry(item)) {
    throw clientError("cannot upload that: want a File, a FormData, a stream or { path, body }");
  }
  const entry = item;
  const flaw = flawOf(entry);
  if (flaw) throw clientError(`cannot send ${quote(entry.path)}: ${flaw}`);
  if ("body" in entry) claim(entry.body, () => `the body of ${quote(entry.path)}`);
  return entry;
}

/** The same, and holds a file to the size that it promises. */
export function toSizedEntry(item: unknown): EntryInput {
  const entry = toEntry(item);
  if (!("body" in entry) || entry.size === undefined) return entry;
  const { path, size } = entry;
  return { ...entry, body: exactly(chunksOf(entry.body), { path, size }) };
}

/** Whether a value has the shape of an entry. */
export function isEntry(item: unknown): item is EntryInput {
  const entry = item as EntryInput | null;
  return typeof entry?.path === "string" &&
    (entry.kind === "directory" ||
      (entry.kind === "symlink" ? typeof entry.target === "string" : "body" in entry));
}

function isCount(value: number | undefined, limit: number): boolean {
  return value === undefined || (Number.isInteger(value) && value >= 0 && value < limit);
}

function flawOf(entry: EntryInput): string | undefined {
  const { mode, mtime, mtimeNanos } = entry;
  if (!isCount(mode ?? undefined, 2 ** 32)) return "its mode must be a whole number";
  if (mtime !== undefined && !(Math.abs(mtime?.getTime?.()) < 1e15)) {
    return "its mtime must be a valid Date";
  }
  if (!isCount(mtimeNanos, 1e9)) return "its mtimeNanos must be from 0 to 999,999,999";
  if (!("body" in entry)) return;
  if (!isCount(entry.size, 2 ** 53)) return "its size must be a whole number";
  const { body } = entry;
  if (typeof body === "string" || body instanceof Uint8Array) return;
  if (!isBlob(body) && !isSequence(body)) return "its body must be text, bytes, a Blob or a stream";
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
