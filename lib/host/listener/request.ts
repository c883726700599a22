import type { IncomingMessage, ServerResponse } from "node:http";
import type { TLSSocket } from "node:tls";
import { streamOf } from "../../util/iterate.ts";
import { NamedHeaders } from "../listen_headers.ts";
import type { ClientCertificate, HttpRequest, Peer } from "../listen_types.ts";
import { BODY_TAKEN } from "../listen_web.ts";
import { hasBody, isTaken, MessageBody } from "./body.ts";

const FORWARDED = /^(via|forwarded|x-forwarded-.*|x-real-ip)$/;

/** A request to a `node:http` server. */
export class NodeRequest implements HttpRequest {
  readonly method: string;
  readonly host: string | undefined;
  readonly target: string;
  readonly headers: Headers;
  #message: IncomingMessage;
  #response: ServerResponse | undefined;
  #body: MessageBody | undefined;
  #signal: AbortSignal | undefined;

  /** `target` stands in for the message's own, which a framework may have changed. */
  constructor(
    message: IncomingMessage,
    { response, target = message.url! }: { response?: ServerResponse; target?: string } = {},
  ) {
    this.#message = message;
    this.#response = response;
    this.method = message.method!;
    this.headers = new NamedHeaders(message.headers);
    // A request may name a whole URL, whose host then counts.
    const whole = target[0] === "/" ? null : /^https?:\/\/([^/?]*)\/?(.*)$/is.exec(target);
    this.target = escapeBytes(whole ? `/${whole[2]}` : target);
    this.host = isLocalSocket(message) ? undefined : whole?.[1] ?? message.headers.host;
  }

  get body(): MessageBody | null {
    return hasBody(this.#message) ? this.#body ??= new MessageBody(this.#message) : null;
  }

  get fault(): string | undefined {
    const message = this.#message;
    return !this.#body && hasBody(message) && isTaken(message) ? BODY_TAKEN : undefined;
  }

  get signal(): AbortSignal {
    if (this.#signal) return this.#signal;
    const gone = new AbortController();
    const response = this.#response;
    const check = (): void => {
      if (!response?.writableEnded) gone.abort();
    };
    if (response?.destroyed || this.#message.socket.destroyed) check();
    else response?.once("close", check);
    return this.#signal = gone.signal;
  }

  get peer(): Peer {
    const socket = this.#message.socket as TLSSocket;
    return { address: socket.remoteAddress || undefined, certificate: certificateOf(socket) };
  }

  get trailer(): HttpRequest["trailer"] {
    const response = this.#response;
    if (!response || !takesTrailers(this.#message)) return undefined;
    const fields: Record<string, string> = {};
    return (name, value) => response.addTrailers(Object.assign(fields, { [name]: value }));
  }

  toWeb(): Request {
    const { method, signal } = this;
    const scheme = (this.#message.socket as TLSSocket).encrypted ? "https" : "http";
    const body = method === "GET" || method === "HEAD" ? null : this.body;
    return new Request(`${scheme}://${this.host ?? "localhost"}${this.target}`, {
      method,
      signal,
      headers: [...this.headers],
      ...body && { body: streamOf(body), duplex: "half" },
    });
  }

  /** Stops reading the body, if that has begun. */
  release(): void {
    this.#body?.release();
  }
}

/** Node reads each byte of a URL as one character. curl sends UTF-8 as it is. */
function escapeBytes(target: string): string {
  return target.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`);
}

/** It asks the server, since a socket that has closed has no address either. */
function isLocalSocket({ socket }: IncomingMessage): boolean {
  const { server } = socket as { server?: { address(): unknown } };
  if (!server) return false;
  let local = localServers.get(server);
  if (local === undefined) localServers.set(server, local = typeof server.address() === "string");
  return local;
}

const localServers = /* @__PURE__ */ new WeakMap<object, boolean>();

function certificateOf(socket: TLSSocket): ClientCertificate | undefined {
  if (!socket.authorized) return;
  const { subject, subjectaltname, fingerprint256 } = socket.getPeerCertificate?.() ?? {};
  if (!fingerprint256) return;
  return { subject: { ...subject }, subjectAltName: subjectaltname, fingerprint: fingerprint256 };
}

/**
 * Whether a trailer would reach the client. A proxy may drop it, and so must say that it takes
 * them. nginx leaves no mark, but puts headers of its own before the client's `User-Agent`.
 */
function takesTrailers({ method, httpVersion, headers, rawHeaders }: IncomingMessage): boolean {
  if (httpVersion !== "1.1" || method === "HEAD") return false;
  if (/\btrailers\b/i.test(String(headers.te))) return true;
  return rawHeaders[2]?.toLowerCase() === "user-agent" &&
    !Object.keys(headers).some((name) => FORWARDED.test(name));
}
