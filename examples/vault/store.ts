/**
 * Files on disk, by the SHA-256 of their content. Version 1 of the layout:
 *
 * ```text
 * v1/objects/<hash>/content          the bytes
 * v1/objects/<hash>/<id>.name        a name that they were added under, one file each
 * v1/tmp/                            work in progress, which nothing reads
 * ```
 *
 * An object appears and disappears by one rename, so a reader, another process or a crash never
 * meets half of one.
 */
import { createHash, randomUUID } from "node:crypto";
import { CommandError } from "@cmdstream/cmdstream";

/** A stored file. */
export interface Item {
  hash: string;
  size: number;
  names: string[];
}

const HASH = /^[0-9a-f]{64}$/;

/** Resolves to nothing where the work fails for a missing file. */
export function orMissing<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error) => {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    return undefined;
  });
}

function noSuchKey(key: string): CommandError {
  return new CommandError(`no such key ${JSON.stringify(key)}`, {
    code: "no_such_key",
    details: { key },
  });
}

/** Writes a new file through to the disk. */
async function write(
  path: string,
  chunks: AsyncIterable<Uint8Array> | Uint8Array[],
): Promise<void> {
  using file = await Deno.open(path, { write: true, createNew: true });
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) at += await file.write(chunk.subarray(at));
  }
  await file.syncData();
}

/** A store in a folder. Any number of processes may share it. */
export class Store {
  readonly folder: string;
  #objects: string;

  constructor(folder: string) {
    this.folder = folder;
    this.#objects = `${folder}/v1/objects`;
  }

  /** Stores content under a name. If the content fails, nothing is stored. */
  async put(
    name: string,
    content: AsyncIterable<Uint8Array>,
  ): Promise<{ hash: string; size: number }> {
    const hasher = createHash("sha256");
    let size = 0;
    async function* hashed(): AsyncGenerator<Uint8Array> {
      for await (const chunk of content) {
        hasher.update(chunk);
        size += chunk.length;
        yield chunk;
      }
    }
    await using work = await this.#scratch();
    const label = `${createHash("sha256").update(name).digest("hex")}.name`;
    await write(`${work.path}/content`, hashed());
    if (name) await write(`${work.path}/${label}`, [new TextEncoder().encode(name)]);
    const hash = hasher.digest("hex");
    const object = `${this.#objects}/${hash}`;
    try {
      await Deno.rename(work.path, object);
    } catch (error) {
      if (!await orMissing(Deno.stat(`${object}/content`))) throw error;
      if (name) await Deno.rename(`${work.path}/${label}`, `${object}/${label}`);
    }
    return { hash, size };
  }

  /** Opens the content that a key stands for. */
  async open(key: string): Promise<{ size: number; content: ReadableStream<Uint8Array> }> {
    const file = await orMissing(Deno.open(`${this.#objects}/${await this.#hashOf(key)}/content`));
    if (!file) throw noSuchKey(key);
    return { size: (await file.stat()).size, content: file.readable };
  }

  /** Removes what a key stands for, and returns its hash. */
  async remove(key: string): Promise<string> {
    const hash = await this.#hashOf(key);
    await using work = await this.#scratch();
    const moved = Deno.rename(`${this.#objects}/${hash}`, `${work.path}/gone`).then(() => hash);
    return await orMissing(moved) ?? Promise.reject(noSuchKey(key));
  }

  /** Every item, in the order of their hashes. */
  async *list(): AsyncGenerator<Item> {
    for (const hash of (await this.#hashes()).sort()) {
      const item = await orMissing(this.#item(hash));
      if (item) yield item;
    }
  }

  /** Starts to watch. The result yields what any process adds or removes, until the signal. */
  async watch(signal: AbortSignal): Promise<AsyncIterable<{ hash: string; item?: Item }>> {
    await Deno.mkdir(this.#objects, { recursive: true });
    signal.throwIfAborted();
    const watcher = Deno.watchFs(this.#objects, { recursive: false });
    const known = new Set(await this.#hashes());
    const itemOf = (hash: string): Promise<Item | undefined> => orMissing(this.#item(hash));
    return (async function* (): AsyncGenerator<{ hash: string; item?: Item }> {
      const close = (): void => watcher.close();
      signal.addEventListener("abort", close);
      if (signal.aborted) close();
      for await (const { kind, paths } of watcher) {
        for (const hash of paths.map((path) => path.slice(-64))) {
          if (kind === "access" || !HASH.test(hash)) continue;
          const item = await itemOf(hash);
          if (known.has(hash) === Boolean(item)) continue;
          if (item) known.add(hash);
          else known.delete(hash);
          yield { hash, item };
        }
      }
    })();
  }

  async #item(hash: string): Promise<Item> {
    const object = `${this.#objects}/${hash}`;
    const names = [];
    for await (const { name } of Deno.readDir(object)) {
      if (name.endsWith(".name")) names.push(await Deno.readTextFile(`${object}/${name}`));
    }
    return { hash, size: (await Deno.stat(`${object}/content`)).size, names: names.sort() };
  }

  async #hashes(): Promise<string[]> {
    const entries = await orMissing(Array.fromAsync(Deno.readDir(this.#objects))) ?? [];
    return entries.map(({ name }) => name).filter((name) => HASH.test(name));
  }

  /** A key is a hash, or at least its first four digits if no other starts so. */
  async #hashOf(key: string): Promise<string> {
    if (HASH.test(key)) return key;
    const matches = key.length < 4
      ? []
      : (await this.#hashes()).filter((hash) => hash.startsWith(key));
    if (matches.length > 1) throw new CommandError(`the key ${key} fits ${matches.length} files`);
    return matches[0] ?? Promise.reject(noSuchKey(key));
  }

  async #scratch(): Promise<{ path: string } & AsyncDisposable> {
    const path = `${this.folder}/v1/tmp/${randomUUID()}`;
    await Deno.mkdir(path, { recursive: true });
    await Deno.mkdir(this.#objects, { recursive: true });
    return { path, [Symbol.asyncDispose]: () => orMissing(Deno.remove(path, { recursive: true })) };
  }
}
