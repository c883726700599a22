/**
 * Define a command once. Run it in this process, from a terminal or on a server,
 * with typed input, streamed output and streamed uploads. A call ends exactly once,
 * and its consumer sees success only if the command finished.
 *
 * This module uses web standards only, and loads in browsers and at the edge.
 *
 * ```ts
 * import { command, createClient, option } from "@cmdstream/cmdstream";
 * import { assertEquals } from "@std/assert";
 *
 * const app = command({
 *   options: { to: option.int({ default: 3 }) },
 *   *run({ options }) {
 *     for (let i = 1; i <= options.to; i++) yield i;
 *   },
 * });
 * assertEquals(await createClient(app)({ to: 2 }), [1, 2]);
 * ```
 *
 * @module
 */

// Streams and errors
export { type WithCursor, withCursor } from "./lib/stream/cursor.ts";
export type { Emitter, LengthOptions, RunEmitter } from "./lib/stream/emitter.ts";
export type { CommandErrorOptions, ErrorKind } from "./lib/stream/error.ts";
export type { Progress, ResponseHead } from "./lib/stream/events.ts";
export type { Limits } from "./lib/stream/limits.ts";
export { type ChannelEnds, createChannel, mergeResponses } from "./lib/stream/pipes.ts";
export type { CommandResponse, SplitResponse } from "./lib/stream/response.ts";
export type { ResponseListeners } from "./lib/stream/response_reader.ts";
export type { Duration } from "./lib/util/duration.ts";

// Files
export type {
  DirectoryEntry,
  Entry,
  EntryInfo,
  EntryInput,
  FileBody,
  FileEntry,
  FileInput,
  SymlinkEntry,
  Upload,
} from "./lib/files/entry.ts";
export { type FileTree, fileTree } from "./lib/files/file_tree.ts";
export type { ClientCertificate } from "./lib/host/listen_types.ts";

// Encodings
export type { Encoded, Encoding } from "./lib/encoding/encodings.ts";
export { parseJson, stringifyJson } from "./lib/encoding/json.ts";

// Defining commands
export {
  arg,
  type Argument,
  type ArgumentConfig,
  type ArgumentFactories,
  type FileArgumentConfig,
} from "./lib/command/argument.ts";
export type {
  CallContext,
  Column,
  Command,
  CommandSettings,
  Hints,
  Listing,
  Middleware,
  Route,
  Signature,
} from "./lib/command/command.ts";
export {
  command,
  type CommandDefinition,
  type RunContext,
  type RunContextWithErrors,
} from "./lib/command/definition.ts";
export type { DeclaredError } from "./lib/command/errors.ts";
export type { Invocation } from "./lib/command/invocation.ts";
export { lazy } from "./lib/command/lazy.ts";
export {
  type Completion,
  type ObjectConfig,
  type Option,
  option,
  type OptionConfig,
  type OptionFactories,
  type OptionType,
} from "./lib/command/option.ts";
export {
  type ByteStream,
  byteStream,
  encodersFor,
  type Output,
  type Rich,
  type Tagged,
  tagged,
  type Typed,
  typed,
  type TypeEncoders,
  type ValueType,
} from "./lib/command/output.ts";
export type { CommandRequest } from "./lib/command/request.ts";
export { rich } from "./lib/command/rich.ts";
export type { Schema } from "./lib/command/schema.ts";
export { loadTree, resolveCommand, walkCommands } from "./lib/command/tree.ts";
export { validateTree } from "./lib/command/validate.ts";
export type { TreeProblem } from "./lib/command/validate_command.ts";

// Running them
export type { EnvSource } from "./lib/execute/environment.ts";
export type { Executor } from "./lib/execute/executor.ts";
export type {
  ArrivingCall,
  Caller,
  EndedCall,
  Endpoint,
  EndpointHost,
  Extension,
  Program,
} from "./lib/execute/extension.ts";
export { type HostOptions, localExecutor, type LocalOptions } from "./lib/execute/local.ts";
export {
  RequestLog,
  type RequestLogEntry,
  type RequestLogOptions,
} from "./lib/execute/request_log.ts";

// Addresses, frames and sockets
export type { Credential } from "./lib/protocol/credential.ts";
export {
  emitterTo,
  type EmitterToOptions,
  responseFrom,
  type ResponseFromOptions,
  type WritingEmitter,
} from "./lib/protocol/pipes.ts";
export {
  type Connection,
  processConnection,
  webSocketConnection,
} from "./lib/protocol/socket/connection.ts";

// Servers
export type { Authenticate, Authenticated, AuthRequest, Grant } from "./lib/server/grants.ts";
export type { GuardOptions } from "./lib/server/guards.ts";
export { createHandler, type Handler, type HandlerOptions } from "./lib/server/handler.ts";
export { serveConnection, type ServeConnectionOptions } from "./lib/server/serve_connection.ts";
export type { HandlerSettings, ServiceOptions, ShutdownOptions } from "./lib/server/settings.ts";

// Clients
export { createClient } from "./lib/client/create_client.ts";
export * from "./lib/client/for_pages.ts";
export {
  type ReplayCall,
  ReplayLog,
  type ReplayLogOptions,
} from "./lib/client/resume/replay_log.ts";
