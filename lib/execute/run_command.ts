import { type Call, lacksWord } from "../command/bind.ts";
import type { Middleware } from "../command/command.ts";
import type { RunContext } from "../command/definition.ts";
import { checkDetails, isOutputKind } from "../command/output.ts";
import type { RouteNode } from "../command/route.ts";
import type { OpenableTree } from "../files/file_tree.ts";
import { ChannelEmitter } from "../stream/channel_emitter.ts";
import { copyInto } from "../stream/copy.ts";
import type { Emitter } from "../stream/emitter.ts";
import { CommandError, type CommandErrorOptions, misuse, quoting } from "../stream/error.ts";
import type { Limits } from "../stream/limits.ts";
import type { CallControl, Inlet } from "../stream/views.ts";
import { isStream, type Source } from "../util/iterate.ts";
import { onNextTurn } from "../util/turn.ts";
import { FINISHED, startPartialDeadline } from "./deadline.ts";
import { hideSecrets } from "./secrets.ts";

/** What a process brings to the commands that it runs. */
export interface Host {
  env: unknown;
  middleware: readonly Middleware[];
  limits: Limits;
  /** Whether its calls come in through a server. */
  remote: boolean;
  /** Makes one call's signal that fires when its server begins to shut down. */
  closing?(channel: CallControl): AbortSignal;
}

/** One call, ready to run. */
export interface Job extends Call {
  channel: Inlet;
  identity?: string;
  /** What the server's `authenticate` function returned as its data. */
  auth?: unknown;
}

type Values = Record<string, unknown>;

function declaredError(
  code: string,
  { message, ...options }: CommandErrorOptions & { message: string },
): CommandError {
  return new CommandError(message, { ...options, code });
}

/** What costs time to make is made when it is first read. */
class Context implements RunContext<Values, Values, unknown> {
  readonly path: readonly string[];
  readonly route: RouteNode;
  readonly options: Values;
  readonly identity: string | undefined;
  readonly remote: boolean;
  readonly auth: unknown;
  readonly cursor: string | undefined;
  args: Values;
  env: unknown;
  #job: Job;
  #host: Host;
  #closing: AbortSignal | undefined;
  #headers: Headers | undefined;

  constructor(job: Job, host: Host) {
    this.#host = host;
    this.auth = job.auth;
    this.cursor = job.request.cursor;
    this.#job = job;
    this.path = job.route.path;
    this.route = job.route;
    this.args = job.bound.args;
    this.options = job.bound.options;
    this.identity = job.identity;
    this.remote = host.remote;
  }

  get signal(): AbortSignal {
    return this.#job.channel.stopper.signal;
  }

  get error(): typeof declaredError {
    return declaredError;
  }

  get closing(): AbortSignal {
    return this.#closing ??= this.#host.closing?.(this.#job.channel) ??
      new AbortController().signal;
  }

  get headers(): Headers {
    return this.#headers ??= new Headers(this.#job.request.headers);
  }
}

/** Code that most commands never need. Each is loaded for the first call that does. */
let streaming: typeof import("./streamed_args.ts") | undefined;
let layering: typeof import("./middleware.ts") | undefined;

/** Runs a command in this process, inside its middleware. */
export function runCommand(job: Job, host: Host): Promise<void> {
  const { route, channel } = job;
  const { output, errors, resumable } = route.command;
  const again = (): Promise<void> => runCommand(job, host);
  const layers = host.middleware.length > 0
    ? host.middleware.concat(route.middleware)
    : route.middleware;
  if (route.uploadArg && !streaming) {
    return import("./streamed_args.ts").then((module) => streaming = module).then(again);
  }
  if (layers.length > 0 && !layering) {
    return import("./middleware.ts").then((module) => layering = module).then(again);
  }
  if (lacksWord(job)) return streaming!.readWord(job, host.limits).then(again);
  channel.filterErrors(asUpstream);
  hideSecrets(job);
  if (errors) channel.filterErrors((error) => checkDetails(error, errors));
  const out = new ChannelEmitter(channel, { check: route.check });
  if (isOutputKind(output, "bytes")) {
    const { contentType } = output;
    channel.declare(contentType ? { bytes: true, contentType } : { bytes: true });
  }
  if (resumable) channel.declare({ resumable: true });
  if (route.toPlain) channel.declare({ rich: true });
  const call = new Context(job, host);
  const core = (): Promise<void> => runCore(job, { host, call, out });
  return layers.length === 0
    ? core()
    : layering!.runMiddleware({ layers, call, out, channel, core });
}

