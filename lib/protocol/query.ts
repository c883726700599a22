import type { CommandRequest } from "../command/request.ts";
import { escapeText } from "../files/escape.ts";
import { formatDuration } from "../util/duration.ts";
import { digestText } from "./proof/digest.ts";

/** The media type of a body that holds the query, a newline, and then any upload. */
export const LONG_CALL = "application/vnd.cmdstream.call";

/** The names of a marked call's own settings. No option or argument can have one. */
export const SETTING = {
  timeout: ".timeout",
  cursor: ".cursor",
  resumed: ".resumed",
  named: ".named",
} as const;

/** The names in a query, each with its values. */
export type Parameters = readonly (readonly [name: string, texts: readonly string[]])[];

/** What a request's query holds beside its encoding. */
export function parametersOf(request: CommandRequest, marked: boolean): Parameters {
  const { args, options, timeout, cursor, resumed } = request;
  const all: Parameters[number][] = [["arg", args]];
  for (const name in options) all.push([name, options[name]!]);
  if (timeout !== undefined) {
    all.push([marked ? SETTING.timeout : "timeout", [formatDuration(timeout)]]);
  }
  if (cursor !== undefined) all.push([SETTING.cursor, [cursor]]);
  if (resumed) all.push([SETTING.resumed, [""]]);
  // Without this, a command that has no such option would take it for a setting of the call.
  if (marked && request.byName && builtInNameIn(options)) all.push([SETTING.named, [""]]);
  return all;
}

/** One of some options whose name is also that of a setting of the call. */
export function builtInNameIn(options: CommandRequest["options"]): string | undefined {
  return ["encoding", "enc", "timeout", "stream-channels", "cursor"].find((name) => options[name]);
}

/** A query string. */
export function formatQuery(parameters: Parameters): string {
  let query = "";
  for (const [name, texts] of parameters) {
    for (const text of texts) query += `${query && "&"}${escapeText(name)}=${escapeText(text)}`;
  }
  return query;
}

/**
 * A checksum of what a call asks for. A proxy may still escape the URL its own way, double a slash
 * or sort the names in the query.
 */
export function digestOfCall(
  path: string,
  { parameters, upload }: { parameters: Parameters; upload: boolean },
): string {
  let sum = digestText(path.replaceAll("/", ""), Number(upload));
  for (const [name, texts] of parameters) {
    // The mark shares this name with an option that an application may have.
    const ordered = name !== "encoding";
    let last = digestText(name);
    for (const text of texts) sum = sum + (last = digestText(text, ordered ? last : 1)) | 0;
  }
  return (sum >>> 0).toString(36);
}
