import type { Emitter } from "../stream/emitter.ts";
import type { Route } from "./command.ts";

/**
 * The input of a call, as hooks and encoders see it. They may run far from the
 * command, so they get no uploads, streamed arguments or environment.
 */
export interface Invocation<
  Args = Readonly<Record<string, unknown>>,
  Options = Readonly<Record<string, unknown>>,
> {
  /** The names that lead from the root to the command. */
  readonly path: readonly string[];
  /** The arguments, by name. */
  readonly args: Args;
  /** The options, own and inherited, by long name. */
  readonly options: Options;
}

/** A call as middleware sees it. */
export interface CallContext<
  Args = Readonly<Record<string, unknown>>,
  Options = Readonly<Record<string, unknown>>,
> extends Invocation<Args, Options> {
  /** The command and where it stands in its tree. */
  readonly route: Route;
  /** Fires when the call is cancelled, times out or loses its connection. */
  readonly signal: AbortSignal;
  /** The headers of the request. */
  readonly headers: Headers;
  /** The `name` of the credential that the server accepted, if any. */
  readonly identity: string | undefined;
  /** Whether the call came in through a server. */
  readonly remote: boolean;
}

/** A call as `run` sees it. */
export interface RunContext<Args, Options, Env> extends CallContext<Args, Options> {
  /** What the host provides: a store, a database, a node. */
  readonly env: Env;
}

/**
 * Wraps commands, in the process that runs them. `next` settles when the
 * command's whole stream is out and its environment is disposed of. Middleware
 * may refuse a call, answer it itself or replace its error, but a failure that it
 * swallows still fails the call.
 */
export type Middleware = (
  call: CallContext,
  next: () => Promise<void>,
  out: Emitter,
) => void | Promise<void>;
