/** A Unix socket, a named pipe or a TCP port. */
export type Place = { path: string } | { hostname: string; port: number };

/** What a TLS client checks and shows. Certificates and keys are in PEM. */
export interface Tls {
  /** The name or the IP address that the server's certificate must have. */
  hostname: string;
  /** Authorities to trust beside the runtime's own. */
  ca?: string;
  cert?: string;
  key?: string;
}

/** An open connection. It takes one read and one write at a time. */
export interface Link {
  /** The next bytes, or null at the end. They are the reader's to keep. */
  read(): Promise<Uint8Array | null>;
  /** Writes every byte, and waits while the other side is behind. Then the buffer is free again. */
  write(bytes: Uint8Array): Promise<void>;
  /** Says whether it keeps the process alive, as it does at first. */
  hold(held: boolean): void;
  /** Ends it at once, and any read or write with it. It may be called twice. */
  close(): void;
}

/** Is given a function that ends a handshake, to call if nobody waits for it any longer. */
export type OnAbandon = (abandon: () => void) => void;

/** What a client needs of the operating system. */
export interface Network {
  /** Rejects with a {@linkcode ConnectError}. */
  connect(place: Place, options: { tls?: Tls; onAbandon: OnAbandon }): Promise<Link>;
  /** Starts TLS on a link of this network's, in which nothing is unread, and takes it over. */
  secure(link: Link, options: { tls: Tls; onAbandon: OnAbandon }): Promise<Link>;
  /** A variable. With `optional`, one that may not be read counts as unset. */
  env(name: string, options: { optional: boolean }): string | undefined;
  /** Calls back after a delay, unless the process has nothing else to do. Returns a way to call it off. */
  later(ms: number, callback: () => void): () => void;
}

/** Why there is no connection: nobody listens, the system forbids it, TLS failed, or else. */
export type ConnectFailure = "absent" | "denied" | "tls" | "other";

/** A failure to connect. */
export class ConnectError extends Error {
  readonly failure: ConnectFailure;

  constructor(failure: ConnectFailure, cause: unknown) {
    super((cause as Error | undefined)?.message || codesOf(cause).join(", "), { cause });
    this.failure = failure;
  }

  /** Sorts an error by its code, never by its words, which may quote a path. */
  static from(cause: unknown, otherwise: ConnectFailure = "other"): ConnectError {
    const codes = codesOf(cause);
    const any = (pattern: RegExp): boolean => codes.some((code) => pattern.test(code));
    if (any(/^(EACCES|EPERM)$/)) return new ConnectError("denied", cause);
    // `localhost` also stands for an IPv6 address, which a machine may not have.
    const absent = any(/^(ECONNREFUSED|ENOENT)$/) &&
      codes.every((code) =>
        /^E(CONNREFUSED|NOENT|ADDRNOTAVAIL|AFNOSUPPORT|NETUNREACH)$/.test(code)
      );
    if (absent) return new ConnectError("absent", cause);
    return new ConnectError(any(/^E(CONNRESET|PIPE|TIMEDOUT)$/) ? "other" : otherwise, cause);
  }
}

/** The code of an error, or those of each address that was tried. */
function codesOf(error: unknown): string[] {
  const { code, errors } = Object(error) as { code?: unknown; errors?: unknown[] };
  return errors?.length ? errors.flatMap(codesOf) : [String(code)];
}
