import { ignore, nextTurn } from "../util/turn.ts";
import { Batcher, NOMINAL_WEIGHT } from "./batcher.ts";
import { intact } from "./chunks.ts";
import { hasCursor } from "./cursor.ts";
import { CommandError, misuse, misuseBy } from "./error.ts";
import type { Batch, BatchSource, CallEvent, End, Head, Values } from "./events.ts";
import { OutputShape } from "./output_shape.ts";
import { Stopper } from "./stopper.ts";
import type { Captured, Check, ErrorFilter, Inlet } from "./views.ts";

/**
 * The one implementation of the rule: a call ends exactly once, and as a
 * success only if its producer finished. Every transport writes to one of these
 * on each side of the wire.
 *
 * Only what starts a call holds the whole of it. A command gets an `Emitter`, a transport an
 * {@linkcode Inlet}, and a consumer a {@linkcode BatchSource}.
 */
export class Channel implements Inlet, BatchSource {
  readonly stopper: Stopper = new Stopper();

  readonly #capture: ((value: unknown) => Captured) | undefined;
  #batcher = new Batcher();
  #shape = new OutputShape();

  #filter: ErrorFilter | undefined;
  #checking: Promise<void> | undefined;
  #exitCode: number | undefined;
  #reports = 0;
  #excused: number | undefined;
  #copying = 0;
  #single = false;
  #closed = false;
  #settled = false;
  #ended: End | undefined;
  #cleanups: (() => void)[] | undefined;

  /** `capture` turns each value into what the batches hold, if they leave the process. */
  constructor(capture?: (value: unknown) => Captured) {
    this.#capture = capture;
  }

  get open(): boolean {
    return !this.#closed && !this.#ended;
  }

  get started(): boolean {
    return this.#shape.started;
  }

  /** How the call ended, once it has, and how many non-fatal errors it reported. */
  get ending(): { end: End; reports: number } | undefined {
    return this.#ended && { end: this.#ended, reports: this.#reports };
  }

  /** Whether the consumer has had every result and error so far, and no byte is owed to it. */
  get drained(): boolean {
    return !this.#checking && this.#shape.whole && this.#batcher.drained;
  }

  read(): Promise<Batch> {
    return this.#batcher.read();
  }

  /** Reads the first batch with no promise, if it is ready and unread. */
  takeFirst(): Batch | undefined {
    return this.#batcher.takeFirst();
  }

  declare(head: Head): void {
    this.#shape.declare(head);
  }

  put(value: unknown, check?: Check): Promise<void> | undefined {
    if (!this.open) return this.#refuse();
    try {
      let cursor: string | undefined;
      if (hasCursor(value)) ({ value, cursor } = value);
      const checked = check ? check(value) : value;
      if (this.#checking || (check && checked instanceof Promise)) {
        return this.#putLater(checked, cursor);
      }
      this.#add(checked, cursor);
    } catch (error) {
      return this.#fail(error);
    }
  }

  putSingle(value: unknown, check?: Check): Promise<void> | undefined {
    this.#single = !this.#shape.started;
    return this.put(value instanceof Uint8Array ? new Uint8Array(value) : value, check);
  }

  passOn(event: Values): boolean {
    if (!this.open || this.#capture || this.#checking || !this.#shape.takes(event)) return false;
    this.#batcher.add(event, event.values.length * NOMINAL_WEIGHT);
    return true;
  }

  post(event: CallEvent): Promise<void> | undefined {
    if (this.#ended) return this.#refuse();
    if (event.type === "error") {
      this.#reports++;
      if (this.#filter) event = { type: "error", error: this.#filter(event.error) };
    }
    const text = event.type === "note" ? event.text : event.type === "stderr" ? event.bytes : "";
    this.#batcher.add(event, NOMINAL_WEIGHT + text.length);
  }

  pace(): Promise<void> {
    return this.#batcher.pace();
  }

  send(): Promise<void> {
    return this.open ? this.#batcher.flush() : this.#refuse();
  }

  flush(): Promise<void> {
    if (!this.open) return this.#refuse();
    if (!this.#shape.started) this.#start({});
    this.#batcher.flush();
    return this.#batcher.pace();
  }

  setExitCode(code: number): void {
    if (!Number.isInteger(code) || code < 0 || code > 255) {
      throw misuse(`cannot set the exit code to ${code}: want 0 to 255`);
    }
    if (this.#closed) throw afterClose("set the exit code");
    this.#exitCode = code;
  }

  adoptExitCode(code: number, reports: number): void {
    if (code === 0) this.#excused = (this.#excused ?? 0) + reports;
    else this.#exitCode = code;
  }

  track(copy: Promise<void>): Promise<void> {
    this.#copying++;
    const copied = copy.finally(() => this.#copying--);
    copied.catch(ignore);
    return copied;
  }

  close(error: unknown, now: boolean): void {
    if (this.#closed) {
      throw misuse("cannot close the emitter twice", "ERR_CLOSED_TWICE");
    }
    if (error !== undefined) this.settle(CommandError.from(error));
    else if (now || this.#copying > 0) this.settle();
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

  overlook(error: CommandError): void {
    this.#filter?.(error);
  }

  stop(reason: CommandError): void {
    this.#interrupt({ type: "end", error: reason }, reason);
  }

  cutShort(reason: CommandError): void {
    if (!this.#ended) this.#interrupt(this.#outcome(), reason);
  }

  filterErrors(filter: ErrorFilter): void {
    const next = this.#filter;
    this.#filter = next ? (error) => next(filter(error)) : filter;
  }

  onEnd(cleanup: () => void): void {
    if (this.#ended) cleanup();
    else if (this.#cleanups) this.#cleanups.push(cleanup);
    else this.#cleanups = [cleanup];
  }

  #add(value: unknown, cursor: string | undefined): void {
    const bytes = value instanceof Uint8Array;
    if (bytes) this.#shape.admitBytes(intact(value).length, cursor);
    else this.#shape.admitValue(value, cursor);
    if (bytes) {
      if (!this.#shape.started) this.#start();
      if (value.length === 0) return;
      // Bytes cost nothing to encode, so their batches are larger, for fewer writes.
      this.#batcher.add({ type: "bytes", bytes: value }, value.length / 4 + 16);
      return;
    }
    const kept = this.#capture ? this.#capture(value) : value;
    if (!this.#shape.started) this.#start();
    if (kept === undefined) return;
    const sized = this.#capture !== undefined || typeof kept === "string";
    this.#batcher.addValue(kept, sized ? (kept as string).length + 16 : NOMINAL_WEIGHT, cursor);
  }

  #start(fallback?: Head): void {
    const head = this.#shape.start() ?? fallback;
    if (head) this.#batcher.add({ type: "head", head });
  }

  // Values keep their order behind a check that takes time, and so does the end.
  #putLater(checked: unknown, cursor: string | undefined): Promise<void> {
    const added = Promise.all([checked, this.#checking]).then(([value]) => {
      if (!this.#ended) this.#add(value, cursor);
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
    return { type: "end", error, exitCode, single: this.#single };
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
    this.#ended = end;
    if (end.error && this.#filter) end.error = this.#filter(end.error);
    this.#batcher.end(end, refusal);
    if (this.#cleanups) { for (const cleanup of this.#cleanups) cleanup(); }
  }
}

function afterClose(action: string): CommandError {
  return misuse(`cannot ${action}: the emitter is closed`, "ERR_EMIT_AFTER_CLOSE");
}
