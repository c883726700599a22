import { codeOf, disk, type Reader, reasonOf, type Stat } from "../host/disk.ts";
import { CommandError, type ErrorKind } from "../stream/error.ts";
import { Slab } from "../util/slab.ts";
import { quote } from "../util/words.ts";
import { AT_ONCE, type QuickBody, SMALL_BODY } from "./body_size.ts";

const CHUNK = 256 * 1024;
const smallFiles = /* @__PURE__ */ new Slab(64 * 1024);

/** Says which path could not be read, and why. */
export function cannotRead(
  path: string,
  cause: unknown,
  kind: ErrorKind = "normal",
): CommandError {
  if (cause instanceof CommandError) return cause;
  return new CommandError(`cannot read ${quote(path)}: ${reasonOf(cause)}`, { kind, cause });
}

/** The content of a file or a pipe, which is open only while it is being read. */
export async function* readFile(path: string, stat: Stat): AsyncGenerator<Uint8Array> {
  let file: Reader | undefined;
  try {
    if (isSmallFile(stat)) return yield new Uint8Array(readSmallFile(path, stat));
    // What has no size is a pipe, a device or a file of /proc, and goes on until it ends.
    const sized = stat.kind === "file" && stat.size > 0;
    file = await disk.openPipe(path);
    if (sized) assertUnchanged(stat, file.stat());
    let count = 0;
    // A pipe gives a little at a time, and each read takes the buffer's unused rest.
    let buffer = new Uint8Array(stat.kind === "file" && !sized ? 4096 : CHUNK);
    for (let length; (length = await file.read(buffer)) > 0;) {
      count += length;
      // A reader that knows the size takes the last byte for a whole file, so the check comes first.
      if (sized && count >= stat.size) assertUnchanged(stat, statAgain(path));
      const chunk = buffer.subarray(0, length);
      buffer = length < buffer.length ? buffer.subarray(length) : new Uint8Array(CHUNK);
      yield chunk;
    }
    if (stat.kind === "file") assertUnchanged(stat, statAgain(path));
  } catch (error) {
    throw cannotRead(path, error);
  } finally {
    file?.close();
  }
}

/** The content of a file, which can be read any number of times. */
export class DiskBody implements AsyncIterable<Uint8Array>, QuickBody {
  #path: string;
  #stat: Stat;

  constructor(path: string, stat: Stat) {
    this.#path = path;
    this.#stat = stat;
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    return readFile(this.#path, this.#stat);
  }

  [AT_ONCE](): Uint8Array | undefined {
    try {
      if (isSmallFile(this.#stat)) return readSmallFile(this.#path, this.#stat);
    } catch (error) {
      throw cannotRead(this.#path, error);
    }
  }
}

/** For such a file, the trips to the thread pool cost more than the read. */
function isSmallFile({ kind, size }: Stat): boolean {
  return kind === "file" && size > 0 && size <= SMALL_BODY;
}

/** The bytes share their buffer with those of other files. */
function readSmallFile(path: string, stat: Stat): Uint8Array {
  const file = disk.open(path, "read");
  try {
    // With a byte to spare, one read shows that there is no more.
    const buffer = smallFiles.take(stat.size + 1);
    const count = file.readSync(buffer);
    // A file of /sys claims 4,096 bytes, whatever it holds.
    const bytes = count === stat.size ? buffer.subarray(0, count) : disk.readFile(path);
    assertUnchanged(stat, file.stat());
    return bytes;
  } finally {
    file.close();
  }
}

/** What is now at a path that has been read. */
export function statAgain(path: string): Stat {
  try {
    return disk.stat(path);
  } catch (error) {
    throw codeOf(error) === "ENOENT" ? "it was removed while it was being read" : error;
  }
}

function assertUnchanged(before: Stat, now: Stat): void {
  if (before.size !== now.size) {
    throw `its size went from ${before.size} to ${now.size} bytes while it was being read`;
  }
  // The times and the inode of a file of /proc mean nothing.
  if (before.size === 0) return;
  if (before.id !== now.id) throw "it was replaced while it was being read";
  if (!sameTimes(before, now)) throw "it changed while it was being read";
}

/** Whether nothing was written between two looks, as far as the times can tell. */
export function sameTimes(before: Stat, now: Stat): boolean {
  return before.mtime?.getTime() === now.mtime?.getTime() &&
    before.mtimeNanos === now.mtimeNanos && before.ctime === now.ctime;
}

/** The text of a small file that the user named. */
export function readText(path: string): string {
  let bytes;
  try {
    bytes = disk.readFile(path);
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch (error) {
    throw cannotRead(path, bytes ? "it is not text in UTF-8" : error, "client");
  }
}

/** The absolute path of something that exists. */
export function realPath(path: string): string {
  return disk.realPath(path);
}
