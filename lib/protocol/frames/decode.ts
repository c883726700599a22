import { parseExact } from "../../encoding/json.ts";
import { errorFromJson, revive } from "../../encoding/revive.ts";
import { incomplete, protocolError } from "../../stream/error.ts";
import type { CallEvent, Head, Progress } from "../../stream/events.ts";
import type { Limits } from "../../stream/limits.ts";
import { damaged, Unsealer } from "../proof/unsealer.ts";
import { type Frame, FrameDecoder } from "./envelope.ts";
import { FIRST_OPTIONAL_TYPE, FRAME, LONGEST_STRETCH, SEAL } from "./protocol.ts";

/** Turns the chunks of an answer into events. Synchronous, and does no I/O. */
export interface EventDecoder {
  /** Yields the events that a chunk completes. */
  push(chunk: Uint8Array): Iterable<CallEvent>;
  /** Yields the last events, with the outcome, when the input ends cleanly. */
  end(): Iterable<CallEvent>;
  /** How often the sender promised to give a sign of life, in milliseconds. */
  readonly heartbeat?: number;
}

const KNOWN = new Set<number>(Object.values(FRAME));

function checkType(type: number): void {
  if (KNOWN.has(type) || type >= FIRST_OPTIONAL_TYPE) return;
  throw protocolError(`the answer has a frame of the unknown type ${type}`);
}

function malformed(type: number, cause?: unknown): Error {
  return protocolError(
    `the answer has a malformed ${String.fromCharCode(type & 127)} frame`,
    cause,
  );
}

/** How most answers end. Parsing it would take as long as parsing a small value. */
const SUCCESS = '{"ok":true,"sealed":true}';

const lenient = /* @__PURE__ */ new TextDecoder();

/** What hears of the server's progress with an upload. */
export interface UploadListener {
  /** The server has read so many bytes of the body, and may say that it waits for more. */
  acknowledge(read: number, waiting?: unknown): void;
  /** The command has said something. */
  answered(): void;
}

/** Decodes the framed protocol, with its seals if it starts with one. */
export class FramedDecoder implements EventDecoder {
  heartbeat: number | undefined;
  #limits: Limits;
  #frames: FrameDecoder;
  #upload: UploadListener | undefined;
  #unsealer: Unsealer | undefined;
  #begun = false;
  #rich = false;
  /** The cursors of the values that come next. Neither is passed on without the other. */
  #cursors: string[] | undefined;

  /** With `sealed`, the answer is known to have seals. */
  constructor(
    limits: Limits,
    { upload, sealed }: { upload?: UploadListener; sealed?: boolean } = {},
  ) {
    this.#limits = limits;
    this.#upload = upload;
    this.#frames = new FrameDecoder({ limits, checkType, streamed: FRAME.bytes });
    if (sealed) this.#begin(true);
  }

  /** Whether the answer has seals, as only a server that knows the mark gives it. */
  get sealed(): boolean {
    return this.#unsealer !== undefined;
  }

  *push(chunk: Uint8Array): Generator<CallEvent> {
    if (!this.#begun && chunk.length > 0) this.#begin(chunk[0] === SEAL);
    for (const pieces of this.#unsealer?.push(chunk) ?? [[chunk]]) {
      for (const piece of pieces) {
        this.#frames.add(piece);
        for (let frame; (frame = this.#frames.next());) {
          const event = this.#event(frame);
          if (!event) continue;
          this.#upload?.answered();
          yield event;
        }
      }
    }
  }

  end(): never {
    throw incomplete("it ends before the command did");
  }

  #begin(sealed: boolean): void {
    this.#begun = true;
    // A recording does not cut a frame in two, so its stretches can be as long as one.
    const longest = this.#limits.frameSize + LONGEST_STRETCH;
    if (sealed) this.#unsealer = new Unsealer("the answer", longest);
  }

  #event({ type, payload }: Frame): CallEvent | undefined {
    if (type === FRAME.bytes) return { type: "bytes", bytes: payload };
    if (type === FRAME.stderr) return { type: "stderr", bytes: payload.slice() };
    if (type === SEAL) throw damaged("the answer");
    if (!KNOWN.has(type)) return;
    let json;
    try {
      const text = lenient.decode(payload);
      if (type === FRAME.end && this.#unsealer && text === SUCCESS) return { type: "end" };
      // A strict decoder is slower, so it sees only what may hold bad bytes.
      if (text.includes("\uFFFD")) new TextDecoder("utf-8", { fatal: true }).decode(payload);
      json = parseExact(text);
    } catch (cause) {
      throw malformed(type, cause);
    }
    const fields = Object(json) as Record<string, unknown>;
    const cursors = this.#cursors;
    this.#cursors = undefined;
    switch (type) {
      case FRAME.values:
        if (!Array.isArray(json) || (cursors && cursors.length !== json.length)) break;
        return { type: "values", values: this.#rich ? json.map(revive) : json, cursors };
      case FRAME.cursors:
        if (!Array.isArray(json) || json.some((each) => typeof each !== "string")) break;
        this.#cursors = json;
        return;
      case FRAME.head:
        this.#rich = fields.rich === true;
        return { type: "head", head: pick<Head>(fields, HEAD_FIELDS) };
      case FRAME.error:
        return { type: "error", error: errorFromJson(json) };
      case FRAME.note:
        if (typeof json === "string") return { type: "note", text: json };
        break;
      case FRAME.progress:
        return {
          type: "progress",
          progress: { done: 0, ...pick<Progress>(fields, PROGRESS_FIELDS) },
        };
      case FRAME.heartbeat:
        if (typeof fields.interval === "number") this.heartbeat = fields.interval;
        return;
      case FRAME.acknowledgement:
        if (typeof fields.read === "number") this.#upload?.acknowledge(fields.read, fields.waiting);
        return;
      case FRAME.end: {
        const { ok, error, exitCode } = fields;
        if (fields.sealed && !this.#unsealer) throw damaged("the answer");
        if (exitCode !== undefined && exitCode !== (Number(exitCode) & 255)) break;
        if (ok !== (error === undefined)) break;
        return { type: "end", error: ok ? undefined : errorFromJson(error), exitCode };
      }
    }
    throw malformed(type);
  }
}

const HEAD_FIELDS = {
  bytes: "boolean",
  length: "number",
  contentType: "string",
  resumable: "boolean",
  rich: "boolean",
};
const PROGRESS_FIELDS = { done: "number", total: "number", label: "string", unit: "string" };

/** The fields that this version knows, where they have the right type. */
function pick<T>(fields: Record<string, unknown>, types: Record<string, string>): Partial<T> {
  const known = Object.entries(fields).filter(([name, value]) => {
    const type: string = typeof value;
    return type === types[name];
  });
  return Object.fromEntries(known) as Partial<T>;
}
