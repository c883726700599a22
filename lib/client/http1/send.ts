import type { Link } from "../../host/connect_types.ts";
import { Http1Decoder } from "../../protocol/http1_decoder.ts";
import { listIn } from "../../protocol/http1_fields.ts";
import { intact } from "../../stream/chunks.ts";
import { concatInto, sizeOf } from "../../util/bytes.ts";
import { expectManyBuffers, LONG_RUN } from "../../util/heap.ts";
import { ignore } from "../../util/turn.ts";
import type { Destination } from "../connect_options.ts";
import type { Send, WireRequest, WireResponse } from "../wire.ts";
import { dialerFor } from "./dialer.ts";
import { answerFailure } from "./failures.ts";
import { discard, keep, take } from "./pool.ts";
import { latin1, requestHead } from "./request.ts";

const CRLF = /* @__PURE__ */ Uint8Array.of(13, 10);

/**
 * Sends over the runtime's bare sockets. `fetch` cannot read trailers, and resends a request whose
 * reused connection dies. So does Deno's `node:http`, and Node's takes twice the time for a call.
 */
export async function sendWithHttp1(to: Destination): Promise<Send> {
  const { network, forwarding, dial } = await dialerFor(to);
  const { url, socketPath, prefix, tls, proxy } = to;
  const key = JSON.stringify([url.origin, socketPath, tls, proxy, Boolean(to.network)]);
  const start = `POST ${forwarding ? url.origin : ""}${prefix}`;
  const usual = {
    host: url.host,
    "user-agent": "cmdstream",
    // With no word on this, any coding is fair. A packer holds back a stream's values.
    "accept-encoding": "identity",
    ...forwarding,
  };

  return async (request) => {
    const { signal } = request;
    const taken = take(key);
    const idle = taken instanceof Promise ? await taken : taken;
    const link = idle?.link ?? await dial((abandon) => signal.addEventListener("abort", abandon));
    if (signal.aborted) discard(key, link);
    signal.throwIfAborted();

    const headers = headersOf(request, usual);
    const exchange = new Exchange(link, idle?.reading);
    const lastUsed = Date.now();
    let sent = false;
    signal.addEventListener("abort", () => {
      const reusable = sent && exchange.reusable && !listIn(headers.connection).includes("close");
      if (reusable && !request.unpooled) keep(key, { link, lastUsed, network });
      else discard(key, link);
    });
    let sending = link.write(
      latin1(requestHead(start + request.target, headers) + textOf(request)),
    );
    if (request.body?.entries) sending = sending.then(() => sendBody(link, request));
    // A server may answer and stop reading, so a failed write is left for the read to explain.
    sending.then(() => sent = true, ignore);
    const response = await exchange.response(to);
    if (response.header("content-encoding") === undefined) return response;
    return (await import("../unpack.ts")).unpacked(response);
  };
}

/** The whole of a body that has no upload. It is ASCII. */
function textOf({ body }: WireRequest): string {
  return body && !body.entries ? body.prelude : "";
}

function headersOf(request: WireRequest, usual: Record<string, string>): Record<string, string> {
  const headers = { ...usual, ...request.headers };
  const chunked = request.body?.entries !== undefined;
  const unwanted = chunked ? "content-length" : "transfer-encoding";
  if (unwanted in headers) delete headers[unwanted];
  if (chunked) headers["transfer-encoding"] = "chunked";
  else headers["content-length"] = String(textOf(request).length);
  return headers;
}

async function sendBody(link: Link, request: WireRequest): Promise<void> {
  const { bodyBatches } = await import("../wire_body.ts");
  let buffer = new Uint8Array();
  // A batch is one chunk and one write. The copy costs less than a system call for each piece.
  for await (const batch of bodyBatches(request)) {
    const size = sizeOf(batch);
    if (size === 0) continue;
    const pieces = [latin1(`${size.toString(16)}\r\n`), ...batch, CRLF];
    if (buffer.length < sizeOf(pieces)) buffer = new Uint8Array(2 * sizeOf(pieces));
    await link.write(concatInto(buffer, pieces));
  }
  await link.write(latin1("0\r\n\r\n"));
}

/** The reading side of one request. */
class Exchange {
  readonly #link: Link;
  #reading: Promise<Uint8Array | null> | undefined;
  #decoder = new Http1Decoder();
  #pieces: Uint8Array[] = [];
  #received = 0;
  #failure: { error: unknown } | undefined;

  /** `reading` is a read that is under way already. */
  constructor(link: Link, reading: Promise<Uint8Array | null> | undefined) {
    this.#link = link;
    this.#reading = reading;
  }

  get reusable(): boolean {
    return this.#decoder.done && this.#decoder.reusable;
  }

  async response(to: Destination): Promise<WireResponse> {
    const decoder = this.#decoder;
    const reused = this.#reading !== undefined;
    while (!decoder.started && !this.#failure) await this.#receive();
    if (!decoder.started) throw answerFailure(to, { cause: this.#failure!.error, reused });
    return {
      status: decoder.status,
      header: (name) => decoder.headers.get(name),
      trailer: (name) => decoder.trailers.get(name),
      body: { next: () => this.#next(), release: () => Promise.resolve() },
    };
  }

  async #receive(): Promise<void> {
    const reading = this.#reading ?? this.#link.read();
    this.#reading = undefined;
    try {
      const chunk = await reading;
      if (!chunk) return this.#decoder.end();
      if ((this.#received += chunk.length) > LONG_RUN) expectManyBuffers();
      for (const piece of this.#decoder.push(chunk)) this.#pieces.push(piece);
    } catch (error) {
      this.#failure = { error };
    }
  }

  async #next(): Promise<IteratorResult<Uint8Array>> {
    while (this.#pieces.length === 0) {
      if (this.#decoder.done) return { done: true, value: undefined };
      if (this.#failure) throw this.#failure.error;
      await this.#receive();
    }
    return { done: false, value: intact(this.#pieces.shift()!) };
  }
}
