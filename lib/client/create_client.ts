import type { Command } from "../command/command.ts";
import type { None, Unmet } from "../command/infer.ts";
import type { Mistake } from "../command/mistakes.ts";
import { rootOf } from "../command/tree.ts";
import type { LocalEnvSetting, NoEnvNeeded, SpeltOut } from "../execute/environment.ts";
import type { Executor } from "../execute/executor.ts";
import { localExecutor, type LocalSettings, type Root } from "../execute/local.ts";
import type { Client } from "./client_types.ts";
import { httpExecutor } from "./http_executor.ts";
import { isAddress } from "./remote.ts";
import type { Target } from "./remote_client.ts";
import { clientOf } from "./typed_client.ts";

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
