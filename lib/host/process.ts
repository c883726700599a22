import { half as denoHalf } from "./deno/process.ts";
import { half as nodeHalf } from "./node/process.ts";
import type { Interrupt, Io, ProcessHalf, Signal } from "./process_types.ts";
import { isDeno, isWindows } from "./runtime.ts";

export type { Interrupt, Io, Sink, Source, Terminal } from "./process_types.ts";

/** The exit codes that have a fixed meaning. */
export const EXIT = { failure: 1, usage: 2, interrupted: 130, brokenPipe: 141 } as const;

/** How long a command that was told to stop gets to clean up, in milliseconds. */
export const CLEANUP_MS = 2000;

/** What a shell reports for a process that died by each signal. */
const CODES: Record<Signal, number> = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143, SIGBREAK: 149 };

const DRAINED = "the command cannot finish: it awaits a promise that nothing is left to settle";
const EXITED = "something called exit(0) before all of the output was written";

let current: Interrupt | undefined;
let received: Signal | undefined;
let raw = false;
let ending = false;
let io: Io | undefined;

function half(): ProcessHalf {
  return isDeno() ? denoHalf : nodeHalf;
}

/** The first signal stops the command. A second, or a command that hangs on, ends the process. */
function onSignal(signal: Signal): void {
  // A terminal that closes sends SIGHUP, and so does the shell in it.
  if (received && signal === "SIGHUP") return;
  const again = received !== undefined;
  received = signal;
  if (again || !current) return end(CODES[signal]);
  if (!current.graceful) setTimeout(() => end(CODES[signal]), CLEANUP_MS);
  current.stop(CODES[signal]);
}

/** For what is done as the process ends, when its terminal or its stderr may be gone. */
function ifPossible(action: () => void): void {
  try {
    action();
  } catch { /* There is nobody left to tell. */ }
}

function tidy(problem?: string): void {
  if (raw) ifPossible(() => processIo().stdin.setRaw!(false));
  if (!problem) return;
  const erase = processIo().stderr.isTerminal() ? "\r\x1b[K" : "";
  ifPossible(() => half().lastWords(`${erase}Error: ${problem}\n`));
}

/** A shell stops its loop only for a process that died by the signal, whatever the code. */
function end(code: number, problem?: string): never {
  ending = true;
  tidy(problem);
  const died = received && code === CODES[received] && !isWindows();
  return half().exit(code, died ? received : undefined);
}

/** The streams, variables and signals of this process. */
export function processIo(): Io {
  if (io) return io;
  const streams = half().streams();
  return io = {
    ...streams,
    stdin: { ...streams.stdin, setRaw: (on) => streams.stdin.setRaw!(raw = on) },
    openTerminal: async () => (await import("./terminal.ts")).openTerminal(io!),
    onInterrupt(listener): () => void {
      const outer = current;
      current = listener;
      if (!outer) half().listen(onSignal);
      return () => {
        current = outer;
        if (!outer && !received) half().listen(undefined);
      };
    },
    interrupt: () => onSignal("SIGINT"),
  };
}

/**
 * Does the work of this process, and ends it with the code that the work returns. Only an exit that
 * loses nothing can also end it with 0. It never waits for a read of stdin or a stray timer.
 */
export async function runProcess(
  work: (args: string[], io: Io) => Promise<number>,
): Promise<never> {
  const waits = (): boolean => !received && Boolean(current?.waits?.());
  half().watch({
    waits,
    drained() {
      if (waits()) setInterval(() => {}, 2 ** 30);
      else end(received ? CODES[received] : EXIT.failure, received ? undefined : DRAINED);
    },
    exiting(code): number {
      // A command that serves has no other work than to run until it is told to stop.
      const whole = current?.graceful || (!received && (!current || current.mayExit?.()));
      const cut = code === 0 && !ending && !whole;
      tidy(cut && !received ? EXITED : undefined);
      return !cut ? code : received ? CODES[received] : EXIT.failure;
    },
  });
  const code = await work(half().args(), processIo());
  await half().settle();
  // A daemon that stops on SIGTERM has done its job. Ctrl-C must still stop a script.
  const asked = current?.graceful && (code !== 0 || received !== "SIGINT");
  return end(received && !asked ? CODES[received] : code || half().exitCode());
}
