import type { Carrier } from "../protocol/socket/carrier.ts";
import { type Bytes, utf8 } from "../util/bytes.ts";
import { atMost, deferred } from "../util/turn.ts";
import type { IncomingCall } from "./incoming.ts";
import { serveOn } from "./read_connection.ts";
import type { Service } from "./service.ts";

/** How long the last frames get to reach their clients. */
const FAREWELL_MS = 1000;

/** The WebSockets that a server has open. */
export class WebSockets {
  #service: Service;
  /** Each has its own signal, since Node warns of a leak at the eleventh listener on one. */
  #open = new Map<AbortController, Promise<void>>();
  #closed = false;

  constructor(service: Service) {
    this.#service = service;
  }

  /** Answers the calls on a socket until it closes. */
  serve(socket: WebSocket, from: IncomingCall["from"]): void {
    const end = new AbortController();
    if (this.#closed) end.abort();
    const served = serveOn(this.#service, carrierOn(socket), {
      signal: end.signal,
      from,
    });
    this.#open.set(end, served);
    served.then(() => this.#open.delete(end));
  }

  /** Closes them all. */
  close(): Promise<void> {
    this.#closed = true;
    for (const end of this.#open.keys()) end.abort();
    return atMost(FAREWELL_MS, Promise.all(this.#open.values()));
  }
}

/** A WebSocket cannot be held back either way. The protocol's own flow control bounds it. */
function carrierOn(socket: WebSocket): Carrier {
  const ended = deferred<void>();
  const close = (): undefined => void socket.close();
  return {
    read(take): Promise<void> {
      socket.binaryType = "arraybuffer";
      socket.addEventListener("message", ({ data }) => {
        take(typeof data === "string" ? utf8(data) : new Uint8Array(data));
      });
      for (const type of ["error", "close"]) socket.addEventListener(type, () => ended.resolve());
      return ended.promise;
    },
    write(chunk): undefined {
      if (socket.readyState !== 1) throw new Error("the WebSocket is closed");
      socket.send(chunk as Bytes);
    },
    close,
    release(): void {
      close();
      ended.resolve();
    },
  };
}
