import type { Executor } from "../execute/executor.ts";
import { extendExecutor } from "../execute/extension.ts";
import { hasNetwork } from "../host/connect.ts";
import { type Address, describeAddress, parseAddress, prefixOf } from "../protocol/address.ts";
import { authorizationOf, credentialIn } from "../protocol/credential.ts";
import { clientError } from "../stream/error.ts";
import { checkSettings, type NamesOf } from "../util/settings.ts";
import {
  type ClientTls,
  CONNECT_SETTINGS,
  type Destination,
  destinationOf,
  REMOTE_SETTINGS,
} from "./connect_options.ts";
import { executorOver, onFirstCall, type Remote, withFallback } from "./remote.ts";
import type { RemoteOptions, WireSettings } from "./remote_options.ts";
import type { Fetch } from "./send_fetch.ts";

/** Options for {@linkcode httpExecutor}. */
export interface HttpOptions extends RemoteOptions {
  /** The path of the commands. By default the path of the URL, or else `/api/v0`. */
  prefix?: string;
  /** Runs the call when nothing is listening. It is never used after a connection. */
  fallback?: Executor;
  /** `"kubo"` never asks for frames. By default the server's answer decides. */
  dialect?: "auto" | "kubo";
  /**
   * Sends requests through this, such as a handler or a service binding. It cannot
   * read the trailer in which a Go server reports a late error.
   */
  fetch?: Fetch;
  /** A private authority, or a certificate of the client's. */
  tls?: ClientTls;
  /**
   * The URL of an HTTP proxy, or `true` for the one that `HTTPS_PROXY` or `http_proxy` names.
   * Loopback, and the hosts in `NO_PROXY`, are reached directly.
   */
  proxy?: boolean | string | URL;
}

/**
 * An executor that calls a cmdstream or go-ipfs-cmds server. The address is a URL,
 * `host:port`, `unix:/path` or Kubo's `/ip4/…/tcp/…`.
 *
 * @example Usage
 * ```ts
 * import { command, createClient, createHandler, httpExecutor } from "@cmdstream/cmdstream";
 * import { assertEquals } from "@std/assert";
 *
 * const app = command({ run: () => "pong" });
 * const executor = httpExecutor("localhost:5001", { fetch: createHandler(app) });
 * assertEquals(await createClient(app, executor)().one(), "pong");
 * ```
 */
export function httpExecutor(address: string | URL, options: HttpOptions = {}): Executor {
  const own = { fallback: true, dialect: true, fetch: true } as const;
  const known: NamesOf<HttpOptions> = { ...REMOTE_SETTINGS, ...CONNECT_SETTINGS, ...own };
  checkSettings(options, known);
  const { dialect = "auto", extensions, fallback, fetch } = options;
  if (dialect !== "auto" && dialect !== "kubo") {
    throw new TypeError('Cannot use that dialect: want "auto" or "kubo"');
  }
  if (dialect === "kubo" && options.resume) {
    throw new TypeError("Cannot use resume in the Kubo dialect: it has no cursors");
  }
  const direct = !fetch && hasNetwork();
  const { to, settings } = destinationOf(httpAddress(address, direct), { options, direct });
  const framed = dialect !== "kubo";
  const usual = executorOver(httpRemote(to, { settings: { ...settings, framed }, direct, fetch }));
  const executor = fallback ? withFallback(usual, fallback) : usual;
  return extendExecutor(executor, { extensions, address: describeAddress(to) });
}

/** The way to the server at an address. With no settings, it needs none of the code for those. */
export function remoteAt(address: string | URL): Remote {
  const direct = hasNetwork();
  const parsed = httpAddress(address, direct);
  const { url } = parsed;
  const credential = credentialIn(url);
  const settings = { headers: credential && { authorization: authorizationOf(credential) } };
  return httpRemote({ ...parsed, prefix: prefixOf(url, undefined) }, { settings, direct });
}

function httpAddress(address: string | URL, direct: boolean): Address {
  const parsed = parseAddress(address, { direct });
  if (!parsed.url.protocol.startsWith("ws")) return parsed;
  throw clientError(
    `cannot use ${parsed.url.origin} for HTTP: a WebSocket needs socketExecutor or webSocketExecutor`,
  );
}

function httpRemote(
  to: Destination,
  { settings, direct, fetch }: { settings: WireSettings; direct: boolean; fetch?: Fetch },
): Remote {
  return onFirstCall(async () => {
    const [{ remoteOver }, send] = await Promise.all([
      import("./wire_call.ts"),
      direct
        ? import("./http1/send.ts").then(({ sendWithHttp1 }) => sendWithHttp1(to))
        : import("./send_fetch.ts").then(({ sendWithFetch }) => sendWithFetch(to, fetch)),
    ]);
    return remoteOver(send, settings);
  });
}
