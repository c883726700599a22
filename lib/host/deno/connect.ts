import { ConnectError, type Link, type Network, type OnAbandon } from "../connect_types.ts";

/** A buffer grows while reads fill it. With larger ones, more pile up between collections. */
const SMALLEST_BUFFER = 4 * 1024;
const LARGEST_BUFFER = 128 * 1024;

class DenoLink implements Link {
  readonly conn: Deno.Conn;
  #buffer = new Uint8Array();
  #bufferSize = SMALLEST_BUFFER;
  #closed = false;

  constructor(conn: Deno.Conn) {
    this.conn = conn;
  }

  // What is read is handed on and never overwritten, so each read takes the buffer's unused rest.
  async read(): Promise<Uint8Array | null> {
    if (this.#buffer.length < this.#bufferSize / 8) this.#buffer = new Uint8Array(this.#bufferSize);
    const buffer = this.#buffer;
    const count = await this.conn.read(buffer);
    if (count === null) return null;
    if (count === this.#bufferSize) this.#bufferSize = Math.min(count * 4, LARGEST_BUFFER);
    this.#buffer = buffer.subarray(count);
    return buffer.subarray(0, count);
  }

  async write(bytes: Uint8Array): Promise<void> {
    let at = await this.conn.write(bytes);
    while (at < bytes.length) at += await this.conn.write(bytes.subarray(at));
  }

  hold(held: boolean): void {
    if (held) this.conn.ref();
    else this.conn.unref();
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.conn.close();
  }
}

async function shakeHands(conn: Deno.TlsConn, onAbandon: OnAbandon): Promise<Link> {
  const link = new DenoLink(conn);
  let shaking = true;
  onAbandon(() => shaking && link.close());
  try {
    await conn.handshake();
    return link;
  } catch (cause) {
    link.close();
    throw ConnectError.from(cause, cause instanceof Deno.errors.UnexpectedEof ? "other" : "tls");
  } finally {
    shaking = false;
  }
}

/** Deno's own sockets. */
export const network: Network = {
  async connect(place, { tls, onAbandon }): Promise<Link> {
    let conn;
    try {
      if ("path" in place) return new DenoLink(await Deno.connect({ transport: "unix", ...place }));
      // With no `signal`: Deno leaks a socket that connects just as its signal fires.
      if (!tls?.cert) (conn = await Deno.connect(place)).setNoDelay(true);
      else conn = await Deno.connectTls({ ...place, ...tls, caCerts: tls.ca ? [tls.ca] : [] });
    } catch (cause) {
      const badPem = cause instanceof Deno.errors.InvalidData;
      throw ConnectError.from(cause, badPem ? "tls" : "other");
    }
    if ("handshake" in conn) return await shakeHands(conn, onAbandon);
    const link = new DenoLink(conn);
    return tls ? await network.secure(link, { tls, onAbandon }) : link;
  },

  async secure(link, { tls: { hostname, ca }, onAbandon }): Promise<Link> {
    const tcp = (link as DenoLink).conn as Deno.TcpConn;
    const conn = await Deno.startTls(tcp, { hostname, caCerts: ca ? [ca] : [] }).catch((cause) => {
      tcp[Symbol.dispose]();
      throw new ConnectError("tls", cause);
    });
    return await shakeHands(conn, onAbandon);
  },

  env(name, { optional }): string | undefined {
    const asks = optional &&
      Deno.permissions.querySync({ name: "env", variable: name }).state !== "granted";
    return asks ? undefined : Deno.env.get(name);
  },

  later(ms, callback): () => void {
    const timer = setTimeout(callback, ms);
    Deno.unrefTimer(timer);
    return () => clearTimeout(timer);
  },
};
