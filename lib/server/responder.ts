import type { Reply } from "../host/listen_types.ts";
import { CommandError } from "../stream/error.ts";
import { type Batch, type BatchSource, endOf } from "../stream/events.ts";
import type { Stoppable } from "../stream/views.ts";
import { toBytes } from "../util/bytes.ts";
import type { Puller } from "../util/iterate.ts";
import { atMost, ignore } from "../util/turn.ts";
import { type Exchange, logLateError, trailerFor } from "./exchange.ts";
import { PendingOutput } from "./pending_output.ts";
import { BatchReader } from "./read_batches.ts";
import { Acknowledger } from "./read_progress.ts";

/** The most output that is held back while an upload is still coming. */
const HOLD_BYTES = 16 * 1024 * 1024;
/**
 * Past that, output leaves in portions until the upload has arrived. On each write Deno takes in
 * more of the request, whether or not anything is reading it.
 */
const PORTION_BYTES = 1024 * 1024;
/** After this long with no output, the responder looks out for a disconnect. */
const QUIET_MS = 100;
/** A cut drops what the runtime has not written out yet. workerd can need more than a turn. */
const CUT_DELAY_MS = 25;
/** Output is no longer held for an upload that its command has left unread this long. */
const STALLED_HEARTBEATS = 4;

/**
 * So much of an answer leaves before the client is known to get it. Apache reads none until it has
 * sent the whole upload, and Deno reads no upload while a write waits.
 */
const UNHEARD_BYTES = 64 * 1024;

/** Why a call stops when nobody is left to hear its answer. */
export function clientGone(): CommandError {
  return new CommandError("the client has gone", { kind: "canceled" });
}

/** A call as its responder sees it. */
export type Source = BatchSource & Stoppable;

/** Turns a call's batches into a reply, and is its body if that is not whole from the start. */
export class Responder implements Puller<Uint8Array> {
  #channel: Stoppable;
  #batches: BatchReader;
  #exchange: Exchange;
  #output: PendingOutput;
  #taken: Uint8Array[] | undefined;
  #acknowledger: Acknowledger | undefined;
  /** The wait before the next heartbeat. It starts short: some proxies see a cancel only as they write. */
  #beat: number;
  #ended = false;
  #left = false;
  #onLeave: () => void = ignore;
  #unheardRoom = UNHEARD_BYTES;
  #listening = false;

  constructor(channel: Source, exchange: Exchange) {
    this.#channel = channel;
    this.#batches = new BatchReader(channel);
    this.#exchange = exchange;
    this.#beat = exchange.duplex ? Infinity : Math.max(exchange.heartbeat / 32, QUIET_MS);
    this.#output = new PendingOutput(exchange.dialect.sealer);
  }

