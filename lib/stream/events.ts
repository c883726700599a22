import type { CommandError } from "./error.ts";

/** How far a command has come. */
export interface Progress {
  /** How much is done. */
  done: number;
  /** How much there is in all, if known. */
  total?: number;
  /** What is being done. */
  label?: string;
  /** What is counted. `"bytes"` is shown in KiB, MiB and so on. */
  unit?: string;
}

/** What is known of a response before its first value. */
export interface ResponseHead {
  /** Whether the response is a byte stream. */
  bytes?: boolean;
  /** The expected number of bytes or values. It may be an estimate. */
  length?: number;
  /** The media type of a byte stream. */
  contentType?: string;
}

/** The head as the emitter knows it. `exact` holds the command to `length`. */
export interface Head extends ResponseHead {
  exact?: boolean;
}

/** The outcome of a call. */
export interface End {
  type: "end";
  error?: CommandError;
  exitCode?: number;
}

/** One thing that a call says. */
export type CallEvent =
  | { type: "head"; head: Head }
  | { type: "values"; values: unknown[] }
  | { type: "bytes"; bytes: Uint8Array }
  | { type: "error"; error: CommandError }
  | { type: "note"; text: string }
  | { type: "progress"; progress: Progress }
  | End;

/** Events that travel together. The last batch of a call ends in an `End`. */
export type Batch = CallEvent[];

/** The reading side of a call. */
export interface BatchSource {
  /** The next batch. Never rejects, and is not called after the end. */
  read(): Promise<Batch>;
  /** Stops the call. Batches already made can still be read. */
  stop(reason: CommandError): void;
}

/** The method by which a response hands over its batches, to be copied. */
export const TAKE_SOURCE: unique symbol = Symbol.for("cmdstream.takeSource");

/** The outcome in a batch, if it is the last. */
export function endOf(batch: Batch): End | undefined {
  const last = batch[batch.length - 1];
  return last?.type === "end" ? last : undefined;
}
