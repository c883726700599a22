import { lend } from "../../util/turn.ts";
import type { ProcessHalf, Signal, Sink, Watch } from "../process_types.ts";

/** The size of a read of stdin, which is what a pipe holds. */
const CHUNK = 65536;
/** Every system's pipes take this many bytes whole or not at all. */
const SHORT = 512;
/** How long a process must be quiet before it is asked whether it has drained, at first and last. */
const QUIET_MS = { least: 400, most: 30_000 };

/** Whether stdin, stdout or stderr has been used since the last look, and how many still are. */
let used = false;
let inUse = 0;
let loaded: Promise<typeof import("./output.ts")> | undefined;
let bound: [Signal, () => void][] = [];

/** A delay that Deno does not count as work, and for which it need not load its timers. */
function unseenDelay(ms: number): Promise<unknown> {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  return Promise.resolve(Atomics.waitAsync(cell, 0, 0, ms).value);
}

/** A message gives the event loop a whole turn. A timer would too, but takes 10 ms to load. */
function afterMessage(callback: () => void): () => void {
  const { port1, port2 } = new MessageChannel();
  let waiting = true;
  const cancel = (): void => {
    waiting = false;
    port1.close();
  };
  port1.addEventListener("message", () => {
    if (!waiting) return;
    cancel();
    callback();
  });
  port1.start();
  port2.postMessage(0);
  port2.close();
  return cancel;
}

/** Counts the use of a stream as a sign of life. */
async function counted<T>(work: Promise<T>): Promise<T> {
  inUse++;
  try {
    return await work;
  } finally {
    [used, inUse] = [true, inUse - 1];
  }
}

function output(): Promise<typeof import("./output.ts")> {
  return loaded ??= import("./output.ts");
}

function sinkOf(file: Pick<typeof Deno.stdout, "write" | "isTerminal">): Sink {
  // Not writeSync: a full pipe would keep signals and deadlines waiting.
  const write = file.write.bind(file);
  async function writeAll(bytes: Uint8Array): Promise<void> {
    let at = 0;
    // Most commands write a few short lines, and need none of the care that more would take.
    if (bytes.length <= SHORT && bytes.at(-1) === 10) {
      at = await write(bytes).catch(async (error) => {
        if (!(error instanceof Deno.errors.WouldBlock)) throw error;
        return file === Deno.stdout ? (await output()).takenOf(bytes, write) : 0;
      });
      if (at === bytes.length) return;
    }
    const { patiently, writeAll } = await output();
    if (file === Deno.stdout) return await writeAll(bytes.subarray(at), write);
    while (at < bytes.length) at += await patiently(() => write(bytes.subarray(at)));
  }
  return {
    isTerminal: () => file.isTerminal() && readEnv("TERM", { optional: true }) !== "dumb",
    write: (bytes) => counted(writeAll(bytes)),
  };
}

function openStdin(): ReadableStream<Uint8Array> {
  let buffer = new Uint8Array();
  return new ReadableStream({
    async pull(controller): Promise<void> {
      if (buffer.length === 0) buffer = new Uint8Array(CHUNK);
      const { patiently } = await output();
      const count = await counted(patiently(() => Deno.stdin.read(buffer)));
      if (count === null) return controller.close();
      // A reader may transfer a chunk, so each has its memory to itself.
      if (count < CHUNK) return controller.enqueue(buffer.slice(0, count));
      controller.enqueue(buffer);
      buffer = new Uint8Array();
    },
  }, { highWaterMark: 0 });
}

/** Deno can look at stdin only by its path, for which it must not stop to ask. */
function sizeOfStdin(): number | undefined {
  try {
    if (Deno.permissions.querySync({ name: "read" }).state !== "granted") return;
    const { isFile, size } = Deno.statSync("/dev/stdin");
    return isFile ? size : undefined;
  } catch {
    return undefined;
  }
}

function readEnv(name: string, options?: { optional?: boolean }): string | undefined {
  if (options?.optional) {
    if (Deno.permissions.querySync({ name: "env", variable: name }).state !== "granted") return;
  }
  return Deno.env.get(name);
}

function unbind(): void {
  for (const each of bound) Deno.removeSignalListener(...each);
}

/** Deno tells of listeners only by its resources: one for each signal that has any. */
function resourceCount(): number {
  const inner = Reflect.get(Deno, Reflect.get(Deno, "internal") ?? "");
  const resources = inner?.core?.resources?.();
  return resources ? Object.keys(resources).length : NaN;
}

