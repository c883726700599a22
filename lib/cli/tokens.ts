import { builtInOptionsFor } from "../command/built_in_options.ts";
import type { Option } from "../command/option.ts";
import { namesOf, type RouteNode } from "../command/route.ts";

/** Finds an option by any of its names. */
export type Lookup = (name: string) => { name: string; option: Option } | undefined;

/** All the options that a command has on the command line, built-in ones last. */
export function optionsOnLine(route: RouteNode): Record<string, Option> {
  const { files, global } = builtInOptionsFor(route);
  return { ...route.options, ...files, ...global };
}

/** The way to find those options. */
export function lookupFor(route: RouteNode): Lookup {
  const options = optionsOnLine(route);
  const names = namesOf(options);
  return (typed) => {
    const name = names.get(typed);
    return name === undefined ? name : { name, option: options[name]! };
  };
}

/** One option in a token. It has no `value` if it needs one and the line has ended. */
export type Flag =
  | { name: string; option: Option; value: string | undefined }
  | { unknown: string };

/** Whether a token is one or more options. */
export function isFlag(token: string): boolean {
  return token.length > 1 && token[0] === "-";
}

/**
 * Reads the options in one token, by go-ipfs-cmds' grammar: `--name`, `--name=v`,
 * `--name v`, `-abc`, `-nv`, `-n=v`, `-n v`. A boolean never takes the next token.
 */
export function readFlags(
  [token, next]: readonly [string, string | undefined],
  lookup: Lookup,
): { flags: Flag[]; tookNext: boolean } {
  const long = token.startsWith("--");
  const text = token.slice(long ? 2 : 1);
  const key = text.split("=", 1)[0]!;
  const whole = long || (text !== key && lookup(key) !== undefined);
  const flags: Flag[] = [];
  let rest = text;
  for (const typed of whole ? [key] : text) {
    const found = lookup(typed);
    if (!found) {
      return { flags: [...flags, { unknown: flags.length > 0 ? typed : key }], tookNext: false };
    }
    rest = rest.slice(typed.length);
    if (found.option.type === "boolean" && rest[0] !== "=") {
      flags.push({ ...found, value: "true" });
      continue;
    }
    flags.push({ ...found, value: rest === "" ? next : rest.replace(/^=/, "") });
    return { flags, tookNext: rest === "" };
  }
  return { flags, tookNext: false };
}
