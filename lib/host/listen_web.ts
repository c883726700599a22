import { pull, type Puller, streamOf } from "../util/iterate.ts";
import type { HttpRequest, Peer, Reply } from "./listen_types.ts";

/** A `Request` as an {@linkcode HttpRequest}. */
export class WebRequest implements HttpRequest {
  readonly method: string;
  readonly host: string | undefined;
  readonly target: string;
  readonly headers: Headers;
  #request: Request;
  #info: unknown;

  /** `info` is what the runtime passes after the request. Deno's tells who the peer is. */
  constructor(request: Request, { info, headers }: { info?: unknown; headers?: Headers } = {}) {
    // `new URL` would cost more than the rest of a small call.
    const { url } = request;
    const hostStart = url.indexOf("//") + 2;
    const pathStart = url.indexOf("/", hostStart);
    this.method = request.method;
    this.host = url.startsWith("http+unix:")
      ? undefined
      : url.slice(hostStart, pathStart < 0 ? undefined : pathStart);
    this.target = pathStart < 0 ? "/" : url.slice(pathStart);
    this.headers = headers ?? request.headers;
    this.#request = request;
    this.#info = info;
  }

  get body(): ReadableStream<Uint8Array> | null {
    return this.#request.body;
  }

  get signal(): AbortSignal {
    return this.#request.signal;
  }

  get peer(): Peer {
    const info = this.#info as { remoteAddr?: { hostname?: string } } | null | undefined;
    return { address: info?.remoteAddr?.hostname };
  }

  get fault(): string | undefined {
    return this.#request.bodyUsed ? BODY_TAKEN : undefined;
  }

  toWeb(): Request {
    return this.#request;
  }
}

/** The fault of a request that has passed through a body parser. */
export const BODY_TAKEN = "earlier middleware has read the body of the request";

/** Whether the body of a reply comes piece by piece. */
export function isStreamed(body: Reply["body"]): body is Puller<Uint8Array> {
  return typeof body === "object" && body !== null && !(body instanceof Uint8Array);
}

/** A reply as the web has it. */
export function toResponse(reply: Reply | Response): Response {
  if (!isReply(reply)) return reply;
  const { status, headers, body } = reply;
  return new Response(isStreamed(body) ? streamOf(body) : body, {
    status,
    // Only cookies cannot be joined into one line.
    headers: Array.isArray(headers["set-cookie"])
      ? Object.entries(headers).flatMap(([name, values]) =>
        [values].flat().map((value): [string, string] => [name, value])
      )
      : headers as Record<string, string>,
  });
}

/** Tells the two apart without `Response`, which Node takes 30 ms to load. */
export function isReply(reply: Reply | Response): reply is Reply {
  return !("bodyUsed" in reply);
}

/** A response as a reply. */
export function toReply(response: Reply | Response): Reply {
  if (isReply(response)) return response;
  const headers: Reply["headers"] = Object.fromEntries(response.headers);
  if (headers["set-cookie"]) headers["set-cookie"] = response.headers.getSetCookie();
  return { status: response.status, headers, body: response.body && pull(response.body) };
}