function bindOne(each: typeof bound[number]): void {
  const before = each[0] === "SIGHUP" && resourceCount();
  Deno.addSignalListener(...each);
  if (before && before === resourceCount()) Deno.removeSignalListener(...each);
}

function bind(): void {
  bound.forEach(bindOne);
}

/** An application keeps a hang-up, to read its settings again for instance, while it listens. */
function yieldHangUp(): void {
  for (const name of ["addSignalListener", "removeSignalListener"] as const) {
    const usual = Deno[name];
    Deno[name] = (signal, listener) => {
      usual(signal, listener);
      const ours = bound.find(([each]) => each === "SIGHUP");
      if (signal !== "SIGHUP" || !ours || ours[1] === listener) return;
      Deno.removeSignalListener(...ours);
      if (name === "removeSignalListener") bindOne(ours);
    };
  }
}

/**
 * Under a top-level `await`, Deno takes a signal listener for work, so it neither fires
 * `beforeunload` nor reports that nothing is left to do. In a process that shows no sign of life,
 * the listeners therefore step aside for a moment now and then, in which Deno can end it.
 */
async function letDenoLook({ waits }: Watch): Promise<void> {
  const host = globalThis as { process?: { getActiveResourcesInfo?(): unknown[] } };
  for (let ms = QUIET_MS.least;; ms = used ? QUIET_MS.least : Math.min(ms * 2, QUIET_MS.most)) {
    used = false;
    await unseenDelay(ms);
    if (used || inUse > 0 || waits() || host.process?.getActiveResourcesInfo?.().length) continue;
    // A signal that came during synchronous work must reach its listener first.
    const before = Date.now();
    await unseenDelay(10);
    if (Date.now() - before > 100 || waits() || used) continue;
    unbind();
    await unseenDelay(2);
    unbind();
    bind();
  }
}

/**
 * Deno's `prompt` means to raise SIGINT on Ctrl-C, but its line editor swallows that, and it returns
 * null. Before a command has started, that must not let it start.
 */
function mendPrompt(): void {
  const { prompt } = globalThis;
  globalThis.prompt = (...args) => {
    const answer = prompt(...args);
    if (answer !== null || bound.length > 0) return answer;
    return half.exit(130, Deno.build.os === "windows" ? undefined : "SIGINT");
  };
}

/** This process, on Deno. */
export const half: ProcessHalf = {
  args: () => Deno.args,
  exitCode: () => Deno.exitCode,
  streams: () => ({
    stdin: {
      open: openStdin,
      isTerminal: () => Deno.stdin.isTerminal(),
      size: sizeOfStdin,
      setRaw: (raw) => Deno.stdin.setRaw(raw),
    },
    stdout: sinkOf(Deno.stdout),
    stderr: sinkOf(Deno.stderr),
    color: !Deno.noColor,
    columns(): number | undefined {
      try {
        return Deno.consoleSize().columns || undefined;
      } catch {
        return undefined;
      }
    },
    env: readEnv,
  }),
  listen(listener): void {
    unbind();
    const signals: Signal[] = Deno.build.os === "windows"
      ? ["SIGINT", "SIGBREAK"]
      : ["SIGINT", "SIGTERM", "SIGHUP"];
    bound = listener ? signals.map((signal) => [signal, () => listener(signal)]) : [];
    bind();
  },
  watch(watch): void {
    addEventListener("beforeunload", watch.drained);
    addEventListener("unload", () => {
      const code = watch.exiting(Deno.exitCode);
      if (code !== Deno.exitCode) Deno.exit(code);
    });
    if (Deno.stdin.isTerminal()) mendPrompt();
    yieldHangUp();
    lend({ onTurn: afterMessage, delay: unseenDelay });
    letDenoLook(watch);
  },
  settle: () => new Promise((resolve) => void afterMessage(resolve)),
  lastWords: (text) => void Deno.stderr.writeSync(new TextEncoder().encode(text)),
  exit(code, signal): never {
    if (!signal) return Deno.exit(code);
    Deno.exitCode = code;
    dispatchEvent(new Event("unload"));
    unbind();
    try {
      Deno.kill(Deno.pid, signal);
      // Another thread acts on the signal, unless the application has a listener of its own.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
    } catch { /* The code says nearly as much. */ }
    return Deno.exit(code);
  },
};
