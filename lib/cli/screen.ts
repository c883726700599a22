import type { Io } from "../host/process_types.ts";
import { CommandError } from "../stream/error.ts";
import type { Progress } from "../stream/events.ts";
import { utf8 } from "../util/bytes.ts";
import { printable } from "../util/printable.ts";
import { after, ignore } from "../util/turn.ts";
import { painter } from "./paint.ts";
import type { Meter } from "./progress_line.ts";

/** A bar appears only for work that takes this long, and is redrawn this often. */
const REDRAW_MS = 150;
const ERASE_LINE = "\r\x1b[K";

/** The code of the error that says that nobody reads stdout any more. */
export const BROKEN_PIPE = "ERR_BROKEN_PIPE";

/** Stdout and stderr, written in order, with a progress bar kept below the rest. */
export class Screen {
  readonly io: Io;
  #queue: Promise<unknown> = Promise.resolve();
  #terminal: boolean | undefined;
  #progress: Progress | undefined;
  #cancelDraw: (() => void) | undefined;
  #drawn = false;
  #midLine = false;
  #closed = false;
  #raw = false;
  #meter: Meter | undefined;

  constructor(io: Io) {
    this.io = io;
  }

  /** Whether stderr is a terminal, and the command has not taken it over. */
  get showsProgress(): boolean {
    return !this.#raw && (this.#terminal ??= this.io.stderr.isTerminal());
  }

  /** Whether each key goes to the command at once. */
  get raw(): boolean {
    return this.#raw;
  }

  /** Puts stdin in raw mode if it is a terminal, or takes it out. */
  setRaw(raw: boolean): void {
    if (raw === this.#raw || (raw && !this.io.stdin.isTerminal())) return;
    try {
      this.io.stdin.setRaw?.(this.#raw = raw);
    } catch (error) {
      // A terminal that has hung up needs no restoring.
      if (raw) throw error;
    }
  }

  /** Writes results. */
  result(bytes: Uint8Array): Promise<void> {
    return this.#inTurn(async () => {
      if (this.showsProgress && this.io.stdout.isTerminal()) {
        await this.#erase();
        this.#midLine = bytes.at(-1) !== 10;
      }
      await this.#write("stdout", bytes);
    });
  }

  /** Writes a command's own bytes to stderr, as they are. */
  rawStderr(bytes: Uint8Array): Promise<void> {
    return this.#inTurn(async () => {
      await this.#erase();
      if (this.showsProgress) this.#midLine = bytes.at(-1) !== 10;
      await this.#write("stderr", bytes);
    });
  }

  /** Writes a line to stderr. */
  note(text: string): Promise<void> {
    return this.toStderr(`${printable(text)}\n`);
  }

  /** Writes an error or a warning to stderr. */
  problem(label: "Error" | "Warning", message: string): Promise<void> {
    const paint = painter(this.io.color && this.showsProgress);
    return this.toStderr(
      `${paint(label === "Error" ? "red" : "yellow", `${label}:`)} ${printable(message)}\n`,
    );
  }

  /** Writes an error to stderr, and with `CMDSTREAM_DEBUG` set, where it was thrown. */
  async error(error: CommandError): Promise<void> {
    await this.problem("Error", error.message);
    if (!this.io.env(DEBUG_VARIABLE, { optional: true })) return;
    const { stack } = error.cause instanceof Error ? error.cause : error;
    if (stack) await this.note(stack);
  }

  /** Writes text that is safe as it is to stderr. A failure there has nowhere to go. */
  toStderr(text: string): Promise<void> {
    return this.#inTurn(async () => {
      await this.#erase();
      await this.io.stderr.write(utf8(this.#midLine ? `\n${text}` : text));
      this.#midLine = false;
    }).catch(ignore);
  }

  /** Shows progress soon, on a terminal. */
  progress(progress: Progress): void {
    if (!this.showsProgress || this.#closed) return;
    this.#progress = progress;
    this.#cancelDraw ??= after(REDRAW_MS, () => this.#inTurn(() => this.#draw()).catch(ignore));
  }

  /** Takes the bar away, and waits until all is written. */
  close(): Promise<void> {
    this.#closed = true;
    this.#cancelDraw?.();
    return this.#inTurn(() => this.#erase()).catch(ignore);
  }

  async #write(to: "stdout" | "stderr", bytes: Uint8Array): Promise<void> {
    try {
      await this.io[to].write(bytes);
    } catch (cause) {
      const { codeOf, reasonOf } = await import("../host/disk.ts");
      const code = ["EPIPE", "ECONNRESET"].includes(codeOf(cause)!) ? BROKEN_PIPE : undefined;
      throw new CommandError(`cannot write to ${to}: ${reasonOf(cause)}`, { code, cause });
    }
  }

  #inTurn(write: () => Promise<void>): Promise<void> {
    const written = this.#queue.then(write);
    this.#queue = written.catch(ignore);
    return written;
  }

  async #erase(): Promise<void> {
    if (!this.#drawn) return;
    this.#drawn = false;
    // It comes back below what is written now.
    this.progress(this.#progress!);
    await this.io.stderr.write(utf8(ERASE_LINE));
  }

  async #draw(): Promise<void> {
    const { Meter, progressLine } = await import("./progress_line.ts");
    await (await import("./wrap.ts")).loadWidths();
    this.#cancelDraw = undefined;
    if (this.#closed || this.#midLine) return;
    const { io } = this;
    const rate = (this.#meter ??= new Meter()).rateOf(this.#progress!, performance.now());
    // While nothing happens, the rate that is shown must still fall.
    if (rate !== 0) this.progress(this.#progress!);
    const line = progressLine(this.#progress!, {
      rate,
      columns: io.columns() ?? 80,
      paint: painter(io.color),
    });
    this.#drawn = true;
    await io.stderr.write(utf8(ERASE_LINE + line));
  }
}

/** Set to anything, it adds a stack to each error. */
export const DEBUG_VARIABLE = "CMDSTREAM_DEBUG";
