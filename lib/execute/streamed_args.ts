import type { Argument } from "../command/argument.ts";
import { type Bound, checkWord } from "../command/bind.ts";
import { missingArgument } from "../command/request.ts";
import type { ReceivedUpload } from "../files/receive.ts";
import { readLines } from "../files/text_lines.ts";
import type { Channel } from "../stream/channel.ts";
import { clientError, CommandError, quote } from "../stream/error.ts";
import type { Limits } from "../stream/limits.ts";

/** Where a streamed argument gets its values. */
export interface Streaming {
  upload: ReceivedUpload | undefined;
  bound: Bound;
  channel: Channel;
  limits: Limits;
}

/**
 * The value of the argument that takes the upload. It reads as far as it must to
 * refuse a missing argument before the command runs, and no further.
 */
export function openStreamedArgument(
  entry: [string, Argument],
  streaming: Streaming,
): Promise<unknown> {
  return entry[1].type === "file" ? openFiles(entry, streaming) : openWords(entry, streaming);
}

async function openFiles(
  [name, { optional, variadic, recursive }]: [string, Argument],
  { upload }: Streaming,
): Promise<unknown> {
  const first = await upload?.peek();
  if (!first && !optional) throw missingArgument(name);
  if (variadic || recursive) return upload ?? (async function* (): AsyncGenerator<never> {})();
  if (first?.kind !== "symlink") return first;
  throw clientError(
    `${quote(first.path)} is a symlink, and the argument ${quote(name)} takes a file`,
  );
}

async function openWords(entry: [string, Argument], streaming: Streaming): Promise<unknown> {
  const [name, { optional, variadic }] = entry;
  const { bound } = streaming;
  if (name in bound.args) return bound.args[name];
  const words = wordsOf(entry, streaming);
  if (variadic && (optional || bound.leading.length > 0)) return words;
  const first = await words.next();
  if (first.done && !optional) throw missingArgument(name);
  if (variadic) {
    return (async function* (): AsyncGenerator<unknown> {
      yield first.value;
      yield* words;
    })();
  }
  if ((await words.next()).done) return first.value;
  throw clientError(`the argument ${quote(name)} takes one value, and stdin has more lines`);
}

async function* wordsOf(
  entry: [string, Argument],
  { upload, bound, channel, limits }: Streaming,
): AsyncGenerator<unknown> {
  yield* bound.leading;
  try {
    for await (const file of upload ?? []) {
      if (file.kind !== "file") throw clientError(`${quote(file.path)} is not a file of arguments`);
      for await (const lines of readLines(file.body, { name: "stdin", limits })) {
        for (const line of lines) yield checkWord(entry, line);
      }
    }
  } catch (error) {
    // A list that could not be read to its end must not pass for a whole one.
    channel.stop(CommandError.from(error));
    throw error;
  }
}
