import type { Emitter } from "../stream/emitter.ts";
import type { CommandResponse } from "../stream/response.ts";
import type { Argument } from "./argument.ts";
import type { CallContext, Command, CommandSettings } from "./command.ts";
import type { DetailsOf, ErrorFactory } from "./errors.ts";
import type { EnvOfAll, Inputs, Mountable, None, PlainValues, Values } from "./infer.ts";
import type {
  Again,
  Columns,
  EncoderFor,
  IfRun,
  LikelyRun,
  Produced,
  Run,
} from "./infer_output.ts";
import type { Invocation } from "./invocation.ts";
import type { Checked, SeenEnv } from "./mistakes.ts";
import type { Option } from "./option.ts";
import type { Output, Typed, ValueType } from "./output.ts";

/**
 * The core of what {@linkcode command} takes. The type parameters are all inferred: the
 * declared arguments, options, inherited options, output, environment, `run` function and
 * subcommands.
 */
export interface CommandDefinition<A, O, I, Out, Env, F, C> extends CommandSettings {
  /** The positional arguments, in order. */
  readonly args?: A;
  /** The options. Every command below accepts them too. */
  readonly options?: O;
  /** Options of the commands above that this one, or one below it, reads. */
  readonly inherits?: I;
  /** The type of environment that `run` needs. */
  readonly env?: Typed<Env>;
  /** What it emits. Without this, the type is that of what `run` returns. */
  readonly output?: Out;
  /** The subcommands, by name. */
  readonly commands?: C & NoInfer<{ [K in keyof C]: Mountable<C[K], Values<O & I>> }>;
  /**
   * Runs once in the caller's process, before the call. It may throw to refuse
   * the call, or return options to set.
   */
  readonly preRun?: (
    call: NoInfer<Invocation<Readonly<PlainValues<A>>, Readonly<Values<O & I>>>>,
  ) => NoInfer<void | Partial<Inputs<O & I>> | Promise<void | Partial<Inputs<O & I>>>>;
  /**
   * The work. It emits into `out`, or returns one value, a stream or an iterator.
   * The library closes `out` when it returns or throws.
   */
  readonly run?: F & Run<NoInfer<Out>, NoInfer<RunContext<Values<A>, Values<O & I>, Env>>>;
  /** An encoder under the name of each encoding, such as `text`. Put it after `run`. */
  readonly encoders?: Record<
    string,
    EncoderFor<Out, Produced<Out, F>, Invocation<PlainValues<A>, Values<O & I>>>
  >;
  /**
   * Shows the whole response as text, where one line a value will not do. It runs
   * once in the command line's process, and emits lines or bytes. It cannot hide
   * the call's failure.
   */
  readonly display?: (
    response: NoInfer<CommandResponse<Produced<Out, F>>>,
    out: Emitter<string | Uint8Array>,
    call: NoInfer<Invocation<PlainValues<A>, Values<O & I>>>,
  ) => void | Promise<void>;
  /** For inference only. It is never set. */
  readonly "~types"?: { run: F; commands: C };
}

/**
 * All that {@linkcode command} takes. It also infers the errors, the aliases, three flags, and
 * `run` again.
 *
 * @internal
 */
export interface FullDefinition<
  A,
  O,
  I,
  Out,
  Env,
  F,
  C,
  E,
  Alias extends string,
  Resumable extends boolean,
  Local extends boolean,
  Remote extends boolean,
  G,