/** These codes tell a caller that its command did not start. */
const NOT_STARTED = [
  "ERR_UNREACHABLE",
  "ERR_CONNECT",
  "ERR_TLS",
  "ERR_CREDENTIAL",
  "ERR_UNKNOWN_COMMAND",
];

/** Rewrites such an error when it comes from a call that the command made. */
function asUpstream(error: CommandError): CommandError {
  const { message, kind, code } = error;
  if (!NOT_STARTED.includes(code!)) return error;
  const options = { kind, code: "ERR_UPSTREAM", details: { code }, cause: error };
  return quoting([error], new CommandError(message, options));
}

/** A command, about to run. */
interface Core {
  host: Host;
  call: Context;
  out: Emitter;
}

/** Returns `FINISHED` if the command has succeeded by then. */
function runCore(job: Job, core: Core): Promise<void> {
  const { host: { env }, call } = core;
  const { uploadArg, command: { output } } = job.route;
  if (uploadArg || typeof env === "function" || (output as Partial<OpenableTree>)?.tree) {
    return runWithResources(job, core);
  }
  try {
    call.env = env;
    const result = invoke(job, core);
    if (!isPromise(result)) return send(job, result) ?? FINISHED;
    return Promise.resolve(result).then((value) => send(job, value));
  } catch (error) {
    return Promise.reject(error);
  }
}

function invoke({ route: { command }, request, channel }: Job, { host, call, out }: Core): unknown {
  if (channel.stopper.reason) throw channel.stopper.reason;
  const { timeout } = request;
  if (timeout !== undefined && command.partial) startPartialDeadline(channel, timeout);
  if (command.resumable && host.remote) startSoon(channel);
  return command.run!(call as never, out as never);
}

/** Sends what a command returned. */
function send({ route, channel }: Job, result: unknown): Promise<void> | undefined {
  if (result === undefined) return;
  if (!isSource(result)) return channel.putSingle(result, route.check);
  const onReturn = (last: unknown): void => refuseReturn(route, last);
  return copyInto(channel, { source: result, check: route.check, onReturn });
}

/** Opens what a command needs, and lets go of it when the command has ended. */
async function runWithResources(job: Job, { host, call, out }: Core): Promise<void> {
  const { route, bound, channel } = job;
  const { limits } = host;
  const upload = route.uploadArg && streaming!.receive(job, limits);
  let built: unknown;
  let failure: { error: unknown } | undefined;
  try {
    if (route.uploadArg) {
      const value = await streaming!.openStreamedArgument(route.uploadArg, {
        upload,
        bound,
        channel,
        limits,
      });
      call.args = { ...call.args, [route.uploadArg[0]]: value };
    }
    if (typeof host.env === "function") {
      built = host.env(call);
      if (built instanceof Promise) built = await built;
    }
    call.env = typeof host.env === "function" ? built : host.env;
    const output = route.command.output as Partial<OpenableTree> | undefined;
    const tree = output?.tree && await output.open!(channel);
    let result = invoke(job, { host, call, out: (tree || out) as Emitter });
    if (isPromise(result)) result = await result;
    await (tree ? tree.finish(result) : send(job, result));
  } catch (error) {
    failure = { error };
  }
  upload?.release();
  try {
    const disposing = dispose(built);
    if (disposing) await disposing;
  } catch (error) {
    // The command's own error is the likelier cause, and the one that its caller can act on.
    if (failure) channel.overlook(CommandError.from(error));
    failure ??= { error };
  }
  if (failure) throw failure.error;
}

/** A client learns from the head that it may resume, so a quiet command must send one too. */
function startSoon(channel: Inlet): void {
  channel.onEnd(onNextTurn(() => {
    if (channel.open && !channel.started) channel.flush().catch(() => {});
  }));
}

/** Disposes of an environment, if it has a method for that. */
export function dispose(env: unknown): unknown {
  const disposable = env as Partial<AsyncDisposable & Disposable> | undefined;
  const method = disposable?.[Symbol.asyncDispose] ?? disposable?.[Symbol.dispose];
  return method?.call(env);
}

/** A plain `run` sends what it returns, so one that is a generator must not drop it in silence. */
function refuseReturn({ command }: RouteNode, value: unknown): void {
  if (value === undefined || !command.run!.constructor.name.endsWith("GeneratorFunction")) return;
  throw misuse("a generator cannot send a value by returning it: yield it");
}

/** A response can be awaited too, but returning one streams it. */
function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null)?.then === "function" && !isSource(value);
}

function isSource(value: unknown): value is Source<unknown> {
  if (typeof value !== "object" || value === null) return false;
  return Symbol.asyncIterator in value || isStream(value) ||
    (Symbol.iterator in value && "next" in value);
}
