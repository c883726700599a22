import type { FileTree } from "../files/file_tree.ts";
import type { WithCursor } from "../stream/cursor.ts";
import type { AllOf, Unmet, Values } from "./infer.ts";
import type { Emitted, Produced, Returned } from "./infer_output.ts";
import type { Rich, Tagged, ValueOf } from "./output.ts";
import type { AsData, Mistake, PlainData, Scalar } from "./plain_data.ts";

export type { Mistake };

/** Stands for what has not been declared. An error about one of its fields prints `Advice`. */
// deno-lint-ignore no-empty-interface
export interface Undeclared<Advice> {}

/**
 * The environment as `run` sees it.
 *
 * @internal
 */
export type SeenEnv<Env> =
  & Env
  & (unknown extends Env ? Undeclared<"add env: typed<…>() to this command"> : unknown);

/** Whether an output, or one of its tagged types, is rich. */
export type IsRich<O> = O extends Rich ? true
  : O extends Tagged<string, infer Types> ? IsRich<Types[keyof Types]>
  : false;

/** Accepts only values that are the same on both sides of a wire. */
export type Sendable<T, O> = [T] extends [Scalar | Record<string, Scalar> | Uint8Array] ? unknown
  : [O] extends [FileTree] ? unknown
  : [T] extends [AsData<T, Scalar>] ? unknown
  : [T] extends [AsData<T, Scalar | Date | Uint8Array>] ? true extends IsRich<O> ? unknown
    : Mistake<["a Date or bytes inside a value need output: rich(…)", T]>
  : Mistake<["output must be JSON data, bigint or bytes, with no Map or method", T]>;

/** Accepts only errors whose details are the same on both sides of a wire. */
export type SendableDetails<Errors> = AllOf<
  {
    [Code in keyof Errors]: (
      is: PlainData<ValueOf<Errors[Code]>, "the details of an error">,
    ) => void;
  }[keyof Errors]
>;

/** A tree also takes a list. A generic function may take its type from `Likely`, and so fit any. */
export type Unchecked<T, O> = unknown extends T ? false
  : NonNullable<unknown> | null extends T ? true
  : [O, T] extends [FileTree, Emitted<O, false> | Iterable<Emitted<O, false>>] ? true
  : false;

/** A literal as the compiler widens it. */
export type Wide<T> = T extends string ? string
  : T extends number ? number
  : T extends boolean ? boolean
  : T;

/**
 * Whether all that is wrong may be the compiler's doing. It reads a function with no parameter
 * before it knows the output, and so widens the literals in it.
 */
export type Widened<F, Wanted> = F extends () => unknown
  ? [Returned<F>] extends
    [Wanted extends object ? { [K in keyof Wanted]: Wide<Wanted[K]> } : Wide<Wanted>] ? true
  : false
  : false;

/** Accepts only a `run` that gives what the command declares. */
export type Gives<F, O, Resumable, T = Returned<F>> = [T] extends [Emitted<O, Resumable>] ? unknown
  : [Unchecked<T, O>] extends [true] ? unknown
  // A kind of entry is checked as each one is emitted.
  : [Widened<F, Emitted<O, Resumable>>] extends [true] ? [O] extends [FileTree] ? unknown
    : Mistake<["give run a parameter such as _, so that its literals keep their types", T]>
  : [Resumable, T] extends [true, WithCursor<unknown>] | [false, unknown]
    ? Mistake<["run gives", T, "but the declared output is", Emitted<O, Resumable>]>
  : Mistake<["a resumable command must give withCursor(value, cursor), not", T]>;

/** Accepts only subcommands that can have the options that they inherit. */
export type Parents<C, Given, Lacking = { [K in keyof C]: Unmet<C[K], Given> }[keyof C]> =
  [Lacking] extends [never] ? unknown
    : Mistake<
      ["a subcommand inherits an option that this command must declare or inherit", Lacking]
    >;

/**
 * A verdict, or `unknown` in generic code such as a wrapper of `command`, where there is none yet.
 * A record whose key is still open has no field that could fail the test.
 */
export type IfDecided<Verdict> = Record<unknown extends Verdict ? never : "wrong", true> extends
  { wrong?: never } ? unknown : Verdict;

/**
 * `unknown`, or the first mistake in a definition. It is the type of `this` in `command`, where
 * the compiler's error starts with the mistake. At a parameter it would start with the definition.
 *
 * @internal
 */
export type Checked<O, F, Resumable, C, Own, Inherited, Errors> = NoInfer<
  IfDecided<
    & (unknown extends F ? unknown : Gives<F, O, Resumable> & Sendable<Produced<O, F>, O>)
    & ([keyof C] extends [never] ? unknown : Parents<C, Values<Own & Inherited>>)
    & ([keyof Errors] extends [never] ? unknown : SendableDetails<Errors>)
  >
>;
