import type { Command } from "../command/command.ts";
import type { EnvSetting, NoEnvNeeded, OptionsParameter } from "../execute/environment.ts";
import type { Root } from "../execute/local.ts";
import type { Reply } from "../host/listen_types.ts";
import { isReply, isStreamed, toResponse, WebRequest } from "../host/listen_web.ts";
import { unshared } from "../stream/chunks.ts";
import { checkSettings } from "../util/settings.ts";
import { Front } from "./front.ts";
import type { IncomingCall } from "./incoming.ts";
import {
  graceOf,
  HANDLER_SETTINGS,
  type HandlerSettings,
  type ShutdownOptions,
} from "./settings.ts";

export type { HandlerSettings, ShutdownOptions } from "./settings.ts";

/** Options for {@linkcode createHandler}. */
export type HandlerOptions<Tree extends Command> = HandlerSettings & EnvSetting<Tree>;

/** Serves a tree, on any host that turns a `Request` into a `Response`. */
export interface Handler {
  /**
   * Answers a request, in the dialect that it asks for. A Worker passes its `context`, which then
   * keeps the call alive until the command has cleaned up.
   */
  (request: Request, bindings?: unknown, context?: unknown): Promise<Response>;
  /**
   * Applies the host and origin checks alone, and returns the refusal if there is
   * one. Call it before upgrading a request to a WebSocket.
   */
  guard(request: Request): Promise<Response> | undefined;
  /** Refuses new calls, waits for the running ones, then ends the rest with an error. */
  shutdown(options?: ShutdownOptions): Promise<void>;
}

/** Where a handler keeps its service, for the transports beside HTTP. */
export const SERVICE: unique symbol = Symbol.for("cmdstream.service");

/**
 * Makes the HTTP handler for a tree. It speaks the Kubo RPC protocol, and the
 * framed one to clients that ask for it.
 *
 * @example Usage
 * ```ts
 * import { command, createHandler } from "@cmdstream/cmdstream";
 * import { assertEquals } from "@std/assert";
 *
 * const handler = createHandler(command({
 *   commands: { ping: command({ run: () => "pong" }) },
 * }));
 * const request = new Request("http://localhost/api/v0/ping", { method: "POST" });
 * assertEquals(await (await handler(request)).json(), "pong");
 * ```
 */
export function createHandler<Tree extends Command>(
  this: NoEnvNeeded<EnvSetting<NoInfer<Tree>>>,
  tree: Root<Tree>,
): Handler;
/** The same, with an environment or other settings. */
export function createHandler<Tree extends Command>(
  tree: Root<Tree>,
  ...options: OptionsParameter<HandlerOptions<NoInfer<Tree>>>
): Handler;
export function createHandler<Tree extends Command>(
  tree: Root<Tree>,
  ...options: OptionsParameter<HandlerOptions<NoInfer<Tree>>>
): Handler {
  checkSettings(options[0], HANDLER_SETTINGS);
  return handlerFor(tree, options[0] ?? {});
}

/** {@linkcode createHandler} with no types to check. */
export function handlerFor(tree: Command, options: HandlerSettings & { env?: unknown }): Handler {
  const front = new Front(tree, options);
  front.started.catch(console.error);
  const handle = (request: Request, info?: unknown, context?: unknown): Promise<Response> =>
    front.answer(new WebRequest(request, { info }), context as IncomingCall["context"])
      .then(toOwnResponse);
  return Object.assign(handle, {
    [SERVICE]: front.service,
    guard: (request: Request) => front.guard(new WebRequest(request))?.then(toResponse),
    shutdown: (options: ShutdownOptions = {}) => front.shutdown(graceOf(options)),
  });
}

/** Whoever reads a handler's response may transfer its chunks, so no two of them share a buffer. */
function toOwnResponse(reply: Reply | Response): Response {
  if (!isReply(reply) || !isStreamed(reply.body)) return toResponse(reply);
  const { body } = reply;
  return toResponse({
    ...reply,
    body: {
      async next(): Promise<IteratorResult<Uint8Array, unknown>> {
        const result = await body.next();
        return result.done ? result : { value: unshared(result.value) };
      },
      atHand: () => body.atHand?.().map(unshared) ?? [],
      release: (reason) => body.release(reason),
    },
  });
}
