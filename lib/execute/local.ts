import { assertCallable, bind } from "../command/bind.ts";
import type { Command, Middleware } from "../command/command.ts";
import type { Mountable, None } from "../command/infer.ts";
import { splitByName } from "../command/request.ts";
import { openTree } from "../command/route.ts";
import { rootOf } from "../command/tree.ts";
import { clientError } from "../stream/error.ts";
import { type Limits, resolveLimits } from "../stream/limits.ts";
import { checkSettings, type NamesOf } from "../util/settings.ts";
import type {
  EnvOf,
  EnvSetting,
  LocalEnvOf,
  LocalEnvSetting,
  NoEnvNeeded,
  OptionsParameter,
} from "./environment.ts";
import type { Executor } from "./executor.ts";
import { extendExecutor, type Extension } from "./extension.ts";
import { onChannel } from "./foreign_emitter.ts";
import { boundRequests } from "./prepare.ts";
import { type Host, runCommand } from "./run_command.ts";

/**
 * A command that can be the root of a tree: it inherits no options.
 *
 * @internal
 */
export type Root<Tree extends Command> = Tree & NoInfer<Mountable<Tree, None>>;

/** Settings for any process that runs commands. */
export interface HostOptions {
  /** Wraps every command, outside the tree's own middleware. */
  middleware?: readonly Middleware[];
  /** Limits to change from their defaults. */
  limits?: Partial<Limits>;
  /** Abilities to add, such as tracing. The first is the outermost. */
  extensions?: readonly Extension[];
}

/** The names of those settings, and of the environment. */
export const HOST_SETTINGS: NamesOf<HostOptions & { env?: unknown }> = {
  env: true,
  middleware: true,
  limits: true,
  extensions: true,
};

/** Options for {@linkcode localExecutor}. */
export type LocalOptions<Tree extends Command> = HostOptions & EnvSetting<Tree>;

/**
 * The same, with no need for the environment of remote-only commands.
 *
 * @internal
 */
export type LocalSettings<Tree extends Command> = HostOptions & LocalEnvSetting<Tree>;

/**
 * Those settings as a last parameter. Where they are the same as {@linkcode LocalOptions} no call
 * has the right length, so that the compiler reports a mistake once.
 *
 * @internal
 */
export type LesserOptions<Tree extends Command> = [LocalEnvOf<Tree>] extends [EnvOf<Tree>]
  ? [never, never]
  : [options: LocalSettings<Tree>];

/** The host that some options describe. */
export function hostOf(options: HostOptions & { env?: unknown }, remote: boolean): Host {
  const { env, limits, extensions = [] } = options;
  const middleware = [
    ...extensions.flatMap((each) => each.middleware ?? []),
    ...options.middleware ?? [],
  ];
  return { env, middleware, limits: resolveLimits(limits), remote };
}

/**
 * An executor that runs a tree's commands in this process.
 *
 * @example Usage
 * ```ts
 * import { command, httpExecutor, localExecutor } from "@cmdstream/cmdstream";
 *
 * const app = command({ run: () => "pong" });
 * const executor = httpExecutor("127.0.0.1:5001", { fallback: localExecutor(app) });
 * ```
 */
export function localExecutor<Tree extends Command>(
  this: NoEnvNeeded<LocalEnvSetting<NoInfer<Tree>>>,
  tree: Root<Tree>,
): Executor;
/** The same, with settings that leave out the environment of remote-only commands. */
export function localExecutor<Tree extends Command>(
  tree: Root<Tree>,
  ...options: LesserOptions<NoInfer<Tree>>
): Executor;
/** The same, with an environment or other settings. */
export function localExecutor<Tree extends Command>(
  tree: Root<Tree>,
  ...options: OptionsParameter<LocalOptions<NoInfer<Tree>>>
): Executor;
export function localExecutor<Tree extends Command>(
  tree: Root<Tree>,
  settings: HostOptions = {},
): Executor {
  checkSettings(settings, HOST_SETTINGS);
  rootOf(tree);
  return extendExecutor(executorFor(tree, hostOf(settings, false)), settings);
}

/** {@linkcode localExecutor} with no types to check. */
export function executorFor(tree: Command, host: Host): Executor {
  const root = openTree(tree);
  return {
    async execute(request, out): Promise<void> {
      const reaching = root.reach(request.path);
      const route = reaching instanceof Promise ? await reaching : reaching;
      assertCallable(route, host);
      if (route.remoteOnly) {
        throw clientError(`${route.label} runs only on a daemon, and none was reached`);
      }
      if (request.byName) {
        const { args, rest } = splitByName(route, request.options);
        request = { ...request, args, options: rest };
      }
      const known = request.route === route ? boundRequests.get(request) : undefined;
      const binding = known ?? bind(route, request);
      const bound = binding instanceof Promise ? await binding : binding;
      await onChannel(out, {
        run: (channel) => runCommand({ route, request, bound, channel }, host),
        graceful: route.command.graceful,
      });
    },
  };
}
