import { clientError } from "../stream/error.ts";
import { quote } from "../util/words.ts";

/** The path under which commands are served unless another is set. */
export const DEFAULT_PREFIX = "/api/v0";

/** Where a server is. */
export interface Address {
  /** Scheme, host and port, any path prefix and any credentials. */
  url: URL;
  /** The Unix socket to use in place of the URL's host. */
  socketPath?: string;
}

const MULTIADDR =
  /^\/(ip4|ip6|dns[46]?)\/([^/]+)\/tcp\/(\d+)(\/https|\/tls(?:\/http)?|\/http)?\/?$/;

/**
 * Reads a URL, `host:port`, a loopback port, `unix:/path`, or Kubo's `/ip4/…/tcp/…` and `/unix/…`.
 * `direct` is whether this library opens the sockets.
 */
export function parseAddress(given: string | URL, { direct = true } = {}): Address {
  const text = String(given).trim();
  const unix = /^(?:unix:(?:\/\/)?|\/unix(?=\/))(.+)$/s.exec(text);
  if (unix && !direct) throw clientError("cannot reach a Unix socket with fetch");
  if (unix) return { url: new URL("http://localhost"), socketPath: unix[1] };

  let href = /^[a-z][\w+.-]*:\/\//i.test(text) ? text : `http://${text}`;
  const [, family, host, port, layer] = MULTIADDR.exec(text) ?? [];
  if (family) {
    const scheme = layer && layer !== "/http" ? "https" : "http";
    href = `${scheme}://${family === "ip6" ? `[${host}]` : host}:${port}`;
  } else if (/^:?\d+$/.test(text)) href = `http://127.0.0.1:${text.replace(":", "")}`;

  // A URL drops tabs and line ends, and so would join two addresses into a third.
  const usable = (family || !text.startsWith("/")) && !/[\t\r\n]/.test(text);
  const url = usable ? tryUrl(href) : undefined;
  if (url && /^(https?|wss?):$/.test(url.protocol) && !url.search && !url.hash) return { url };
  throw clientError(
    `cannot use the address ${
      quote(withoutSecrets(text))
    }: want a URL, host:port, unix:/path or /ip4/…/tcp/…`,
  );
}

/** An address with nothing left that could be a credential or a query. */
export function withoutSecrets(text: string): string {
  const scheme = /^[a-z][\w+.-]*:\/\//i.exec(text)?.[0] ?? "";
  const start = Math.max(scheme.length, text.lastIndexOf("@") + 1);
  // Where the last @ is inside the query, so is all that follows it.
  if (/[?#]/.test(text.slice(0, start))) return `${scheme}…`;
  return scheme + text.slice(start).replace(/([?#]).*/s, "$1…");
}

function tryUrl(href: string): URL | undefined {
  try {
    return new URL(href);
  } catch {
    return undefined;
  }
}

/** A prefix with one slash in front and none behind, or an empty one, as a URL has it. */
export function normalizePrefix(prefix: string): string {
  return prefix.split("/").filter(Boolean).map((part) =>
    `/${part.replace(/[^!-~]+|[?#]/g, encodeURIComponent)}`
  ).join("");
}

/** How messages refer to an address. It holds no credentials. */
export function describeAddress({ url, socketPath }: Address): string {
  return socketPath ? `unix:${socketPath}` : url.origin;
}

/** Whether a URL's scheme asks for TLS. */
export function isSecure({ protocol }: URL): boolean {
  return protocol === "https:" || protocol === "wss:";
}

/** The path of the commands: the one given, or else the URL's, or else the usual one. */
export function prefixOf({ pathname }: URL, given: string | undefined): string {
  return normalizePrefix(given ?? (pathname === "/" ? DEFAULT_PREFIX : pathname));
}

/** Whether a host name, as a URL has it, can only mean this machine. */
export function isLoopback(hostname: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** The path, under the prefix, of the tree's manifest. No command can have it. */
export const MANIFEST_PATH = "_manifest";
