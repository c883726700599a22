import type { Executor } from "../execute/executor.ts";
import { FRAMED } from "../frames/protocol.ts";
import { type Send, unreachable } from "../http/wire.ts";
import { bodyChunks } from "../http/wire_body.ts";
import { REMOTE_SETTINGS, type RemoteOptions, wireExecutor } from "../http/wire_executor.ts";
import { utf8 } from "../stream/bytes.ts";
import { CommandError, ignore } from "../stream/error.ts";
import { resolveLimits } from "../stream/limits.ts";
import { checkSettings } from "../stream/settings.ts";
import type { Connection } from "./connection.ts";
import { Multiplexer, type Opening } from "./multiplexer.ts";

/** An executor that owns a connection. */
export interface SocketExecutor extends Executor, AsyncDisposable {
  /** Resolves when the connection has ended, from either side. */
  readonly closed: Promise<void>;
  /** Ends the connection. Calls that are still running end with an error. */
  close(): Promise<void>;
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
  const multiplexer = new Multiplexer(connection, { limits: resolveLimits(options.limits) });
  let nextId = 0;
  const send: Send = (request) => {
    const { error } = multiplexer;
    if (error !== undefined) {
      return Promise.reject(
        error instanceof CommandError ? error : unreachable("the server", error),
      );
    }
    const opening: Opening = { version: 1, target: request.target, headers: request.headers };
    const lane = multiplexer.lane(nextId++ >>> 0, utf8(JSON.stringify(opening)));
    request.signal.addEventListener("abort", () => lane.close());
    // The upload stays untouched for a fallback until the connection is known to work.
    // A failed read has stopped the call, and a broken lane shows in the answer.
    multiplexer.opened.then(() => lane.broken ? undefined : lane.send(bodyChunks(request))).catch(
      ignore,
    );
    return Promise.resolve({
      status: 200,
      header: (name) => name === "content-type" ? FRAMED : undefined,
      body: lane,
    });
  };
  const close = (): Promise<void> => {
    multiplexer.close(new Error("it was closed on this side"));
    return multiplexer.closed;
  };
  return {
    ...wireExecutor(send, { ...options, framed: true }),
    closed: multiplexer.closed,
    close,
    [Symbol.asyncDispose]: close,
  };
}
