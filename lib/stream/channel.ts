import { Batcher, NOMINAL_WEIGHT } from "./batcher.ts";
import { intact } from "./bytes.ts";
import { copyInto } from "./copy.ts";
import type { Emitter, LengthOptions } from "./emitter.ts";
import { CommandError, ignore, misuse, misuseBy } from "./error.ts";
import type { Batch, BatchSource, CallEvent, End, Head, Progress } from "./events.ts";
import type { Source } from "./iterate.ts";
import { OutputShape } from "./output_shape.ts";
import { Stopper } from "./stopper.ts";
import { nextTurn } from "./turn.ts";

/** Turns a value into what leaves the process, or into nothing. */
export type Capture = (value: unknown) => string | Uint8Array | undefined;

/** Rewrites an error on its way to the consumer. It must not throw. */
export type ErrorFilter = (error: CommandError) => CommandError;

/**
 * The one implementation of the rule: a call ends exactly once, and as a
 * success only if its producer finished. Every transport writes to one of these
 * on each side of the wire.
 */
export class Channel implements Emitter, BatchSource {
  /** Vets each value before it is captured. It may return a promise. */
  check: ((value: unknown) => unknown) | undefined;
  /** Turns each value into what the batches hold, if it leaves the process. */
  capture: Capture | undefined;
  /** Whether the output is the one value that `run` returned. */
  single = false;
  /** Whether no function runs as its producer, so that `close` alone ends it. */
  standalone = false;
  /** Tells the producer to stop. */
  readonly stopper: Stopper = new Stopper();

  #batcher = new Batcher();
  #shape = new OutputShape();

  #filter: ErrorFilter | undefined;
  #checking: Promise<void> | undefined;
  #exitCode: number | undefined;
  #reports = 0;
  #excused: number | undefined;
  #copying = 0;
  #closed = false;
  #settled = false;
  #ended = false;
  #cleanups: (() => void)[] | undefined;

  constructor(capture?: Capture) {
    this.capture = capture;
  }

  get signal(): AbortSignal {
    return this.stopper.signal;
  }

  /** Whether the producer may still send. */
  get open(): boolean {
    return !this.#closed && !this.#ended;
  }

  /** Whether the head is out. */
  get started(): boolean {
    return this.#shape.started;
  }

  read(): Promise<Batch> {
    return this.#batcher.read();
  }

  emit(value: unknown): Promise<void> {
    const owned = value instanceof Uint8Array ? new Uint8Array(value) : value;
    return this.put(owned) ?? this.#batcher.pace();
  }

  /** Emits a value that the producer will not touch again, with no copy. */
  emitOwned(value: unknown): Promise<void> {
    return this.put(value) ?? this.#batcher.pace();
  }

  /**
   * Adds a value to the batch and does no more. Returns a promise only when the
   * value is refused or its check takes time.
   */
  put(value: unknown): Promise<void> | undefined {
    if (!this.open) return this.#refuse();
    try {
      const checked = this.check ? this.check(value) : value;
      if (this.#checking || (this.check && checked instanceof Promise)) {
        return this.#putLater(checked);
      }
      this.#add(checked);
    } catch (error) {
      return this.#fail(error);
    }
  }

