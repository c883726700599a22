import type { Command } from "../command/command.ts";
import type { None, Unmet } from "../command/infer.ts";
import type { Mistake } from "../command/mistakes.ts";
import { readInputFor } from "../command/request.ts";
import type { RouteNode } from "../command/route.ts";
import { rootOf } from "../command/tree.ts";
import { startDeadline } from "../execute/deadline.ts";
import type { LocalEnvSetting, NoEnvNeeded, SpeltOut } from "../execute/environment.ts";
import type { Executor } from "../execute/executor.ts";
import { ChannelSink, emitterFor } from "../execute/foreign_emitter.ts";
import { localExecutor, type LocalSettings, type Root } from "../execute/local.ts";
import { prepare } from "../execute/prepare.ts";
import { Channel } from "../stream/channel.ts";
import type { CommandResponse } from "../stream/response.ts";
import { clientByPath } from "./by_path.ts";
import type { Client } from "./client_types.ts";
import { httpExecutor } from "./http_executor.ts";
import { type CallOptions, launch } from "./launch.ts";
import { isAddress, remotes } from "./remote.ts";
import type { Target } from "./remote_client.ts";

/**
 * The second parameter of {@linkcode createClient}. A tree with no environment needs none.
 *
 * @internal
 */
export type ClientTarget<Tree extends Command> = unknown extends InheritsNothing<Tree>
  ? Record<never, never> extends LocalSettings<Tree>
    ? [target?: Target | SpeltOut<LocalSettings<Tree>>]
  : [target: Target | SpeltOut<LocalSettings<Tree>>]
  : [never, never];

/**
 * The type of `this` in the first overload, which then alone takes every call of a tree that cannot be a
 * root. The error starts with the cause, where at a parameter it would start with the tree.
 *
 * @internal
 */
export type InheritsNothing<Tree> = [Unmet<Tree, None>] extends [never] ? unknown
  : Mistake<["put this command under a parent with the option", Unmet<Tree, None>]>;

/**
 * Makes a typed client. Given an address or an executor it calls that. Given
 * options, or nothing, it runs the commands in this process.
 *
 * @example Usage
 * ```ts
 * import { command, createClient, option } from "@cmdstream/cmdstream";
 * import { assertEquals } from "@std/assert";
 *
 * const app = command({
 *   commands: {
 *     count: command({
 *       options: { to: option.int({ default: 2 }) },
 *       *run({ options }) {
 *         for (let i = 1; i <= options.to; i++) yield i;
 *       },
 *     }),
 *   },
 * });
 * assertEquals(await createClient(app).count({ to: 3 }), [1, 2, 3]);
 * ```
 */
export function createClient<Tree extends Command>(
  this: InheritsNothing<NoInfer<Tree>> & NoEnvNeeded<LocalEnvSetting<NoInfer<Tree>>>,
  tree: Root<Tree>,
  ...none: unknown extends InheritsNothing<NoInfer<Tree>> ? [] : unknown[]
): Client<Tree>;
/** The same, with an address, an executor or settings. */
export function createClient<Tree extends Command>(
  tree: Root<Tree>,
  ...target: ClientTarget<NoInfer<Tree>>
): Client<Tree>;
export function createClient<Tree extends Command>(
  tree: Root<Tree>,
  ...target: ClientTarget<NoInfer<Tree>>
): Client<Tree> {
  const [to = {}] = target;
  const executor = isAddress(to)
    ? httpExecutor(to)
    : "execute" in Object(to)
    ? to as Executor
    : localExecutor<Command>(tree, to as LocalSettings<Command>);
  return clientOf(rootOf(tree), executor) as Client<Tree>;
}

/** Starts a call to a command of a tree that is at hand. `below` leads on from a lazy route. */
function callRoute(
  executor: Executor,
  call: { route: RouteNode; below?: readonly string[]; input: unknown; options?: CallOptions },
): CommandResponse {
  const { route: start, below, input, options } = call;
  const channel = new Channel();
  return launch(channel, {
    options,
    partial: below ? true : start.command.partial,
    tree: !below && (start.command.output as { tree?: boolean } | undefined)?.tree,
    async run({ timeout, headers, cursor }): Promise<void> {
      const route = below ? await start.reach(below) : start;
      // Only now is it known that the deadline needs no grace.
      if (below && !route.command.partial) {
        startDeadline(channel, { timeout, partial: false });
      }
      const { args, options, upload } = readInputFor(route, { input, owner: channel });
      const given = { timeout, headers, cursor, path: route.path, args, options, upload, route };
      const { request } = await prepare(route, given, { channel });
      if (!channel.open) return;
      const remote = remotes.get(executor.execute);
      await (remote?.execute(request, new ChannelSink(channel)) ??
        executor.execute(request, emitterFor(channel)));
    },
  });
}

/** A typed client of a tree that is at hand. */
function clientOf(route: RouteNode, executor: Executor): unknown {
  if (!route.loaded) {
    return clientByPath((below) => (input, options) =>
      callRoute(executor, { route, below, input, options })
    );
  }
  const caller = (input: unknown, options?: CallOptions): CommandResponse =>
    callRoute(executor, { route, input, options });
  for (const name of route.childNames) {
    let child: unknown;
    const get = (): unknown => child ??= clientOf(route.child(name)!, executor);
    Object.defineProperty(caller, name, { enumerable: true, get });
    for (const alias of route.command.commands![name]!.aliases ?? []) {
      Object.defineProperty(caller, alias, { get });
    }
  }
  return caller;
}
