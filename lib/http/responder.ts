import { type Bytes, type Chunk, concat, toBytes } from "../stream/bytes.ts";
import type { Channel } from "../stream/channel.ts";
import { CommandError, ignore } from "../stream/error.ts";
import { type Batch, endOf } from "../stream/events.ts";
import { after, deferred, nextTurn } from "../stream/turn.ts";
import type { Dialect } from "./dialect.ts";
import type { HeaderMap } from "./guards.ts";
import type { RequestBody } from "./request_body.ts";

/** The most output that is held back while an upload is still coming. */
const HOLD_BYTES = 16 * 1024 * 1024;
/** After this long with no output, the responder looks out for a disconnect. */
const QUIET_MS = 100;
/** A batch that waits for no I/O comes within so many microtasks, and so needs no timer. */
const PROMPT_TICKS = 32;
/** Output is no longer held for an upload that its command has left unread this long. */
const STALLED_HEARTBEATS = 4;

/** What a {@linkcode Responder} needs beside its channel. */
export interface Exchange {
  dialect: Dialect;
  /** Headers to add to the dialect's. */
  headers: HeaderMap | undefined;
  /** Milliseconds between signs of life. */
  heartbeat: number;
  /** Its `signal` tells of a disconnect. On Deno, reading that is slow. */
  request: Pick<Request, "signal">;
  body?: RequestBody;
  /** Whether output waits until the body has arrived. */
  hold?: boolean;
}

/** Turns a call's batches into a `Response`. */
export class Responder {
  #channel: Channel;
  #exchange: Exchange;
  #chunks: Chunk[] = [];
  #size = 0;
  #ended = false;
  #left = false;
  #reading = false;
  #batch: Batch | undefined;
  #wake: () => void = ignore;

  constructor(channel: Channel, exchange: Exchange) {
    this.#channel = channel;
    this.#exchange = exchange;
  }

  /** Resolves when the status is known. */
  async respond(): Promise<Response> {
    const exchange = this.#exchange;
    const { dialect } = exchange;
    let quiet = false;
    let signal: AbortSignal | undefined;
    let onAbort: (() => void) | undefined;
    while (!this.#ended) {
      const holding = this.#holding();
      // With frames, starting the body costs nothing, and its cancel tells of a disconnect.
      if (!holding && (dialect.started || (quiet && dialect.heartbeat))) break;
      if (holding) exchange.body!.onFinish = () => this.#wake();
      else if (quiet && !signal) {
        signal = exchange.request.signal;
        signal.addEventListener("abort", onAbort = () => this.#leave());
        if (signal.aborted) this.#leave();
      }
      const received = exchange.body?.total;
      const patience = holding ? exchange.heartbeat * STALLED_HEARTBEATS : undefined;
      await this.#wait(quiet ? patience : QUIET_MS);
      if (this.#encode()) continue;
      // Behind an upload that nobody reads, only a write can find that the client has gone.
      if (quiet && holding && exchange.body!.full && exchange.body!.total === received) {
        exchange.hold = false;
      }
      quiet = true;
    }
    // Deno fires the signal on success too.
    signal?.removeEventListener("abort", onAbort!);

    const { status, headers } = dialect.head(this.#ended);
    const init = {
      status,
      headers: exchange.headers ? { ...exchange.headers, ...headers } : headers,
    };
    if (this.#ended && !dialect.cut) {
      // With an upload still coming the length stays unsaid: once it is met, Deno resets the
      // connection, and a client that sends before it reads loses the answer.
      if (exchange.body?.finished !== false) return new Response(this.#whole(), init);
      delete init.headers["content-length"];
    } else if (dialect.heartbeat) this.#chunks.unshift(dialect.heartbeat(exchange.heartbeat));
    // A length that is never reached shows a cut where chunks cannot, as over HTTP/1.0.
    if (this.#ended && dialect.cut) {
      init.headers["content-length"] ??= String(toBytes(this.#whole()).length + 1);
    }
    init.headers["x-accel-buffering"] = "no";
    init.headers["cache-control"] ??= "no-store, no-transform";
    return new Response(this.#stream(), init);
  }

  #whole(): string | Bytes {
    const chunks = this.#chunks;
    return (chunks.length === 1 ? chunks[0] : concat(chunks.map(toBytes))) as string | Bytes;
  }

  #holding(): boolean {
    const { hold, body } = this.#exchange;
    return hold === true && !body!.finished && this.#size < HOLD_BYTES;
  }

  /** Waits for a batch or the end of the upload, for at most `ms`. */
  async #wait(ms: number | undefined): Promise<void> {
    if (this.#batch) return;
    let woken = false;
    this.#wake = () => woken = true;
    if (!this.#reading) {
      this.#reading = true;
      this.#channel.read().then((batch) => {
        this.#reading = false;
        this.#batch = batch;
        this.#wake();
      });
    }
    for (let i = 0; i < PROMPT_TICKS && !woken; i++) await undefined;
    if (woken) return;
    const { promise, resolve } = deferred<void>();
    this.#wake = resolve;
    const cancel = ms === undefined ? undefined : after(ms, resolve);
    await promise;
    cancel?.();
  }

  /** Encodes the batch that has come, if one has. */
  #encode(): boolean {
    const batch = this.#batch;
    if (!batch) return false;
    this.#batch = undefined;
    this.#ended = endOf(batch) !== undefined;
    for (const chunk of this.#exchange.dialect.encode(batch)) {
      if (chunk.length > 0) this.#chunks.push(chunk);
      this.#size += chunk.length;
    }
    return true;
  }

  #leave(): void {
    this.#left = true;
    this.#channel.stop(new CommandError("the client has gone", { kind: "canceled" }));
    this.#exchange.body?.close();
  }

  #stream(): ReadableStream<Uint8Array> {
    const { dialect, heartbeat } = this.#exchange;
    return new ReadableStream<Uint8Array>({
      pull: async (controller) => {
        while (this.#chunks.length === 0 && !this.#ended) {
          await this.#wait(dialect.heartbeat && heartbeat);
          if (!this.#encode() && dialect.heartbeat) this.#chunks.push(dialect.heartbeat(heartbeat));
        }
        if (this.#left) return;
        if (this.#chunks.length === 0) return await this.#finish(controller);
        for (const chunk of this.#chunks) controller.enqueue(toBytes(chunk));
        this.#chunks = [];
      },
      cancel: () => this.#leave(),
    }, { highWaterMark: 0 });
  }

  async #finish(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    const { dialect, body } = this.#exchange;
    // The turn lets the runtime write out what it was given before the cut.
    if (dialect.cut) await nextTurn();
    await body?.linger();
    if (this.#left) return;
    // A string, because runtimes print the reason, and a stack would mislead.
    if (dialect.cut) controller.error("cmdstream: a command failed, so its response was cut");
    else controller.close();
  }
}
