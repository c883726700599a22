import type { Command } from "../command/command.ts";
import type { EnvSetting } from "../daemon/settings.ts";
import type { Root } from "../execute/local.ts";
import { runProcess } from "../host/process.ts";
import { checkSettings } from "../util/settings.ts";
import { CLI_SETTINGS, runLine } from "./run_line.ts";
import type { CliSettings } from "./settings.ts";

/** Options for {@linkcode runCli}. */
export type CliOptions<Tree extends Command> = CliSettings & EnvSetting<Tree> & {
  /** The command line. By default, the arguments of this process. */
  args?: readonly string[];
};

/**
 * Runs a tree as this process's command line, and exits when every byte is
 * written: with 0 on success, 1 on failure, 2 on wrong usage, 130 on Ctrl-C, 141
 * if stdout was closed, or the code that the command set.
 *
 * @example Usage
 * ```ts no-eval
 * import { command } from "@cmdstream/cmdstream";
 * import { runCli } from "@cmdstream/cmdstream/cli";
 *
 * const app = command({ commands: { ping: command({ run: () => "pong" }) } });
 * await runCli(app, { name: "app", version: "1.0.0" });
 * ```
 */
export async function runCli<Tree extends Command>(
  tree: Root<Tree>,
  options: CliOptions<NoInfer<Tree>>,
): Promise<never> {
  checkSettings(options, { ...CLI_SETTINGS, args: true });
  return await runProcess((args, io) =>
    runLine(tree, { ...options, args: options.args ?? args, io })
  );
}
