import type { Disk, DiskKind, OpenFile, OpenFor, Stat } from "../disk_types.ts";
import { isWindows } from "../runtime.ts";

function kindOf(info: Deno.FileInfo): DiskKind {
  if (info.isFile) return "file";
  if (info.isDirectory) return "directory";
  if (info.isSymlink) return "symlink";
  return info.isSocket ? "socket" : "other";
}

function statOf(info: Deno.FileInfo): Stat {
  return {
    kind: kindOf(info),
    size: info.size,
    mode: info.mode === null || isWindows() ? undefined : info.mode & 0o7777,
    uid: info.uid ?? undefined,
    mtime: info.mtime ?? undefined,
    mtimeNanos: undefined,
    ctime: info.ctime?.getTime(),
    id: `${info.dev}:${info.ino}`,
  };
}

class DenoFile implements OpenFile {
  #file: Deno.FsFile;

  constructor(file: Deno.FsFile) {
    this.#file = file;
  }

  async read(buffer: Uint8Array): Promise<number> {
    return await this.#file.read(buffer) ?? 0;
  }

  readSync(buffer: Uint8Array): number {
    return this.#file.readSync(buffer) ?? 0;
  }

  async write(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length;) at += await this.#file.write(bytes.subarray(at));
  }

  writeSync(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) at += this.#file.writeSync(bytes.subarray(at));
  }

  stat(): Stat {
    return statOf(this.#file.statSync());
  }

  setTime(mtime: Date): void {
    this.#file.utimeSync(mtime, mtime);
  }

  close(): void {
    this.#file.close();
  }
}

const OPEN: Record<OpenFor, (mode?: number) => Deno.OpenOptions | undefined> = {
  // Deno takes a microsecond to look through options, and reading is its default.
  read: () => undefined,
  create: (mode) => ({ write: true, createNew: true, mode }),
  append: (mode) => ({ append: true, create: true, mode }),
};

/** The file system, on Deno. */
export const disk: Disk = {
  stat: (path) => statOf(Deno.statSync(path)),
  lstat: (path) => statOf(Deno.lstatSync(path)),
  list: (path) => Array.from(Deno.readDirSync(path)),
  readLink(path): string {
    try {
      return Deno.readLinkSync(path);
    } catch (cause) {
      if (!(cause instanceof Deno.errors.InvalidData)) throw cause;
      throw Object.assign(new Error("its target is not UTF-8", { cause }), { code: "EILSEQ" });
    }
  },
  realPath: (path) => Deno.realPathSync(path),
  cwd: () => Deno.cwd(),
  readFile: (path) => Deno.readFileSync(path),
  open: (path, purpose, options) => new DenoFile(Deno.openSync(path, OPEN[purpose](options?.mode))),
  openPipe: async (path) => new DenoFile(await Deno.open(path)),
  makeTempFile: () => Deno.makeTempFileSync({ prefix: "cmdstream-" }),
  mkdir: (path, options) => Deno.mkdirSync(path, options),
  symlink: (target, path) => Deno.symlinkSync(target, path),
  link: (from, to) => Deno.linkSync(from, to),
  rename: (from, to) => Deno.renameSync(from, to),
  remove: (path) => Deno.removeSync(path),
  chmod(path, mode): void {
    if (!isWindows()) Deno.chmodSync(path, mode);
  },
  setTime: (path, mtime) => Deno.utimeSync(path, mtime, mtime),
};
