import type { Command } from "../command/command.ts";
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
export type ClientTarget<Tree extends Command> = Record<never, never> extends LocalSettings<Tree>
  ? [target?: Target | SpeltOut<LocalSettings<Tree>>]
  : [target: Target | SpeltOut<LocalSettings<Tree>>];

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
  this: NoEnvNeeded<LocalEnvSetting<NoInfer<Tree>>>,
  tree: Root<Tree>,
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
