import type { Network } from "../host/connect_types.ts";
import { type Address, describeAddress, isSecure, prefixOf } from "../protocol/address.ts";
import { authorizationOf, type Credential, credentialIn } from "../protocol/credential.ts";
import { CommandError } from "../stream/error.ts";
import { resolveLimits } from "../stream/limits.ts";
import { checkSettings, type NamesOf } from "../util/settings.ts";
import { messageOf } from "../util/words.ts";
import { headersOf } from "./remote.ts";
import type { RemoteOptions, ResumeOptions, WireSettings } from "./remote_options.ts";

/** Whom a client trusts, and who it says it is. Each is the text of a PEM file. */
export interface ClientTls {
  /** Authorities to trust beside the runtime's own. */
  ca?: string;
  /** The client's certificate, for a server that wants one. */
  cert?: string;
  /** The private key of that certificate. */
  key?: string;
}

/** Options for {@linkcode webSocketExecutor}. */
export interface WebSocketOptions extends RemoteOptions {
  /** The path of the commands. By default the path of the URL, or else `/api/v0`. */
  prefix?: string;
  /** A private authority, or a certificate of the client's. */
  tls?: ClientTls;
  /**
   * The URL of an HTTP proxy, or `true` for the one that `HTTPS_PROXY` or `http_proxy` names.
   * Loopback, and the hosts in `NO_PROXY`, are reached directly.
   */
  proxy?: boolean | string | URL;
}

/** The names of the settings of any executor that calls a server. */
export const REMOTE_SETTINGS: NamesOf<RemoteOptions> = {
  auth: true,
  getAuth: true,
  headers: true,
  limits: true,
  resume: true,
  extensions: true,
};

const RESUME_SETTINGS: NamesOf<ResumeOptions> = { attempts: true, delay: true, maxDelay: true };

/** The names of the settings that say how to reach a server. */
export const CONNECT_SETTINGS: NamesOf<Omit<WebSocketOptions, keyof RemoteOptions>> = {
  prefix: true,
  tls: true,
  proxy: true,
};

/** A server, and how to reach it. */
export interface Destination extends Address, Pick<WebSocketOptions, "tls" | "proxy"> {
  prefix: string;
  /** The sockets to use, if not the runtime's usual ones. */
  network?: Network;
}

const TLS_SETTINGS: NamesOf<ClientTls> = { ca: true, cert: true, key: true };

/**
 * Joins an address and the settings of its executor, and refuses any that would have no effect.
 * `direct` is whether this library opens the sockets.
 */
export function destinationOf(
  address: Address,
  { options, direct }: { options: WebSocketOptions; direct: boolean },
): { to: Destination; settings: WireSettings } {
  const { tls, proxy, getAuth } = options;
  const to = { ...address, prefix: prefixOf(address.url, options.prefix), tls, proxy };
  const auth = options.auth ?? (getAuth ? undefined : credentialIn(to.url));
  const settings = wireSettingsOf({ ...options, auth });
  checkReach(to, direct);
  return { to, settings };
}

/** Refuses bad settings at once, since the code that uses them loads only with the first call. */
export function wireSettingsOf(options: RemoteOptions): WireSettings {
  const { auth, getAuth, resume } = options;
  if (auth && getAuth) throw new TypeError("Cannot use both auth and getAuth");
  const signature = auth && { authorization: authorizationOf(auth) };
  const headers = { ...headersOf(options.headers), ...signature };
  const limits = resolveLimits(options.limits);
  checkSettings(resume || {}, RESUME_SETTINGS);
  for (const [name, value = 1] of Object.entries(resume || {})) {
    if (!(value > 0)) throw new RangeError(`Cannot set resume.${name} to ${value}: want above 0`);
  }
  return { headers, limits, resume, sign: getAuth && (() => authorizationFrom(getAuth)) };
}

/** A failure here must not pass for one of the call itself, such as a daemon that is down. */
async function authorizationFrom(getAuth: () => Credential | Promise<Credential>): Promise<string> {
  try {
    return authorizationOf(await getAuth());
  } catch (cause) {
    const message = `cannot get a credential: ${messageOf(cause)}`;
    throw new CommandError(message, { code: "ERR_CREDENTIAL", cause });
  }
}

function checkReach(to: Destination, direct: boolean): void {
  const { tls = {}, proxy } = to;
  const refuse = (name: string, why: string): never => {
    throw new TypeError(`Cannot use ${name}: ${why}`);
  };
  checkSettings(tls, TLS_SETTINGS);
  if (proxy && !direct) refuse("proxy", "the runtime makes the connections here");
  for (const [name, pem] of Object.entries(tls)) {
    if (pem === undefined) continue;
    if (!direct) refuse("tls", "the runtime makes the connections here");
    if (!isSecure(to.url)) refuse("tls", `${describeAddress(to)} is neither https nor wss`);
    if (typeof pem !== "string" || !pem.includes("-----BEGIN ")) {
      refuse(`tls.${name}`, "want the text of a PEM file");
    }
  }
  if (!tls.cert !== !tls.key) refuse("tls", "want both cert and key, or neither");
}
