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

/** The head as the library knows it. */
export interface Head extends ResponseHead {
  /** Holds the command to `length`. */
  exact?: boolean;
  /** Says that the command can go on from a cursor. */
  resumable?: boolean;
  /** Says that the values may hold dates, bytes and numbers that are not finite. */
  rich?: boolean;
}

const MEDIA_TYPE = /^[\w!#$&^.+-]+\/[\w!#$&^.+-]+(?: *;[ -~]*)?$/;

/** Whether text can stand in a `Content-Type` header. */
export function isMediaType(text: unknown): boolean {
  return typeof text === "string" && MEDIA_TYPE.test(text);
}

/** What a consumer is told of a head. */
export function publicHead({ exact: _, resumable: __, rich: ___, ...head }: Head): ResponseHead {
  return head;
}

/** The outcome of a call. */
export interface End {
  type: "end";
  error?: CommandError;
  exitCode?: number;
  /** Whether the output was the one value that `run` returned. */
  single?: boolean;
}

/** Values that follow each other. */
export interface Values {
  type: "values";
  values: unknown[];
  /** The cursor of each, if they have them. */
  cursors?: string[];
}

/** One thing that a call says. */
export type CallEvent =
  | { type: "head"; head: Head }
  | Values
  | { type: "bytes"; bytes: Uint8Array }
  | { type: "error"; error: CommandError }
  | { type: "note"; text: string }
  | { type: "stderr"; bytes: Uint8Array }
  | { type: "progress"; progress: Progress }
  | End;

/** Bytes for stderr as a note, for a consumer that takes only those. */
export function asNote(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).replace(/\r?\n$/, "");
}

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
