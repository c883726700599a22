import type { Encoded } from "../encoding/encodings.ts";
import type { WithCursor } from "../stream/cursor.ts";
import type { Emitter, RunEmitter } from "../stream/emitter.ts";
import type { Column } from "./command.ts";
import type { Tagged, ValueOf } from "./output.ts";

/** What `run` emits for a declared output. */
export type Emitted<O, Resumable> = [Resumable] extends [true] ? WithCursor<ValueOf<O, "input">>
  : ValueOf<O, "input">;

/** What `run` may return, for output of type `T`. */
export type RunResult<T> = void | T | IterableIterator<T> | AsyncIterable<T> | ReadableStream<T>;

/**
 * The type of `run`, with every form that it may return.
 *
 * @internal
 */
export type Run<O, Context, T = ValueOf<O, "input">> = [O] extends [undefined]
  ? (context: Context, out: Emitter) => unknown
  : (context: Context, out: Emitter<T>) => RunResult<T> | Promise<RunResult<T>>;

/**
 * Anything at all. The members tell the compiler what is likely, so that a literal that `run`
 * returns or yields, such as a tag, keeps its type. Whether it is right is asked afterwards, which
 * is quicker and gives a shorter error than comparing with every form that is allowed.
 */
export type Likely<T> =
  | NonNullable<unknown>
  | null
  | void
  | T
  | Promise<T | AsyncGenerator<T> | Generator<T> | void>
  | AsyncIterable<T>
  | Iterable<T>
  | { tee(): [ReadableStream<T>, ReadableStream<T>] };

/**
 * The type of `run`. The compiler resolves a conditional type before it reads the function's body.
 *
 * @internal
 */
export type LikelyRun<O, Context, Resumable> = [O] extends [undefined]
  ? (context: Context, out: RunEmitter<Emitted<O, Resumable>>) => unknown
  : (context: Context, out: RunEmitter<Emitted<O, Resumable>>) => Likely<Emitted<O, Resumable>>;

/**
 * Infers `run` a second time. An encoder that stands before `run` fixes the first inference while
 * nothing is known yet.
 *
 * @internal
 */
export type Again<F> = F extends unknown ? F : never;

/** What may hold or promise values, and so needs a closer look. */
export type Holder =
  | { [Symbol.asyncIterator]: unknown }
  | { next: unknown }
  | { then: unknown }
  | { getReader: unknown };

/** The values in what `run` returns. The usual forms come first, since they cost least. */
export type Yielded<R> = R extends Holder ? Held<R> : R extends void ? never : R;

/** The values in a {@linkcode Holder}. */
export type Held<R> = R extends AsyncGenerator<infer T, infer _Return, infer _Next> ? T
  : R extends Promise<infer T> ? Yielded<T>
  : R extends Generator<infer T, infer _Return, infer _Next> ? T
  : R extends ReadableStream<infer T> ? T
  : R extends AsyncIterable<infer T> ? T
  : R extends IterableIterator<infer T> ? T
  : R extends PromiseLike<infer T> ? Yielded<T>
  : R;

/** The values that a `run` function returns or yields. */
export type Returned<F> = F extends (...args: never) => infer R ? Yielded<R> : never;

/** Values as a consumer gets them, with no cursors. */
export type Bare<T> = [T] extends [never] ? unknown : T extends WithCursor<infer Value> ? Value : T;

/**
 * The same as `never`, but an error about it says why. It lets any encoder pass while the compiler
 * has yet to look at `run`.
 */
export type NotYetKnown =
  & { "put encoders and display after run, or declare output": 0 }
  & { "put encoders and display after run, or declare output": 1 };

/**
 * The values that a consumer reads: those declared, or else those returned.
 *
 * @internal
 */
export type Produced<O, F> = [O] extends [undefined]
  ? unknown extends F ? NotYetKnown : Bare<Returned<F>>
  : ValueOf<O>;

/**
 * `T`, or `never` for a command with no `run`.
 *
 * @internal
 */
export type IfRun<F, T> = unknown extends F ? never : T;

/**
 * The columns of a table of values of type `T`.
 *
 * @internal
 */
export type Columns<T> = readonly (FieldsOf<T> | Column<FieldsOf<T>>)[];

/** The names of the fields that some of these values have. An array stands for its items. */
export type FieldsOf<T> = [T] extends [never] ? string
  : unknown extends T ? string
  : T extends readonly (infer Item)[]
    ? unknown extends Item ? string : Item extends unknown ? keyof Item & string : never
  : keyof T & string;

/**
 * An encoder for values of type `T`, or for tagged output one under each tag.
 *
 * @internal
 */
export type EncoderFor<O, T, Context> =
  // The first member may not be a conditional type or sit in `NoInfer`: the compiler would resolve
  // it before it has inferred the output from `run`.
  | ((value: NoInfer<T>, context: NoInfer<Context>) => Encoded)
  | NoInfer<EncodersByTag<O, Context>>;

/** An encoder under each tag of an output, if it has tags. */
export type EncodersByTag<O, Context> = O extends Tagged<string, infer Types>
  ? { readonly [Tag in keyof Types]: (value: ValueUnder<O, Tag>, context: Context) => Encoded }
  : never;

/** The values of a tagged output that have one tag. */
export type ValueUnder<O, Tag> = O extends Tagged<infer Field, infer Types>
  ? { [F in Field]: Tag } & ValueOf<Types[Tag & keyof Types]>
  : never;