  /** Adds another call's values all at once, and returns true, if none needs a look of its own. */
  passOn(values: unknown[]): boolean {
    if (!this.open || this.check || this.capture || !this.#shape.takesValues) return false;
    this.#batcher.add({ type: "values", values }, values.length * NOMINAL_WEIGHT);
    return true;
  }

  /** Adds the value that `run` returned. It leaves with the end of the call. */
  putSingle(value: unknown): Promise<void> | undefined {
    this.single = !this.#shape.started;
    return this.put(value instanceof Uint8Array ? new Uint8Array(value) : value);
  }

  emitAll(source: Source<unknown>): Promise<void> {
    return this.copy(source, ignore);
  }

  /** Emits all of a source, and shows `onReturn` what its iterator returns. */
  copy(source: Source<unknown>, onReturn: (value: unknown) => void): Promise<void> {
    this.#copying++;
    const copied = copyInto(this, { source, onReturn }).finally(() => this.#copying--);
    copied.catch(ignore);
    return copied;
  }

  report(error: unknown): Promise<void> {
    return this.#say({ type: "error", error: CommandError.from(error) });
  }

  note(text: string): Promise<void> {
    return this.#say({ type: "note", text: String(text) });
  }

  progress({ done, total, label, unit }: Progress): Promise<void> {
    const progress: Progress = { done: Number(done) };
    if (total !== undefined) progress.total = Number(total);
    if (label !== undefined) progress.label = String(label);
    if (unit !== undefined) progress.unit = String(unit);
    return this.#say({ type: "progress", progress });
  }

  /** Adds an event beside the values, up to the end. Returns a promise only to refuse it. */
  post(event: CallEvent): Promise<void> | undefined {
    if (this.#ended) return this.#refuse();
    if (event.type === "error") {
      this.#reports++;
      if (this.#filter) event = { type: "error", error: this.#filter(event.error) };
    }
    const text = event.type === "note" ? event.text.length : 0;
    this.#batcher.add(event, NOMINAL_WEIGHT + text);
  }

  flush(): Promise<void> {
    if (!this.open) return this.#refuse();
    if (!this.#shape.started) this.#start({});
    this.#batcher.flush();
    return this.#batcher.pace();
  }

  /** Sends what is pending, for a producer that is paced by its own source. */
  send(): Promise<void> {
    return this.open ? this.#batcher.flush() : this.#refuse();
  }

  /** Adds to what is known of the output. */
  declare(head: Head): void {
    this.#shape.declare(head);
  }

  setLength(length: number, options?: LengthOptions): void {
    this.declare(options?.exact ? { length, exact: true } : { length });
  }

  setContentType(contentType: string): void {
    this.declare({ contentType });
  }

  setExitCode(code: number): void {
    if (!Number.isInteger(code) || code < 0 || code > 255) {
      throw misuse(`cannot set the exit code to ${code}: want 0 to 255`);
    }
    if (this.#closed) throw afterClose("set the exit code");
    this.#exitCode = code;
  }

  /** Takes the exit code of a call that is copied here. Its 0 excuses only its own `reports`. */
  adoptExitCode(code: number, reports: number): void {
    if (code === 0) this.#excused = (this.#excused ?? 0) + reports;
    else this.#exitCode = code;
  }

  close(error?: unknown): void {
    if (this.#closed) {
      throw misuse("cannot close the emitter twice", "ERR_CLOSED_TWICE");
    }
    if (error !== undefined) this.settle(CommandError.from(error));
    else if (this.standalone || this.#copying > 0) this.settle();
    // A producer that closes in a `finally` may be about to throw, so success waits for it.
    else this.#closed = true;
  }

  /** Ends the call as its producer ended, unless the producer has failed it already. */
  settle(error?: CommandError): void {
    if (this.#settled) return error && this.overlook(error);
    this.#settled = this.#closed = true;
    if (this.#copying > 0) error ??= misuse("the command ended without awaiting emitAll");
    if (this.#checking) this.#checking.then(() => this.#finish(error));
    else this.#finish(error);
  }

  /** Shows the filters, which may log it, an error that comes second and so is not sent. */
  overlook(error: CommandError): void {
    this.#filter?.(error);
  }

  /** Ends the call with an error from outside, and tells the producer. */
  stop(reason: CommandError): void {
    this.#interrupt({ type: "end", error: reason }, reason);
  }

  /** Ends the call normally from outside, since what it has sent is whole, and tells the producer. */
  cutShort(reason: CommandError): void {
    if (!this.#ended) this.#interrupt(this.#outcome(), reason);
  }

  /** Passes every error through `filter`, ahead of any earlier filter. */
  filterErrors(filter: ErrorFilter): void {
    const next = this.#filter;
    this.#filter = next ? (error) => next(filter(error)) : filter;
  }

  /** Calls back when the call has ended, in whatever way. */
  onEnd(cleanup: () => void): void {
    if (this.#ended) cleanup();
    else (this.#cleanups ??= []).push(cleanup);
  }

  #say(event: CallEvent): Promise<void> {
    return this.open ? this.post(event) ?? this.#batcher.pace() : this.#refuse();
  }

  #add(value: unknown): void {
    const bytes = value instanceof Uint8Array;
    if (bytes) this.#shape.admitBytes(intact(value).length);
    else this.#shape.admitValue(value);
    if (bytes) {
      if (!this.#shape.started) this.#start();
      if (value.length === 0) return;
      // Bytes cost nothing to encode, so their batches are larger, for fewer writes.
      this.#batcher.add({ type: "bytes", bytes: value }, value.length / 4 + 16);
      return;
    }
    const kept = this.capture ? this.capture(value) : value;
    if (!this.#shape.started) this.#start();
    if (kept === undefined) return;
    const sized = this.capture !== undefined || typeof kept === "string";
    this.#batcher.addValue(kept, sized ? (kept as string).length + 16 : NOMINAL_WEIGHT);
  }

  #start(fallback?: Head): void {
    const head = this.#shape.start() ?? fallback;
    if (head) this.#batcher.add({ type: "head", head });
  }

  // Values keep their order behind a check that takes time, and so does the end.
  #putLater(checked: unknown): Promise<void> {
    const added = Promise.all([checked, this.#checking]).then(([value]) => {
      if (!this.#ended) this.#add(value);
    }).catch((error) => this.#fail(error));
    this.#checking = added.catch(ignore);
    const paced = added.then(() => this.open ? this.#batcher.pace() : undefined);
    paced.catch(ignore);
    return paced;
  }

  // A value that cannot be sent ends the call, even if nobody awaits its emit.
  #fail(cause: unknown): Promise<never> {
    this.stop(misuseBy(cause, "cannot emit a value"));
    return this.#refuse();
  }

  // A turn passes first, so a command that swallows this in a loop starves nobody.
  #refuse(): Promise<never> {
    const reason = this.stopper.reason ?? afterClose("emit");
    const refusal = nextTurn().then(() => Promise.reject(reason));
    refusal.catch(ignore);
    return refusal;
  }

  #outcome(error?: CommandError): End {
    try {
      if (!error) this.#shape.admitEnd();
    } catch (short) {
      error = short as CommandError;
    }
    if (!error && !this.#shape.started) this.#start();
    const exitCode = this.#exitCode ?? (this.#excused === this.#reports ? 0 : undefined);
    return { type: "end", error, exitCode };
  }

  #finish(error?: CommandError): void {
    if (!this.#ended) this.#end(this.#outcome(error));
    // A source that is still being copied may be quiet for ever.
    if (error && this.#copying > 0) this.stopper.fire(error);
  }

  #interrupt(end: End, reason: CommandError): void {
    if (this.#ended) return;
    this.#end(end, reason);
    this.stopper.fire(reason);
  }

  #end(end: End, refusal?: CommandError): void {
    this.#ended = true;
    if (end.error && this.#filter) end.error = this.#filter(end.error);
    this.#batcher.end(end, refusal);
    if (this.#cleanups) { for (const cleanup of this.#cleanups) cleanup(); }
  }
}

function afterClose(action: string): CommandError {
  return misuse(`cannot ${action}: the emitter is closed`, "ERR_EMIT_AFTER_CLOSE");
}
