import { assertCallable, bind, type Bound } from "../command/bind.ts";
import { formatDuration } from "../command/duration.ts";
import { parseOption, textsOf } from "../command/option_values.ts";
import { type CommandRequest, noTexts, readInput } from "../command/request.ts";
import type { RouteNode } from "../command/route.ts";
import type { EntryInput } from "../files/entry.ts";
import { misuse } from "../stream/error.ts";

/** A request that the caller has checked, with what it made of the values. */
export interface Prepared {
  request: CommandRequest;
  bound: Bound;
}

/** What each prepared request bound to, so that schemas run once in a process. */
export const boundRequests: WeakMap<CommandRequest, Bound> = new WeakMap();

/** The caller's half of a call: checks the request and runs the pre-run hook. */
export async function prepare(route: RouteNode, given: CommandRequest): Promise<Prepared> {
  assertCallable(route, { remote: false });
  let bound = await bind(route, given);
  const changes = await route.command.preRun?.(bound as never);
  if (changes !== undefined) {
    const { texts, upload } = readInput(changes);
    if (upload) throw misuse(`preRun cannot set ${upload.name} to an object`);
    given = { ...given, options: Object.assign(noTexts(), given.options, texts) };
    bound = await bind(route, given);
  }
  const asks = route.uploadArg?.[1].sourcePath;
  const request: CommandRequest = {
    ...given,
    route,
    options: canonical(route, given.options),
    upload: given.upload && (asks ? given.upload : withoutSourcePaths(given.upload)),
  };
  boundRequests.set(request, bound);
  return { request, bound };
}

/** Spells options so that any server reads them alike: Go splits no list. */
function canonical(route: RouteNode, given: CommandRequest["options"]): CommandRequest["options"] {
  const options = noTexts();
  for (const [name, option] of route.optionList) {
    const texts = given[name];
    if (!texts?.length) continue;
    const value = parseOption(option, { name, texts });
    options[name] = option.type === "duration" ? [formatDuration(value as number)] : textsOf(value);
  }
  return options;
}

/** Keeps the layout of the caller's disk from a command that did not ask for it. */
export async function* withoutSourcePaths(
  entries: AsyncIterable<EntryInput>,
): AsyncGenerator<EntryInput> {
  for await (const entry of entries) {
    yield entry.sourcePath ? { ...entry, sourcePath: undefined } : entry;
  }
}
