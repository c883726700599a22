import { CommandError } from "../stream/error.ts";
import type { Inlet } from "../stream/views.ts";
import { concat } from "../util/bytes.ts";
import { isGenerator, pull } from "../util/iterate.ts";
import { Slab } from "../util/slab.ts";
import { quote } from "../util/words.ts";
import { bytesAtHand, exactly, knownSize, sizeOfChunk, SMALL_BODY } from "./body_size.ts";
import type { EntryInput, FileInput } from "./entry.ts";
import { treePath } from "./paths.ts";
import type { Spool } from "./spool.ts";
import { BLOCK, padded } from "./tar_block.ts";
import { tarHeader } from "./tar_header.ts";
import { chunksOf } from "./upload.ts";

/** A header says how long its file is. A body of unknown size waits in memory up to here. */
const MOST_IN_MEMORY = 4 * 1024 * 1024;
/** What UTF-8 or a header cannot hold: half a surrogate pair, or a NUL. */
const UNWRITABLE = /[\p{Surrogate}\0]/u;

/** Writes entries into a call as tar, one at a time. */
export class TarWriter {
  #inlet: Inlet;
  /** Small entries lie end to end in it, and so are not copied again to be sent. */
  #slab = new Slab(256 * 1024);

  constructor(inlet: Inlet) {
    this.#inlet = inlet;
  }

  /** Writes one entry. The last bytes of a file leave only once its body has ended well. */
  write(entry: EntryInput): Promise<void> {
    const path = treePath(entry.path);
    if (path !== entry.path) entry = { ...entry, path };
    if (UNWRITABLE.test(entry.kind === "symlink" ? path + entry.target : path)) {
      throw new CommandError(`cannot send ${quote(path)}: it has a NUL, or is not valid Unicode`);
    }
    if (entry.kind === "directory" || entry.kind === "symlink") {
      // The root of the tree is the reader's own folder.
      if (path === "" && entry.kind === "directory") return this.#inlet.pace();
      if (path !== "") return this.#put(tarHeader(entry, { size: 0, room: 0, slab: this.#slab }));
    } else if (path !== "") {
      const bytes = bytesAtHand(entry);
      return bytes ? this.#small(entry, bytes) : this.#file(entry);
    }
    throw new CommandError("cannot send a file with no name in a tree");
  }

  /** Writes the end marker. */
  end(): Promise<void> | undefined {
    return this.#inlet.put(new Uint8Array(2 * BLOCK));
  }

  #put(bytes: Uint8Array): Promise<void> {
    return this.#inlet.put(bytes) ?? this.#inlet.pace();
  }

  #small(file: FileInput, content: Uint8Array): Promise<void> {
    const room = padded(content.length);
    const bytes = tarHeader(file, { size: content.length, room, slab: this.#slab });
    bytes.set(content, bytes.length - room);
    return this.#put(bytes);
  }

  async #file(file: FileInput): Promise<void> {
    const { path, body } = file;
    const promised = knownSize(file);
    // As with `emit`, a command may fill its own buffer again.
    const owned = !isGenerator(body) && !(body instanceof Uint8Array);
    const source = pull(chunksOf(body));
    const next = (): Promise<IteratorResult<Uint8Array, unknown>> =>
      this.#inlet.stopper.race(source.next());
    let spool: Spool | undefined;
    try {
      if (promised !== undefined && (promised > SMALL_BODY || file.size !== undefined)) {
        const chunks = { [Symbol.asyncIterator]: () => ({ next }) };
        return await this.#stream(file, { size: promised, chunks, owned });
      }
      const held: Uint8Array[] = [];
      let size = 0;
      for (let result; !(result = await next()).done;) {
        size += sizeOfChunk(result.value, path);
        held.push(owned ? result.value : new Uint8Array(result.value));
        if (size <= MOST_IN_MEMORY) continue;
        spool ??= new (await import("./spool.ts")).Spool(path);
        for (const chunk of held.splice(0)) await spool.write(chunk);
      }
      if (spool || size > SMALL_BODY) {
        return await this.#stream(file, { size, chunks: spool?.read() ?? held, owned: true });
      }
      await this.#small(file, concat(held));
    } finally {
      source.release();
      spool?.close();
    }
  }

  async #stream(
    file: FileInput,
    { size, chunks, owned }: {
      size: number;
      chunks: AsyncIterable<Uint8Array> | Uint8Array[];
      owned: boolean;
    },
  ): Promise<void> {
    // The header of an empty file is all of it.
    const header = tarHeader(file, { size, room: 0, slab: this.#slab });
    if (size > 0) await this.#put(header);
    for await (const chunk of exactly(chunks, { path: file.path, size })) {
      for (let at = 0; at < chunk.length; at += SMALL_BODY) {
        const piece = chunk.subarray(at, at + SMALL_BODY);
        await this.#put(owned ? piece : new Uint8Array(piece));
      }
    }
    await this.#put(size > 0 ? new Uint8Array(padded(size) - size) : header);
  }
}
