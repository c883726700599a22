import { CALL_OPTIONS, fileOptionNames } from "../command/built_in_options.ts";
import type { Option } from "../command/option.ts";
import { parseOption } from "../command/option_values.ts";
import { isByName, noTexts, splitByName, type Texts, unknownOption } from "../command/request.ts";
import { namesOf, type RouteNode, unknownCommand } from "../command/route.ts";
import type { EntryInput } from "../files/entry.ts";
import { FIRST_MARK, lacksCommand, MARK } from "../protocol/abilities.ts";
import { unescapeText } from "../protocol/parse_request.ts";
import { LONG_CALL, SETTING } from "../protocol/query.ts";
import { clientError, type CommandError } from "../stream/error.ts";
import type { Limits } from "../stream/limits.ts";
import { mediaTypeOf, quote } from "../util/words.ts";
import type { RequestBody } from "./request_body.ts";

/** The command at a URL path. One unknown last segment is its first argument, unless the call is marked. */
export function findRoute(root: RouteNode, path: string): { route: RouteNode; word?: string } {
  const names = path.split("/").filter(Boolean).map((part) => {
    const name = unescapeText(part);
    if (name !== undefined) return name;
    throw clientError(`the path segment ${quote(part)} is not percent-encoded UTF-8`);
  });
  let route = root;
  for (const [i, name] of names.entries()) {
    const child = route.child(name);
    if (!child && i === names.length - 1 && route.command.run && !route.localOnly) {
      return { route, word: name };
    }
    if (!child || child.localOnly) throw unknownCommand(names.slice(0, i + 1));
    route = child;
  }
  if (route.localOnly) throw unknownCommand(names);
  return { route };
}

/** What a query says, in the terms of its command. */
export interface CallQuery {
  args: string[];
  options: Texts;
  encoding?: string;
  timeout?: number;
  cursor?: string;
  resumed?: boolean;
}

/** What a call with no query says. Nothing changes it. */
export const EMPTY_QUERY: CallQuery = { args: [], options: /* @__PURE__ */ noTexts() };

const BUILT_IN: Readonly<Record<string, Option>> = { ...CALL_OPTIONS, cursor: { type: "string" } };
const CALL_NAMES = /* @__PURE__ */ namesOf(BUILT_IN);
const SETTINGS = /* @__PURE__ */ new Map<string, string>([
  [SETTING.timeout, "timeout"],
  [SETTING.cursor, "cursor"],
]);

/** Sorts a query's values into arguments, options and the built-in options. */
export function readQuery(
  route: RouteNode,
  { texts, word, lenient }: { texts: Texts; word?: string; lenient: boolean },
): CallQuery {
  const query: CallQuery = { args: texts.arg ?? [], options: noTexts() };
  const builtIn = noTexts();
  const mark = texts.encoding?.[0] ?? "";
  const marked = mark === MARK || mark.startsWith(`${MARK}.`);
  if (marked && word !== undefined) throw lacksCommand([...route.path, word]);
  const ours = marked || mark === FIRST_MARK;
  if (ours) {
    if (mark.length > MARK.length) builtIn.encoding = [mark.slice(MARK.length + 1)];
    if (texts.encoding!.length > 1) texts.encoding!.shift();
    else delete texts.encoding;
    if (isByName(route, texts)) ({ args: query.args, rest: texts } = splitByName(route, texts));
  }
  if (word !== undefined) query.args = [word, ...query.args];

  const named = marked && SETTING.named in texts;
  for (const key in texts) {
    if (key === "arg" || (named && key === SETTING.named)) continue;
    const own = route.optionNames.get(key);
    const name = own ?? (marked ? SETTINGS.get(key) : undefined) ??
      (named ? undefined : CALL_NAMES.get(key));
    const into = own ? query.options : builtIn;
    if (name) into[name] = into[name]?.concat(texts[key]!) ?? texts[key]!;
    else if (marked && key === SETTING.resumed) query.resumed = true;
    else if (!lenient && (ours || !isGoLeftover(route, [key, texts[key]!]))) {
      throw unknownOption(key, { among: Object.keys(route.options), typed: key });
    }
  }
  for (const name in builtIn) {
    // A lenient server passes over an option that the command does not have.
    if (name === "cursor" && lenient && !marked && !route.command.resumable) continue;
    const value = parseOption(BUILT_IN[name]!, { name, texts: builtIn[name]! });
    if (name === "encoding" || name === "cursor") query[name] = value as string;
    else if (name === "timeout") query.timeout = value as number;
  }
  return query;
}

/** Whether Go's command line has acted on an option, and then passed it on all the same. */
function isGoLeftover(route: RouteNode, [key, texts]: [string, string[]]): boolean {
  if (key === "help" || key === "h") return texts.every((text) => text === "false");
  return key === "api-auth" || key === "api" || fileOptionNames(route.command.args).includes(key);
}

/** What a request's `Content-Type` says of its body. */
export interface BodyType {
  /** Whether the query is the first line of the body. */
  long: boolean;
  /** The boundary of the upload, if there is one. */
  boundary?: string;
  sealed: boolean;
}

/** Reads what a body holds. Returns nothing if it is not of a type that holds a call's input. */
export function bodyTypeOf(contentType: string | null): BodyType | undefined {
  if (contentType === null) return;
  const type = mediaTypeOf(contentType);
  if (type !== "multipart/form-data" && type !== LONG_CALL) return;
  const parameters = [
    ...contentType.matchAll(/;\s*([^\s;=]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s;"]*))/g),
  ];
  const values = (name: string): string[] =>
    parameters.filter((match) => match[1]!.toLowerCase() === name)
      .map((match) => match[2]?.replace(/\\(.)/g, "$1") ?? match[3]!);
  const [boundary, ...others] = values("boundary");
  if (others.length > 0) throw clientError("the multipart body has more than one boundary");
  const long = type === LONG_CALL;
  if (boundary === "" || (!boundary && !long)) {
    throw clientError("the multipart body has no boundary");
  }
  return { long, boundary, sealed: long && values("sealed").length > 0 };
}

/** The refusal of a body that would go unused. */
export function strayBody(contentType: string | null): CommandError {
  return clientError(
    `cannot take a body of type ${
      quote(mediaTypeOf(contentType))
    }: put options in the query and files in multipart/form-data`,
  );
}

/** The entries of a multipart body. The parser is loaded with the first upload. */
export async function* readUpload(
  body: RequestBody,
  options: { boundary: string; limits: Limits },
): AsyncGenerator<EntryInput> {
  const { decodeMultipart } = await import("../files/multipart_decoder.ts");
  yield* decodeMultipart(body, options);
}
