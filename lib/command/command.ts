import type { Encoded, Encoding } from "../encoding/encodings.ts";
import type { Emitter } from "../stream/emitter.ts";
import type { CommandResponse } from "../stream/response.ts";
import type { Argument } from "./argument.ts";
import type { Invocation, Middleware, RunContext } from "./context.ts";
import type {
  EncoderFor,
  EnvOfAll,
  IfRun,
  Inputs,
  Mountable,
  None,
  PlainValues,
  Produced,
  Run,
  Sendable,
  Values,
} from "./infer.ts";
import type { Option } from "./option.ts";
import type { Output, Typed, TypeEncoders } from "./output.ts";

/** The fields of a command that have no part in its types. */
export interface CommandSettings {
  /** One line for lists of commands. */
  readonly summary?: string;
  /** Paragraphs for `--help`. Indented lines are not rewrapped. */
  readonly description?: string;
  /** Command lines for `--help`, each without the program's name. */
  readonly examples?: readonly { command: string; description?: string }[];
  /** Text to show in place of a section of help. */
  readonly help?: {
    usage?: string;
    synopsis?: string;
    arguments?: string;
    options?: string;
    subcommands?: string;
  };
  /** Here and below, a deprecated command warns on the command line, and a removed one refuses. */
  readonly status?: "experimental" | "deprecated" | "removed";
  /** Hides it, and all below it, from every server. */
  readonly localOnly?: boolean;
  /** Runs it, and all below it, only in a server. */
  readonly remoteOnly?: boolean;
  /** Takes all that follows its name on the command line as arguments, untouched. */
  readonly external?: boolean;
  /** Sends output while the upload is still coming, where others hold it back. */
  readonly duplex?: boolean;
  /** Says that part of the answer is a whole one, so a deadline ends it normally. */
  readonly partial?: boolean;
  /**
   * On the command line, SIGINT and SIGTERM only fire its signal, and it ends by
   * itself. For a daemon that shuts down in its own time.
   */
  readonly graceful?: boolean;
  /** Anything that the application wants to keep with it. */
  readonly meta?: Readonly<Record<PropertyKey, unknown>>;
  /** Wraps it and all below it, outermost first. */
  readonly middleware?: readonly Middleware[];
  /** More encodings for it and all below it, by name. */
  readonly encodings?: Readonly<Record<string, Encoding>>;
  /** Encoders by type for it and all below it. */
  readonly defaultEncoders?: readonly TypeEncoders[];
}

/**
 * What {@linkcode command} takes. The type parameters are all inferred: the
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
  readonly commands?:
    & C
    & NoInfer<{ [K in keyof C]: Mountable<C[K], Values<O & I>> }>;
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
}

/**
 * The types of a command, as its callers see them. They are inferred, but can be
 * written out where an export needs an explicit type.
 */
export interface Signature {
  /** What a client passes for the arguments. */
  args?: object;
  /** What a client passes for the options, here and on every command below. */
  options?: object;
  /** The values of the options that it needs from the commands above. */
  inherits?: object;
  /** The environment that it and the commands below need. */
  env?: unknown;
  /** What it emits. A group with no `run` leaves this out, or has `never`. */
  output?: unknown;
  /** The subcommands. */
  commands?: object;
}

/** A command, or the root of a tree of them: the plain object that defines it. */
export interface Command<S extends Signature = Signature> extends CommandSettings {
  /** The positional arguments, in order. */
  readonly args?: Readonly<Record<string, Argument>>;
  /** Its own options. */
  readonly options?: Readonly<Record<string, Option>>;
  /** The options that it needs from the commands above. */
  readonly inherits?: Readonly<Record<string, Option>>;
  /** What it emits. */
  readonly output?: Output;
  /** The subcommands. */
  readonly commands?: Readonly<Record<string, Command>>;
  /** The pre-run hook. */
  readonly preRun?: (call: never) => unknown;
  /** The work. Call it through a client. */
  readonly run?: (context: never, out: never) => unknown;
  /** The encoders. */
  readonly encoders?: Readonly<
    Record<string, object | ((value: never, call: never) => Encoded)>
  >;
  /** The display hook. */
  readonly display?: (response: never, out: never, call: never) => unknown;
  /** For inference only. It is never set. */
  readonly "~signature"?: S;
}

/** A command at its place in a tree. */
export interface Route {
  /** The names that lead to it from the root. */
  readonly path: readonly string[];
  /** The command. */
  readonly command: Command;
  /** The command above it, unless it is the root. */
  readonly parent: Route | undefined;
  /** All the options that it accepts, own and inherited, by long name. */
  readonly options: Readonly<Record<string, Option>>;
  /** Whether it or a command above is local-only. */
  readonly localOnly: boolean;
  /** Whether it or a command above is remote-only. */
  readonly remoteOnly: boolean;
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
>(
  definition: CommandDefinition<A, O, I, Out, Env, F, C> & NoInfer<Sendable<Produced<Out, F>>>,
): NoInfer<
  Command<{
    args: Inputs<A>;
    options: Inputs<O>;
    inherits: Values<I>;
    env: Env & EnvOfAll<C>;
    output: IfRun<F, Produced<Out, F>>;
    commands: C;
  }>
> {
  return definition as never;
}
