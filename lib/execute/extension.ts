import type { Command, Middleware, Route } from "../command/command.ts";
import type { Io } from "../host/process_types.ts";
import type { CommandError } from "../stream/error.ts";
import type { Limits } from "../stream/limits.ts";
import type { Executor } from "./executor.ts";

/**
 * Adds an ability to a command line, a server or an executor, through its `extensions` setting.
 * Each of those uses the members that apply to it. The first extension in a list is the outermost.
 *
 * @example Usage
 * ```ts
 * import { command, createHandler, type Extension } from "@cmdstream/cmdstream";
 *
 * const health: Extension = {
 *   endpoint: () => ({ path: "/health", fetch: () => new Response("ok") }),
 * };
 * const handler = createHandler(command({ run: () => "pong" }), { extensions: [health] });
 * ```
 */
export interface Extension {
  /** Wraps the calls that this process makes. `address` is the server's, if there is one. */
  executor?(usual: Executor, destination: { readonly address?: string }): Executor;
  /** Wraps the commands that this process runs, outside all other middleware. */
  readonly middleware?: Middleware;
  /**
   * Wraps each call that reaches a server, before any check. It must call `proceed` once, at once.
   * The promise that `proceed` returns never rejects.
   */
  aroundCall?(call: ArrivingCall, proceed: () => Promise<EndedCall>): void;
  /** Hears of each call to a server when it has ended, also of one that was refused. */
  onCallEnd?(call: EndedCall): void;
  /** Adds an HTTP endpoint to a server. */
  endpoint?(server: EndpointHost): Endpoint;
  /** Adds local-only commands to a command line. The application's own commands win. */
  commands?(program: Program): Record<string, Command>;
  /**
   * Says where a command line's call goes when no `--api` is given. With `start` false, as for
   * completion, it must start nothing.
   */
  target?(
    program: Program,
    call: { readonly route: Route; readonly start: boolean },
  ): Executor | undefined | Promise<Executor | undefined>;
  /** Finishes work in the background. A command line waits for it before it exits. */
  flush?(): Promise<void>;
}

/** A call that has reached a server. Nothing about it has been checked yet. */
export interface ArrivingCall {
  /** The headers of the request. */
  readonly headers: Headers;
}

/** A call to a server that has ended. It holds no argument, option or value. */
export interface EndedCall {
  /** The names that lead to the command. It is missing if the call got no further than that. */
  readonly path?: readonly string[];
  /** The name of the caller's credential, if any. */
  readonly identity?: string;
  /** The IP address of the other end of the connection, where the host tells it. */
  readonly address?: string;
  /** When the call arrived, in milliseconds since 1970. */
  readonly startTime: number;
  /** How long it took, to the end of its output, in milliseconds. */
  readonly duration: number;
  /** Why it failed or was refused, if it did not finish. */
  readonly error?: CommandError;
  /** How many non-fatal errors it reported. */
  readonly nonFatalErrors: number;
  /** The exit code that the command set, or 0. */
  readonly exitCode: number;
}

/** The server that an endpoint is part of. */
export interface EndpointHost {
  /** The commands that it serves. */
  readonly tree: Command;
  /** Its limits. */
  readonly limits: Limits;
  /** Fires when it begins to shut down. */
  readonly closing: AbortSignal;
}

/** An HTTP endpoint beside a server's commands. */
export interface Endpoint {
  /** The whole path of its URL, such as `/mcp`. The server's prefix is not put before it. */
  readonly path: string;
  /** Answers a request, of any method, that has passed the server's guards and authentication. */
  fetch(request: Request, caller: Caller): Response | Promise<Response>;
  /** Throws to keep the server from starting. It is called when all lazy commands are loaded. */
  check?(): void;
}

/** Whoever sent a request to an endpoint. */
export interface Caller {
  /** The name of the caller's credential, if any. */
  readonly identity?: string;
  /** Whether the caller's scopes cover a command. */
  allows(path: readonly string[]): boolean;
  /**
   * Runs a command as any other call to this server: under the caller's credential, the scopes and
   * the limits. The command sees the headers of the HTTP request, and the call's own over them.
   */
  readonly executor: Executor;
}

/** A command line program that is running. */
export interface Program {
  /** The application's commands. */
  readonly tree: Command;
  /** The name of the program. */
  readonly name: string;
  /** Its version, if it has one. */
  readonly version?: string;
  /** The settings that it runs commands with. */
  readonly settings: {
    readonly env?: unknown;
    readonly middleware?: readonly Middleware[];
    readonly limits?: Partial<Limits>;
    readonly extensions?: readonly Extension[];
  };
  /** The streams, variables and signals of the process. */
  readonly io: Io;
  /** The executor that this command line would give a command to: a daemon's, or the local one. */
  executorFor(route: Route): Promise<Executor>;
  /** The executor for the server at an address, with this command line's credential and settings. */
  executorAt(address: string): Promise<Executor>;
  /** The texts that this line's flags, the variables and the config file give a command's options. */
  presetsFor(route: Route): Promise<Readonly<Record<string, readonly string[]>>>;
}

/** Wraps an executor in those of some extensions. With none, it is returned as it is. */
export function extendExecutor(
  usual: Executor,
  { extensions = [], address }: { extensions?: readonly Extension[]; address?: string },
): Executor {
  return extensions.reduceRight(
    (inner, each) => each.executor?.(inner, { address }) ?? inner,
    usual,
  );
}

/**
 * What a call to a server takes from the code that makes it, whatever its executor's settings.
 * Tracing sets `headers`, so that a trace goes on through a client that knows nothing of it.
 */
export const ambient: { headers?(): Record<string, string> } = {};
