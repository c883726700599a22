import type { ProcessHalf, Signal, Sink } from "../process_types.ts";

/** So much is written at once, before the runtime's stream is loaded. A pipe holds more. */
const FIRST_BYTES = 4096;

let bound: [Signal, () => void][] = [];

function fs(): typeof import("node:fs") {
  return process.getBuiltinModule("node:fs");
}

/** Only a device can be one, and the module that can tell takes milliseconds to load. */
function isTerminal(fd: number): boolean {
  return fs().fstatSync(fd).isCharacterDevice() && process.getBuiltinModule("node:tty").isatty(fd);
}

/**
 * Whether the runtime's own stream can be trusted with a descriptor. For a file it overlooks a
 * short write, and for a directory or a disk it is empty, or discards all that it is given.
 */
function hasStream(fd: number): boolean {
  const stat = fs().fstatSync(fd);
  return stat.isFIFO() || stat.isSocket() || isTerminal(fd);
}

function sinkOf(fd: number, name: "stdout" | "stderr"): Sink {
  let terminal: boolean | undefined;
  let streams: boolean | undefined;
  let output: typeof import("./output.ts") | undefined;
  // Only the stream knows how to write text to a console of Windows.
  let room = process.platform === "win32" ? 0 : FIRST_BYTES;
  return {
    isTerminal: () => terminal ??= isTerminal(fd) && process.env.TERM !== "dumb",
    async write(bytes): Promise<void> {
      let at = 0;
      try {
        const direct = (room -= bytes.length) >= 0 || !(streams ??= hasStream(fd));
        while (direct && at < bytes.length) at += fs().writeSync(fd, bytes, at);
      } catch (error) {
        if ((error as { code?: string }).code !== "EAGAIN") throw error;
        room = 0;
      }
      if (at === bytes.length) return;
      await (output ??= await import("./output.ts")).writeAll(bytes.subarray(at), name);
    },
  };
}

function openStdin(): ReadableStream<Uint8Array> {
  let chunks: AsyncIterator<Uint8Array> | undefined;
  return new ReadableStream({
    async pull(controller): Promise<void> {
      chunks ??=
        (hasStream(0) ? process.stdin : fs().createReadStream("", { fd: 0, autoClose: false }))
          [Symbol.asyncIterator]();
      const { done, value } = await chunks.next();
      // A Buffer may share its memory with others, and its methods differ.
      if (done) controller.close();
      else controller.enqueue(new Uint8Array(value));
    },
  }, { highWaterMark: 0 });
}

/** Node undoes `nohup` as it starts. Bun does not, and neither must a listener. */
function ignoresHangUp(): boolean {
  if (!process.versions.bun || isTerminal(1) || isTerminal(2)) return false;
  try {
    return /^SigIgn:.*[13579bdf]$/m.test(fs().readFileSync("/proc/self/status", "utf8"));
  } catch {
    return true;
  }
}

/** Under a top-level `await`, Bun prints an error that nothing catches, and goes on. */
function crashOnStrayErrors(): void {
  const events = ["unhandledRejection", "uncaughtException"] as const;
  for (const event of events) {
    process.on(event, (error: unknown) => {
      if (process.listenerCount(event) > 1) return;
      // As on Node, a rejection that nobody listens for is an uncaught exception.
      if (event === "unhandledRejection") process.emit("uncaughtException", error as Error);
      else {
        console.error(error);
        process.exit(1);
      }
    });
  }
}

function unbind(): void {
  for (const each of bound) process.off(...each);
}

/** An application that listens for a hang-up, to read its settings again for instance, keeps it. */
function isShared(signal: Signal, ours: number): boolean {
  return signal === "SIGHUP" && process.listenerCount(signal) > ours;
}

function leaveHangUp(): void {
  process.off(...bound.pop()!);
}

/** This process, on Node and Bun. */
export const half: ProcessHalf = {
  args: () => process.argv.slice(2),
  exitCode: () => Number(process.exitCode ?? 0),
  streams: () => ({
    stdin: {
      open: openStdin,
      isTerminal: () => isTerminal(0),
      size(): number | undefined {
        const stat = fs().fstatSync(0);
        return stat.isFile() ? stat.size : undefined;
      },
      setRaw: (raw) => void process.stdin.setRawMode(raw),
    },
    stdout: sinkOf(1, "stdout"),
    stderr: sinkOf(2, "stderr"),
    color: !process.env.NO_COLOR,
    columns: () => process.stdout.columns || process.stderr.columns || undefined,
    env: (name) => process.env[name],
  }),
  listen(listener): void {
    unbind();
    const signals: Signal[] = process.platform === "win32"
      ? ["SIGINT", "SIGBREAK", "SIGHUP"]
      : ["SIGINT", "SIGTERM", ...ignoresHangUp() ? [] : ["SIGHUP" as const]];
    const hear = (signal: Signal): void => isShared(signal, 1) ? leaveHangUp() : listener!(signal);
    const free = listener ? signals.filter((signal) => !isShared(signal, 0)) : [];
    bound = free.map((signal) => [signal, () => hear(signal)]);
    for (const each of bound) process.on(...each);
  },
  watch({ drained, exiting }): void {
    if (!process.getBuiltinModule) {
      console.error(`Error: this program needs Node 20.16, 22.3 or later, not ${process.version}`);
      process.exit(1);
    }
    if (process.versions.bun) crashOnStrayErrors();
    process.on("beforeExit", drained);
    process.on("exit", (code) => process.exitCode = exiting(code));
  },
  async settle(): Promise<void> {
    // Signals arrive between two rounds of immediates.
    await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
    const idle = process.getActiveResourcesInfo().every((each) => each === "Immediate");
    if (idle && !process.versions.bun) return;
    const { flush } = await import("./output.ts");
    await Promise.all([flush("stdout"), flush("stderr")]);
  },
  lastWords: (text) => void fs().writeSync(2, text),
  exit(code, signal): never {
    if (!signal) return process.exit(code);
    // The application's own listeners come first, so its cleaning up is done by now.
    process.on("exit", () => process.removeAllListeners(signal).kill(process.pid, signal));
    return process.exit(code);
  },
};