  /** Resolves when the status is known. */
  async respond(first: Batch | undefined): Promise<Reply> {
    this.#encode(first);
    if (!this.#ended) await this.#untilStatus();
    return this.#reply();
  }

  /** Waits until the answer may begin, and looks out for a disconnect meanwhile. */
  async #untilStatus(): Promise<void> {
    const exchange = this.#exchange;
    const { dialect } = exchange;
    const onBody = (): void => {
      if (exchange.body!.finished || this.#listening || this.#acknowledger?.due) {
        this.#batches.wake();
      }
    };
    exchange.onBody = onBody;
    let quiet = false;
    let signal: AbortSignal | undefined;
    let onAbort: (() => void) | undefined;
    while (!this.#ended) {
      const holding = this.#holding(HOLD_BYTES);
      // With frames, starting the body costs nothing, and its cancel tells of a disconnect.
      if (!holding && (dialect.started || (quiet && dialect.heartbeat))) break;
      if (!holding && quiet && !signal) {
        signal = exchange.call.request.signal;
        signal?.addEventListener("abort", onAbort = () => this.#leave());
        if (signal?.aborted) this.#leave();
      }
      const received = exchange.body?.received;
      const patience = holding ? exchange.heartbeat * STALLED_HEARTBEATS : exchange.keepAlive;
      const timedOut = await this.#batches.wait(quiet ? patience : QUIET_MS);
      if (this.#encode(this.#batches.take())) continue;
      // Behind an upload that nobody reads, only a write can find that the client has gone.
      if (quiet && holding && exchange.body!.full && exchange.body!.received === received) {
        exchange.hold = false;
      }
      if (quiet && timedOut && !holding) this.#output.add(dialect.filler?.() ?? "");
      quiet ||= timedOut;
    }
    // Deno fires the signal on success too.
    signal?.removeEventListener("abort", onAbort!);
    // What has buffered an upload, as nginx does, may send no more of it once an answer has begun.
    if (exchange.buffered && !this.#ended && this.#holding(Infinity)) await this.#untilHeard();
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    if (!this.#taken?.length) await this.#gather();
    if (!this.#taken?.length) {
      if (this.#left || this.#output.size === 0) return await this.#finish();
      if (this.#tooMuchUnheard()) {
        const sign = await this.#untilHeard();
        if (sign) this.#taken = this.#output.ahead([sign]);
      } else this.#unheardRoom -= this.#output.size;
      if (!this.#taken?.length) this.#taken = this.#output.take(PORTION_BYTES);
    }
    return { done: false, value: this.#taken.shift()! };
  }

  atHand(): Uint8Array[] {
    return this.#taken?.splice(0) ?? [];
  }

  release(): Promise<void> {
    this.#leave();
    return Promise.resolve();
  }

  #reply(): Reply {
    const exchange = this.#exchange;
    const { dialect, body } = exchange;
    const { status, headers: own } = dialect.head(this.#ended);
    const headers = { ...exchange.call.headers, ...own };
    if (this.#ended && !dialect.lateError && !this.#tooMuchUnheard()) {
      // With an upload still coming the length stays unsaid: once it is met, Deno resets the
      // connection, and a client that sends before it reads loses the answer.
      if (body?.finished !== false) return { status, headers, body: this.#output.whole() };
      delete headers["content-length"];
    } else if (dialect.heartbeat) {
      if (body && !exchange.duplex) this.#acknowledger = new Acknowledger(body, dialect);
      const heartbeat = dialect.heartbeat(exchange.heartbeat);
      const acknowledgement = this.#acknowledger?.progress();
      if (acknowledgement) this.#taken = this.#output.ahead([heartbeat, acknowledgement]);
      else this.#output.addFirst(heartbeat);
    } else if (trailerFor(exchange.call)) {
      delete headers["content-length"];
      headers.trailer = "X-Stream-Error";
    } else if (this.#ended) {
      // A length that is never reached shows a cut where chunks cannot, as over HTTP/1.0.
      headers["content-length"] ??= String(toBytes(this.#output.whole()).length + 1);
    }
    headers["x-accel-buffering"] = "no";
    headers["cache-control"] ??= "no-store, no-transform";
    return { status, headers, body: this };
  }

  #tooMuchUnheard(): boolean {
    const { body, buffered, dialect, duplex } = this.#exchange;
    return body?.unheard === true && this.#output.size > this.#unheardRoom && !buffered &&
      !duplex &&
      dialect.heartbeat !== undefined;
  }

  #holding(upTo: number): boolean {
    const { hold, body } = this.#exchange;
    return hold === true && !body!.finished && this.#output.size < upTo;
  }

  /**
   * Holds the output until the client says that it gets the answer, or the upload has arrived. It
   * returns sooner with a sign of life, if the response has begun and one is due.
   */
  async #untilHeard(): Promise<Uint8Array | undefined> {
    const { dialect, heartbeat } = this.#exchange;
    const body = this.#exchange.body!;
    const acknowledger = this.#acknowledger;
    const due = acknowledger && Date.now() + acknowledger.patience(heartbeat);
    body.readOn();
    this.#listening = true;
    while (body.unheard && !acknowledger?.due && !(due && Date.now() >= due)) {
      const room = !this.#ended && this.#output.size < HOLD_BYTES;
      if (!room && body.full) await body.giveUp();
      else await this.#batches.wait(due && due - Date.now(), room);
      if (room) this.#encode(this.#batches.take());
    }
    this.#listening = false;
    if (!body.unheard || !acknowledger) return;
    return acknowledger.progress() ?? acknowledger.waiting() ?? dialect.heartbeat!(heartbeat);
  }

  /** Encodes the batch that has come, if one has. */
  #encode(batch: Batch | undefined): boolean {
    if (!batch) return false;
    const { dialect } = this.#exchange;
    for (const chunk of dialect.encode(batch)) this.#output.add(chunk);
    const { lateError } = dialect;
    this.#ended = endOf(batch) !== undefined || lateError !== undefined;
    if (lateError) this.#channel.stop(lateError);
    if (lateError && !this.#left) logLateError(this.#exchange, lateError);
    return true;
  }

  #leave(): void {
    this.#left = true;
    this.#onLeave();
    this.#channel.stop(clientGone());
    this.#exchange.body?.close();
  }

  /** Waits until there is something to write, or the call has ended. */
  async #gather(): Promise<void> {
    const { dialect, heartbeat, keepAlive } = this.#exchange;
    let due: number | undefined;
    while (!this.#ended) {
      const acknowledgement = this.#acknowledger?.progress();
      if (acknowledgement) return this.#sign(acknowledgement);
      const beat = Math.min(this.#beat, heartbeat);
      let ms = dialect.heartbeat ? this.#acknowledger?.patience(beat) ?? beat : keepAlive;
      if (this.#output.size > 0) {
        if (!this.#holding(PORTION_BYTES)) return;
        // A portion that fills slowly still leaves in time to count as a sign of life.
        ms = Math.min(ms ?? Infinity, (due ??= Date.now() + heartbeat / 2) - Date.now());
        if (ms <= 0) return;
      }
      const timedOut = await this.#batches.wait(ms);
      if (this.#encode(this.#batches.take()) || !timedOut) continue;
      this.#beat = beat * 2;
      const sign = this.#acknowledger?.waiting() ?? dialect.heartbeat?.(heartbeat) ??
        dialect.filler?.();
      this.#output.add(sign ?? "");
      if (this.#output.size > 0) return;
    }
  }

  /** Sends a frame about the upload, which must not wait behind output that is held. */
  #sign(frame: Uint8Array): void {
    if (this.#tooMuchUnheard()) this.#taken = this.#output.ahead([frame]);
    else this.#output.add(frame);
  }

  async #finish(): Promise<IteratorResult<Uint8Array>> {
    const { dialect: { lateError }, body, call } = this.#exchange;
    const trailer = lateError && trailerFor(call);
    const cut = lateError && !trailer && !this.#left;
    if (cut) await atMost(CUT_DELAY_MS, new Promise<void>((left) => this.#onLeave = left));
    if (body) await body.linger();
    // A string, because runtimes print the reason, and a stack would mislead.
    if (cut && !this.#left) throw "cmdstream: a command failed, so its response was cut";
    if (lateError) trailer?.(lateError);
    return { done: true, value: undefined };
  }
}
