import { CommandError } from "../stream/error.ts";
import type { Command, Route } from "./command.ts";
import { RouteNode } from "./route.ts";
import { validateTree } from "./validate.ts";

const roots = new WeakMap<Command, RouteNode>();

/** The root of a tree. A malformed tree is refused, with every problem. */
export function rootOf(tree: Command): RouteNode {
  let root = roots.get(tree);
  if (root) return root;
  const problems = validateTree(tree);
  if (problems.length > 0) {
    const lines = problems.map(({ path, message }) => `\n  /${path.join("/")}: ${message}`);
    throw new CommandError(`the command tree is malformed:${lines.join("")}`, {
      kind: "implementation",
      code: "ERR_MALFORMED_TREE",
      details: problems,
    });
  }
  roots.set(tree, root = new RouteNode(tree));
  return root;
}

/**
 * Finds a command, with all the options that it accepts. Throws if there is none.
 *
 * @example Usage
 * ```ts
 * import { command, option, resolveCommand } from "@cmdstream/cmdstream";
 * import { assertEquals } from "@std/assert";
 *
 * const app = command({
 *   options: { verbose: option.boolean() },
 *   commands: { ping: command({ run: () => "pong" }) },
 * });
 * assertEquals(Object.keys(resolveCommand(app, ["ping"]).options), ["verbose"]);
 * ```
 */
export function resolveCommand(tree: Command, path: readonly string[]): Route {
  return rootOf(tree).find(path);
}

/**
 * Visits every command of a tree, parents first.
 *
 * @example Usage
 * ```ts
 * import { command, walkCommands } from "@cmdstream/cmdstream";
 * import { assertEquals } from "@std/assert";
 *
 * const app = command({ commands: { ping: command({ run: () => "pong" }) } });
 * assertEquals(Array.from(walkCommands(app), (route) => route.path), [[], ["ping"]]);
 * ```
 */
export function walkCommands(tree: Command): Iterable<Route> {
  return rootOf(tree).walk();
}
