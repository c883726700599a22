import type { Signature } from "../command/command.ts";
import type { CallNames, Flat, None, OutputOf, SignatureOf } from "../command/infer.ts";
import type { CommandResponse } from "../stream/response.ts";
import type { CallOptions } from "./launch.ts";

// A user's declaration files cannot import the internal types here. With `& unknown` the compiler
// forgets their names, and writes them out.

/**
 * Starts a command that needs input. `input` holds its arguments and options, by name.
 *
 * @internal
 */
export type CallerWithInput<Input, Value, Errors> = {
  (input: Input, options?: CallOptions): CommandResponse<Value>;
  readonly "~errors"?: Errors;
} & unknown;

/**
 * Starts a command that needs no input.
 *
 * @internal
 */
export type CallerWithDefaults<Input, Value, Errors> = {
  (input?: Input, options?: CallOptions): CommandResponse<Value>;
  readonly "~errors"?: Errors;
} & unknown;

/**
 * Starts a command.
 *
 * @internal
 */
export type Caller<Input, Outcome extends [value: unknown, errors: unknown]> = None extends Input
  ? CallerWithDefaults<
    [keyof Input] extends [never] ? Record<string, never> : Input,
    Outcome[0],
    Outcome[1]
  >
  : CallerWithInput<Input, Outcome[0], Outcome[1]>;

/** Subcommands under their names and their aliases. */
export type ByCallName<Commands> = {
  [Name in keyof Commands as CallNames<Name, SignatureOf<Commands[Name]>["aliases"]>]:
    Commands[Name];
};

/** A signature as a caller sees it. What comes out of a command is values, or a declared error. */
export interface CallerView<S extends Signature, Missing> {
  args: S["args"];
  options: S["options"];
  output: [OutputOf<S>] extends [never] ? Missing : [value: S["output"], errors: S["errors"]];
  commands: ByCallName<S["commands"]>;
}

/**
 * One field of a command's signature as a caller sees it. A group's output is `Missing`.
 *
 * @internal
 */
export type FieldOf<Tree, Field extends keyof CallerView<Signature, never>, Missing = never> =
  CallerView<SignatureOf<Tree>, Missing>[Field];

/**
 * A typed client: a function for each command that has a `run`, with its
 * subcommands as properties.
 *
 * @typeParam Tree The type of the command tree.
 * @typeParam Above The options of the commands above it.
 */
export type Client<Tree, Above = None> =
  & ([FieldOf<Tree, "output", never>] extends [never] ? unknown : Caller<
    Flat<FieldOf<Tree, "args"> & FieldOf<Tree, "options"> & Above>,
    FieldOf<Tree, "output">
  >)
  & {
    readonly [Name in keyof FieldOf<Tree, "commands">]: Client<
      FieldOf<Tree, "commands">[Name],
      Above & FieldOf<Tree, "options">
    >;
  };
