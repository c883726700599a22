/**
 * The exports that a page with no tree uses. mod.ts passes them on with a star. If a page took one
 * that mod.ts names, esbuild would make it download every module that mod.ts names and that some
 * lazy chunk uses, which is most of what defines and runs commands.
 */
export { isErrorOf } from "../command/errors.ts";
export { CommandError } from "../stream/error.ts";
export type { Client } from "./client_types.ts";
export type { ClientTls, WebSocketOptions } from "./connect_options.ts";
export { httpExecutor, type HttpOptions } from "./http_executor.ts";
export type { CallOptions } from "./launch.ts";
export {
  createRemoteClient,
  createUntypedClient,
  type Target,
  type UntypedClient,
  type UntypedInput,
} from "./remote_client.ts";
export type { RemoteOptions, ResumeOptions } from "./remote_options.ts";
export {
  reconnectingExecutor,
  type SocketExecutor,
  socketExecutor,
  webSocketExecutor,
} from "./socket_executor.ts";