> extends CommandSettings {
  // The first of these are spelt out again, since an `Omit` adds 7% to the work of checking a tree.
  /** The positional arguments, in order. */
  readonly args?: A;
  /** The options. Every command below accepts them too. */
  readonly options?: O;
  /** Options of the commands above that this one, or one below it, reads. */
  readonly inherits?: I;
  /** The type of environment that `run` needs. */
  readonly env?: Typed<Env>;
  /** What it emits. Without this, the type is that of what `run` returns. */
  readonly output?: Out;
  /**
   * Runs once in the caller's process, before the call. It may throw to refuse
   * the call, or return options to set.
   */
  readonly preRun?: (
    call: NoInfer<Invocation<Readonly<PlainValues<A>>, Readonly<Values<O & I>>>>,
  ) => NoInfer<void | Partial<Inputs<O & I>> | Promise<void | Partial<Inputs<O & I>>>>;
  /** An encoder under the name of each encoding, such as `text`. Put it after `run`. */
  readonly encoders?: Record<
    string,
    EncoderFor<Out, Produced<Out, F>, Invocation<PlainValues<A>, Values<O & I>>>
  >;
  /**
   * Shows the whole response as text, where one line a value will not do. It runs
   * once in the command line's process, and emits lines or bytes. It cannot hide
   * the call's failure.
   */
  readonly display?: (
    response: NoInfer<CommandResponse<Produced<Out, F>>>,
    out: Emitter<string | Uint8Array>,
    call: NoInfer<Invocation<PlainValues<A>, Values<O & I>>>,
  ) => void | Promise<void>;
  /** The subcommands, by name. */
  readonly commands?: C;
  /**
   * The work. It emits into `out`, or returns one value, a stream or an iterator.
   * The library closes `out` when it returns or throws.
   */
  readonly run?:
    & F
    & Again<G>
    & NoInfer<
      LikelyRun<Out, RunContextWithErrors<Values<A>, Values<O & I>, SeenEnv<Env>, E>, Resumable>
    >;
  /** The columns in which the command line shows its values, or `true` for all their fields. */
  readonly table?: boolean | NoInfer<Columns<Produced<Out, G>>>;
  /** The type of the details of each error that it may fail with, by code. */
  readonly errors?: E;
  /** Other names by which it can be called. */
  readonly aliases?: readonly Alias[];
  /** Gives each value a cursor, and can go on from one. Clients then reconnect by themselves. */
  readonly resumable?: Resumable;
  /** Hides it, and all below it, from every server. */
  readonly localOnly?: Local;
  /** Runs it, and all below it, only in a server. */
  readonly remoteOnly?: Remote;
  /** Tells these two types where a definition is declared as a `CommandDefinition`. */
  readonly "~types"?: { run: F & Again<G>; commands: C };
}

/**
 * Defines a command. It returns the object that it is given, with its types
 * inferred for `run`, the hooks, the encoders and every client.
 *
 * @example Usage
 * ```ts
 * import { arg, command, createClient } from "@cmdstream/cmdstream";
 * import { assertEquals } from "@std/assert";
 *
 * const app = command({
 *   commands: {
 *     greet: command({
 *       args: { name: arg.string() },
 *       run: ({ args }) => `hello, ${args.name}`,
 *     }),
 *   },
 * });
 * assertEquals(await createClient(app).greet({ name: "you" }).one(), "hello, you");
 * ```
 */
export function command<
  A extends Record<string, Argument> = None,
  O extends Record<string, Option> = None,
  I extends Record<string, Option> = None,
  Out extends Output | undefined = undefined,
  Env = unknown,
  F = unknown,
  C extends Record<string, Command> = None,
  E extends Record<string, ValueType> = None,
  Alias extends string = never,
  Resumable extends boolean = false,
  Local extends boolean = false,
  Remote extends boolean = false,
  G = F,
>(
  this: Checked<Out, G, Resumable, C, O, I, E>,
  definition: FullDefinition<A, O, I, Out, Env, F, C, E, Alias, Resumable, Local, Remote, G>,
): NoInfer<
  Command<{
    args: Inputs<A>;
    options: Inputs<O>;
    inherits: Values<I>;
    env: Env & EnvOfAll<C>;
    output: IfRun<G, Produced<Out, G>>;
    commands: C;
    errors: DetailsOf<E>;
    aliases: Alias;
    ownEnv: Env;
    localOnly: Local;
    remoteOnly: Remote;
  }>
> {
  return definition as never;
}

/** A call as `run` sees it. */
export interface RunContext<Args, Options, Env> extends CallContext<Args, Options> {
  /** What the host provides: a store, a database, a node. */
  readonly env: Env;
  /** For a resumable command, the cursor of the last value that the caller has. */
  readonly cursor: string | undefined;
}

/** A call as `run` sees it, with the errors that its command declares. */
export interface RunContextWithErrors<Args, Options, Env, Errors>
  extends RunContext<Args, Options, Env> {
  /** Makes one of the errors that the command declares, to throw or to report. */
  readonly error: ErrorFactory<Errors>;
}
