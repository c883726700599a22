import type { CommandError } from "./error.ts";
import type { Batch, CallEvent, Head, Values } from "./events.ts";
import type { Stopper } from "./stopper.ts";

/** Turns a value into what leaves the process, or into nothing. */
export type Capture = (value: unknown) => string | Uint8Array | undefined;

/** What a batch holds of a value that leaves the process: anything that knows its size. */
export type Captured = { readonly length: number } | undefined;

/** Vets a value, and returns what to send in its place. It may return a promise. */
export type Check = (value: unknown) => unknown;

/** Rewrites an error on its way to the consumer. It must not throw. */
export type ErrorFilter = (error: CommandError) => CommandError;

/** A call that can be ended from outside. */
export interface Stoppable {
  /** Tells the producer to stop. */
  readonly stopper: Stopper;
  /** Whether the producer may still send. */
  readonly open: boolean;
  /** Ends the call with an error from outside, and tells the producer. */
  stop(reason: CommandError): void;
  /** Calls back when the call has ended, in whatever way. */
  onEnd(cleanup: () => void): void;
}

/** Where the batches of a call that runs elsewhere go. */
export interface Sink extends Stoppable {
  /** Takes a batch, and waits for room. Says whether more follow, or throws the call's error. */
  copy(batch: Batch): Promise<boolean>;
}

/** A channel as uploads and servers see it: they can end a call, and send nothing. */
export interface CallControl extends Stoppable {
  /** Ends the call normally from outside, since what it has sent is whole, and tells the producer. */
  cutShort(reason: CommandError): void;
  /** Passes every error through `filter`, ahead of any earlier filter. */
  filterErrors(filter: ErrorFilter): void;
  /** Shows the filters, which may log it, an error that comes second and so is not sent. */
  overlook(error: CommandError): void;
}

/** A channel as what feeds it sees it: a transport, or the emitter of a command. */
export interface Inlet extends CallControl {
  /** Whether the head is out. */
  readonly started: boolean;
  /** Adds to what is known of the output. */
  declare(head: Head): void;
  /** Adds a value, with no copy. Returns a promise only if it is refused or its check takes time. */
  put(value: unknown, check?: Check): Promise<void> | undefined;
  /** The same for the one value that `run` returned. It leaves with the end of the call. */
  putSingle(value: unknown, check?: Check): Promise<void> | undefined;
  /** Adds another call's values all at once, and returns true, if none needs a look of its own. */
  passOn(values: Values): boolean;
  /** Adds an event beside the values, up to the end. Returns a promise only to refuse it. */
  post(event: CallEvent): Promise<void> | undefined;
  /** Sees to it that what was added leaves, and holds the producer back while it must wait. */
  pace(): Promise<void>;
  /** Sends what is pending now, for a producer that is paced by its own source. */
  send(): Promise<void>;
  /** Starts the response, and sends what is pending. */
  flush(): Promise<void>;
  /** Sets the exit code. */
  setExitCode(code: number): void;
  /** Takes the exit code of a call that is copied here. Its 0 excuses only its own `reports`. */
  adoptExitCode(code: number, reports: number): void;
  /** Counts a copy as under way: a producer that ends before it does has failed. */
  track(copy: Promise<void>): Promise<void>;
  /** Takes no more from the producer. Success waits for its function to return, unless `now`. */
  close(error: unknown, now: boolean): void;
}
