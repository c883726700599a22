import { unshared } from "../stream/chunks.ts";
import { canceled, misuse } from "../stream/error.ts";
import type { Reading } from "../stream/response.ts";
import type { ResponseReader } from "../stream/response_reader.ts";
import { pull, type Puller, streamOf } from "../util/iterate.ts";
import { quote } from "../util/words.ts";
import { AT_ONCE, type QuickBody, SHARE, withSize } from "./body_size.ts";
import type { Entry, FileEntry } from "./entry.ts";
import { readTar, type TarFile } from "./tar_reader.ts";

const DONE = { done: true, value: undefined } as const;
const NOTHING = /* @__PURE__ */ new Uint8Array();

/**
 * The entries in the bytes of a call. A file's body is good until the next entry is taken, or with
 * `keep` is read into memory and good for ever.
 */
export function entriesOf(reader: ResponseReader<unknown>, keep: boolean): Reading<Entry> {
  const tar = readTar(reader);
  let turn = 0;
  let left = false;
  let current: TarFile | undefined;
  /** The turn of the last file whose chunks may share their buffers. */
  let shared = 0;

  // One chunk can hold many entries, and none of them may follow a cancellation.
  function heedCancellation(): void {
    const reason = reader.cancellation;
    if (reason) throw reason;
  }

  function live({ path, body }: TarFile, mine = turn): Puller<Uint8Array> {
    const chunks = pull(body instanceof Uint8Array ? [body].filter(({ length }) => length) : body);
    return {
      async next(): Promise<IteratorResult<Uint8Array>> {
        heedCancellation();
        const result = turn === mine ? await chunks.next() : DONE;
        if (turn === mine) {
          return result.done ? DONE : shared === mine ? result : { value: unshared(result.value) };
        }
        if (left) throw canceled();
        throw misuse(`cannot read ${quote(path)}: the response has moved past it`);
      },
      release: () => Promise.resolve(),
    };
  }

  /** A stream that gives a small file to `writeTree` at once, if nobody has touched it. */
  function quick(file: TarFile): ReadableStream<Uint8Array> & QuickBody {
    const mine = turn;
    let chunks: Puller<Uint8Array> | undefined;
    const open = (): Puller<Uint8Array> => chunks ??= live(file, mine);
    const stream = streamOf({ next: () => open().next(), release: () => open().release() });
    const atOnce = (): Uint8Array | undefined =>
      file.body instanceof Uint8Array && !chunks && turn === mine ? file.body : undefined;
    return Object.assign(stream, { [AT_ONCE]: atOnce, [SHARE]: () => shared = mine });
  }

  async function kept(chunks: Puller<Uint8Array>): Promise<Puller<Uint8Array>> {
    const all = [];
    for (let result; !(result = await chunks.next()).done;) all.push(result.value);
    return pull(all);
  }

  async function next(): Promise<IteratorResult<Entry>> {
    if (left) return DONE;
    turn++;
    // Deno's streams outlive their use, and must not keep the chunk that their file was part of.
    if (current) current.body = NOTHING;
    try {
      heedCancellation();
      const { done, value } = await tar.next();
      if (done) return DONE;
      if (value.kind !== "file") return { done: false, value };
      current = value;
      const body = (keep ? streamOf(await kept(live(value))) : quick(value)) as FileEntry["body"];
      return { done: false, value: { ...value, body: withSize(body, value.size) } };
    } catch (error) {
      if (left) return DONE;
      // The reader settles its exit code as it reaches the end that a cancellation put there.
      if (reader.cancellation) await reader.next().catch(() => {});
      await leave();
      throw error;
    }
  }

  function leave(): Promise<IteratorResult<Entry>> {
    left = true;
    turn++;
    return reader.return().then(() => DONE);
  }

  async function drain(): Promise<Entry[]> {
    const all = [];
    for (let result; !(result = await next()).done;) all.push(result.value);
    return all;
  }

  return { next, drain, return: leave };
}
