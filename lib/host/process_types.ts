/** Stdout or stderr. */
export interface Sink {
  /** Resolves when every byte is written. If nobody reads, the error's `code` is `EPIPE`. */
  write(bytes: Uint8Array): Promise<void>;
  /** Whether it is a terminal. */
  isTerminal(): boolean;
}

/** Stdin. */
export interface Source {
  /** Starts to read it, which only a command that wants it may do. */
  open(): ReadableStream<Uint8Array>;
  /** Whether it is a terminal. */
  isTerminal(): boolean;
  /** Its size now, if it is a file and the system tells. */
  size?(): number | undefined;
  /** Turns a terminal's echo, line editing and signal keys off, or on again. */
  setRaw?(raw: boolean): void;
}

/** The terminal at which the user sits, wherever stdin and stdout lead. */
export interface Terminal {
  /** Shows some bytes. */
  write(bytes: Uint8Array): Promise<void>;
  /** The next line, or in raw mode the next keys. Nothing means that the input has ended. */
  read(): Promise<Uint8Array | undefined>;
  /** Turns echo, line editing and signal keys off, or on again. */
  setRaw(raw: boolean): void;
  /** Lets go of it. */
  close(): void;
}

/** How a running command takes a signal. */
export interface Interrupt {
  /** Whether it may take as long as it needs to end. */
  graceful: boolean;
  /** Tells it to stop, and the code that the process should then end with. */
  stop(exitCode: number): void;
  /** Whether it may be waiting for that, so that a process with nothing else to do must go on. */
  waits?(): boolean;
  /** Whether an exit now would lose none of its output, and hide no failure. */
  mayExit?(): boolean;
}

/**
 * What a command line knows of its process. Tests bring their own.
 *
 * @internal
 */
export interface Io {
  /** Stdin. */
  stdin: Source;
  /** Stdout. */
  stdout: Sink;
  /** Stderr. */
  stderr: Sink;
  /** Whether a terminal may be given colour. */
  color: boolean;
  /** The width of the terminal, if there is one. */
  columns(): number | undefined;
  /** A variable. With `optional`, one that may not be read counts as unset. */
  env(name: string, options?: { optional?: boolean }): string | undefined;
  /** Opens the user's terminal, if they have one. */
  openTerminal(): Promise<Terminal | undefined>;
  /**
   * Says what to do on a signal that asks the process to end. Until then, and after a call of the
   * function that it returns, such a signal ends the process at once.
   */
  onInterrupt(listener: Interrupt): () => void;
  /** Acts as Ctrl-C does, for a terminal in raw mode, where that is only a byte. */
  interrupt(): void;
}

/** The signals that ask a process to end. Only Windows has `SIGBREAK`. */
export type Signal = "SIGHUP" | "SIGINT" | "SIGTERM" | "SIGBREAK";

/** What to do when a process is about to end before its work has. */
export interface Watch {
  /** Nothing is left that could make the work go on. */
  drained(): void;
  /** Whether an idle process is as it should be. */
  waits(): boolean;
  /** Something asked for an exit with this code. Returns the code to end with. */
  exiting(code: number): number;
}

/** This process, as each runtime has it. */
export interface ProcessHalf {
  args(): string[];
  /** The exit code that the application has set by the runtime's own means, or 0. */
  exitCode(): number;
  streams(): Omit<Io, "openTerminal" | "onInterrupt" | "interrupt">;
  /** Hears of the signals that this system has. With no listener they end the process. */
  listen(listener: ((signal: Signal) => void) | undefined): void;
  watch(watch: Watch): void;
  /** Lets a signal or an uncaught error that is pending arrive, and `console`'s output leave. */
  settle(): Promise<void>;
  /** Writes to stderr at once. It may throw. */
  lastWords(text: string): void;
  /** Ends the process by a signal, if it can, and else with the code. */
  exit(code: number, signal?: Signal): never;
}
