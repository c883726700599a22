import type { Executor } from "../execute/executor.ts";
import { extendExecutor } from "../execute/extension.ts";
import { hasNetwork } from "../host/connect.ts";
import { describeAddress, parseAddress } from "../protocol/address.ts";
import type { Connection } from "../protocol/socket/connection.ts";
import { checkSettings } from "../util/settings.ts";
import { ignore } from "../util/turn.ts";
import {
  CONNECT_SETTINGS,
  destinationOf,
  REMOTE_SETTINGS,
  type WebSocketOptions,
  wireSettingsOf,
} from "./connect_options.ts";
import { executorOver, onFirstCall } from "./remote.ts";
import type { RemoteOptions, WireSettings } from "./remote_options.ts";
import type { Connect } from "./socket/session.ts";

/** An executor that owns a connection. */
export interface SocketExecutor extends Executor, AsyncDisposable {
  /** Resolves when the connection has ended, from either side, and no other will be made. */
  readonly closed: Promise<void>;
  /** Ends the connection. Calls that are still running end with an error. */
  close(): Promise<void>;
}

/**
 * An executor that calls a server over a connection which it makes for its first call, and makes
 * again for the next call after that one has ended. A resumable call goes on over the new one.
 *
 * @example Usage
 * ```ts
 * import { reconnectingExecutor } from "@cmdstream/cmdstream";
 *
 * await using executor = reconnectingExecutor(() => Deno.connect({ port: 5002 }));
 * ```
 */
export function reconnectingExecutor(
  connect: () => Connection | Promise<Connection>,
  options: RemoteOptions = {},
): SocketExecutor {
  checkSettings(options, REMOTE_SETTINGS);
  return executorOn(() => connect(), { options, settings: wireSettingsOf(options) });
}

/**
 * An executor that calls a server over any two-way byte stream. Calls run at the
 * same time, and a slow reader holds back only its own.
 *
 * @example Usage
 * ```ts
 * import {
 *   command,
 *   createClient,
 *   createHandler,
 *   serveConnection,
 *   socketExecutor,
 * } from "@cmdstream/cmdstream";
 * import { assertEquals } from "@std/assert";
 *
 * const app = command({ run: () => "pong" });
 * const [up, down] = [new TransformStream(), new TransformStream()];
 * serveConnection(createHandler(app), { readable: up.readable, writable: down.writable });
 * await using executor = socketExecutor({ readable: down.readable, writable: up.writable });
 * assertEquals(await createClient(app, executor)().one(), "pong");
 * ```
 */
export function socketExecutor(
  connection: Connection,
  options: RemoteOptions = {},
): SocketExecutor {
  checkSettings(options, REMOTE_SETTINGS);
  const settings = wireSettingsOf(options);
  if (options.resume) {
    throw new TypeError("Cannot use resume on one connection: use reconnectingExecutor");
  }
  return executorOn(connection, { options, settings: { ...settings, resume: false } });
}

/**
 * An executor that calls a server over a WebSocket, on any runtime. It connects for its first
 * call, and again for the next call after the connection has ended.
 *
 * @example Usage
 * ```ts
 * import { command, createClient, webSocketExecutor } from "@cmdstream/cmdstream";
 * import { serve } from "@cmdstream/cmdstream/host";
 * import { assertEquals } from "@std/assert";
 *
 * const app = command({ run: () => "pong" });
 * await using server = serve(app, { listen: "127.0.0.1:0" });
 * await using executor = webSocketExecutor(server.url);
 * assertEquals(await createClient(app, executor)().one(), "pong");
 * ```
 */
export function webSocketExecutor(
  address: string | URL,
  options: WebSocketOptions = {},
): SocketExecutor {
  checkSettings(options, { ...REMOTE_SETTINGS, ...CONNECT_SETTINGS });
  const direct = hasNetwork();
  const parsed = parseAddress(address, { direct });
  const url = new URL(parsed.url.href.replace(/^http/, "ws"));
  const { to, settings } = destinationOf({ ...parsed, url }, { options, direct });
  const connect: Connect = async (onAbandon) => {
    if (direct) {
      const { openWebSocket } = await import("./socket/web_socket.ts");
      return await openWebSocket(to, { settings, onAbandon });
    }
    const { webSocketConnection } = await import("../protocol/socket/connection.ts");
    return webSocketConnection(new WebSocket(url.origin + to.prefix));
  };
  return executorOn(connect, { options, settings, address: describeAddress(to) });
}

function executorOn(
  source: Connection | Connect,
  { options, settings, address }: {
    options: RemoteOptions;
    settings: WireSettings;
    address?: string;
  },
): SocketExecutor {
  const session = import("./socket/session.ts").then(({ openSession }) =>
    openSession(source, settings.limits!)
  );
  // A session that cannot start fails each call.
  const closed = session.then((it) => it.closed, ignore);
  const close = (): Promise<void> => session.then((it) => it.close(), ignore).then(() => closed);
  const usual = executorOver(onFirstCall(async () => {
    const loading = [import("./wire_call.ts"), session] as const;
    const [{ remoteOver }, { send, onFailure }] = await Promise.all(loading);
    return remoteOver(send, { ...settings, onFailure });
  }));
  const executor = extendExecutor(usual, { extensions: options.extensions, address });
  const execute = executor === usual ? usual.execute : executor.execute.bind(executor);
  return { execute, closed, close, [Symbol.asyncDispose]: close };
}
