import type { ClientTls } from "../client/connect_options.ts";
import { httpExecutor, type HttpOptions } from "../client/http_executor.ts";
import { onFirstCall, withFallback } from "../client/remote.ts";
import { CLI_OPTIONS } from "../command/built_in_options.ts";
import type { Executor } from "../execute/executor.ts";
import type { Io } from "../host/process_types.ts";
import { isSecure, parseAddress } from "../protocol/address.ts";
import { credentialIn, parseCredential } from "../protocol/credential.ts";
import { clientError } from "../stream/error.ts";
import { quote } from "../util/words.ts";

/** How a command line reaches its daemon. */
export interface Daemon {
  address: string;
  options: Omit<HttpOptions, "fallback">;
  /** The text of `--api-auth`. */
  auth: string | undefined;
  /** What runs the command if nobody listens at the address. */
  fallback?: Executor;
}

/** The variables that name PEM files. */
const TLS_VARIABLES = {
  ca: "CMDSTREAM_API_CA",
  cert: "CMDSTREAM_API_CERT",
  key: "CMDSTREAM_API_CERT_KEY",
} as const;

/** The executor for a daemon, over HTTP or a WebSocket. The user's settings win over the program's. */
export function daemonExecutor({ address, options, auth, fallback }: Daemon, io: Io): Executor {
  const { url } = parseAddress(address);
  const env = (name: string): string | undefined => io.env(name, { optional: true }) || undefined;
  const text = auth ?? env(CLI_OPTIONS["api-auth"]!.env!);
  const credential = text ? parseCredential(text) : credentialIn(url);
  const remote = onFirstCall(async (): Promise<Executor> => {
    const settings: HttpOptions = {
      ...options,
      ...credential && { auth: credential, getAuth: undefined },
      // One program may be pointed at a secure daemon and at a local one.
      tls: isSecure(url) ? { ...options.tls, ...await tlsFrom(env) } : undefined,
      proxy: proxyFrom(env("CMDSTREAM_API_PROXY")) ?? options.proxy,
    };
    if (!url.protocol.startsWith("ws")) return httpExecutor(address, settings);
    const { webSocketExecutor } = await import("../client/socket_executor.ts");
    const { dialect: _, fetch: __, ...rest } = settings;
    return {
      async execute(request, out): Promise<void> {
        const executor = webSocketExecutor(address, rest);
        await executor.execute(request, out).finally(() => void executor.close());
      },
    };
  });
  return fallback ? withFallback(remote, fallback) : remote;
}

function proxyFrom(text: string | undefined): boolean | string | undefined {
  return text === "env" || (text !== "none" && text);
}

async function tlsFrom(env: (name: string) => string | undefined): Promise<ClientTls> {
  const tls: Record<string, string> = {};
  for (const [setting, variable] of Object.entries(TLS_VARIABLES)) {
    const path = env(variable);
    if (path === undefined) continue;
    const { readText } = await import("../files/disk_file.ts");
    if ((tls[setting] = readText(path)).includes("-----BEGIN ")) continue;
    throw clientError(`${variable} names ${quote(path)}, which is not a PEM file`);
  }
  // As for curl, one file may hold both.
  if (tls.cert?.includes("PRIVATE KEY-----")) tls.key ??= tls.cert;
  if (!tls.cert === !tls.key) return tls;
  throw clientError(`want both ${TLS_VARIABLES.cert} and ${TLS_VARIABLES.key}, or neither`);
}
