import { codeOf, disk, type OpenFile } from "../host/disk.ts";
import { isWindows } from "../host/runtime.ts";
import { iterate, pull, type Source } from "../util/iterate.ts";
import { nextTurn } from "../util/turn.ts";
import { bytesAtHand, exactly, SHARE, sizeOfChunk } from "./body_size.ts";
import type { EntryInput, FileInput, SymlinkEntry } from "./entry.ts";
import { treePath, windowsFlaw } from "./paths.ts";
import { Folders } from "./tree_folders.ts";
import { discard, parentOf, Target, TWICE } from "./tree_target.ts";
import { chunksOf, isBlob, isEntry, toEntry } from "./upload.ts";

/** Where and how entries are written. */
export interface WriteSettings {
  directory: string;
  overwrite?: boolean;
  setuid?: boolean;
  /** Hears of each run of bytes that is written. */
  onWritten?(count: number, file: FileInput): void;
}

type SmallFile = FileInput & { body: Uint8Array };

/** Small writes block, so the event loop gets a turn this often. */
const ENTRIES_PER_TURN = 256;
/** From this size on, a chunk is worth a trip to the thread pool. */
const LARGE_CHUNK = 32 * 1024;

/** Writes entries below a directory. After a failure, the files that were whole stay. */
export async function writeEntries(
  source: Source<EntryInput>,
  settings: WriteSettings,
): Promise<void> {
  const writer = new Writer(settings);
  const entries = pull(source);
  try {
    for (let count = 1, result; !(result = await entries.next()).done; count++) {
      const writing = writer.write(result.value);
      if (writing) await writing;
      if (count % ENTRIES_PER_TURN === 0) await nextTurn();
    }
  } catch (error) {
    entries.release(error);
    try {
      writer.folders.finish();
    } catch {
      // The first failure is the cause.
    }
    throw error;
  }
  // An empty tree is an empty directory.
  writer.write({ kind: "directory", path: "" });
  writer.folders.finish();
}

class Writer {
  readonly folders: Folders;
  #target: Target;
  #settings: WriteSettings;
  /** The modes that a new file gets as they are, whatever the umask. */
  #unmasked = new Set<number>();

  constructor(settings: WriteSettings) {
    this.#settings = settings;
    this.#target = new Target(settings.directory, settings.overwrite ?? false);
    this.folders = new Folders(this.#target);
  }

  /** Returns a promise only for a body that is not at hand. */
  write(item: unknown): Promise<void> | undefined {
    if (!isEntry(item) && !isBlob(item)) {
      throw new TypeError("Cannot write that: want { path, body }, a directory or a symlink");
    }
    const entry = toEntry(item);
    const path = treePath(entry.path);
    try {
      const flaw = isWindows() && windowsFlaw(path);
      if (flaw) throw flaw;
      if (entry.kind === "directory") {
        if (path === "") this.folders.reach(path);
        else this.folders.add({ ...entry, path });
      } else if (path === "") throw "a file in it has no name";
      else if (entry.kind === "symlink") this.#make(path, entry);
      else {
        const bytes = bytesAtHand(entry);
        if (!bytes) return this.#stream(path, entry);
        this.#make(path, bytes === entry.body ? entry as SmallFile : { ...entry, body: bytes });
      }
    } catch (error) {
      throw this.#target.failure(path, error);
    }
  }

  /** Writes a symlink or a small file. */
  #make(path: string, entry: SymlinkEntry | SmallFile): void {
    const parent = parentOf(path);
    const fresh = this.folders.reach(parent);
    const hidden = this.folders.draftOf(parent);
    const at = hidden ? hidden + path.slice(parent.length) : this.#target.draftFor(path);
    const link = entry.kind === "symlink";
    let file;
    try {
      if (link) disk.symlink(entry.target, at);
      else file = this.#create(at, entry);
    } catch (error) {
      throw hidden && codeOf(error) === "EEXIST" ? TWICE : error;
    }
    try {
      if (file && !link) {
        try {
          file.writeSync(entry.body);
          this.#stamp(file, { at, entry });
        } finally {
          file.close();
        }
        this.#settings.onWritten?.(entry.body.length, entry);
      }
      if (hidden) return;
      // The name may be that of the folder which is out of sight.
      this.folders.publish();
      this.#target.place(at, { path, fresh, link });
    } catch (error) {
      discard(at);
      throw error;
    }
  }

  async #stream(path: string, entry: FileInput): Promise<void> {
    const attempt = <T>(step: () => T): T => {
      try {
        return step();
      } catch (error) {
        throw this.#target.failure(path, error);
      }
    };
    const at = this.#target.draftFor(path);
    const { size, body } = entry;
    const file = attempt(() => {
      this.folders.reach(parentOf(path));
      this.folders.publish();
      // A large file is refused before it is fetched.
      this.#target.vet(path, this.folders.reach(parentOf(path)));
      return this.#create(at, entry);
    });
    try {
      try {
        (body as { [SHARE]?(): void })[SHARE]?.();
        const chunks = chunksOf(body);
        for await (
          const chunk of size === undefined ? iterate(chunks) : exactly(chunks, { path, size })
        ) {
          if (sizeOfChunk(chunk, path) < LARGE_CHUNK) attempt(() => file.writeSync(chunk));
          else {await file.write(chunk).catch((error) =>
              Promise.reject(this.#target.failure(path, error))
            );}
          this.#settings.onWritten?.(chunk.length, entry);
        }
        attempt(() => this.#stamp(file, { at, entry }));
      } finally {
        attempt(() => file.close());
      }
      attempt(() =>
        this.#target.place(at, { path, fresh: this.folders.reach(parentOf(path)), link: false })
      );
    } catch (error) {
      discard(at);
      throw error;
    }
  }

  #create(at: string, { mode = 0o666 }: FileInput): OpenFile {
    return disk.open(at, "create", { mode: mode & 0o777 });
  }

  /** Sets the time, and the bits of the mode that the umask took. */
  #stamp(file: OpenFile, { at, entry }: { at: string; entry: FileInput }): void {
    if (entry.mtime) file.setTime(entry.mtime, entry.mtimeNanos);
    if (entry.mode === undefined) return;
    const mode = entry.mode & (this.#settings.setuid ? 0o7777 : 0o1777);
    if (this.#unmasked.has(mode)) return;
    if (file.stat().mode === mode) this.#unmasked.add(mode);
    else disk.chmod(at, mode);
  }
}
