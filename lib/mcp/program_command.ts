import { arg } from "../command/argument.ts";
import type { Command } from "../command/command.ts";
import { command } from "../command/definition.ts";
import { typed } from "../command/output.ts";
import type { Io } from "../host/process_types.ts";
import { CommandError } from "../stream/error.ts";
import { messageOf } from "../util/words.ts";

const summary = "Serve a module's or a server's commands as MCP tools, on stdio";

type RunMcp = (words: readonly string[], options: { io: Io; summary: string }) => Promise<number>;

/**
 * Every application imports cli.ts, and Deno reads, checks and embeds all that a literal import can
 * reach. It does not look past a cast, so they are spared the MCP SDK. Bundlers do.
 */
function load(): Promise<{ runMcp: RunMcp }> {
  return import("./program_run.ts" as string).catch((cause) => {
    const hint = Object(cause).code === "ERR_MODULE_NOT_FOUND"
      ? "\nA compiled program needs --include for that file."
      : "";
    throw new CommandError(`cannot load the MCP server: ${messageOf(cause)}${hint}`, { cause });
  });
}

/** The `mcp` command of the cmdstream program. */
export const mcpCommand: Command = command({
  summary,
  external: true,
  args: { args: arg.string({ optional: true, variadic: true }) },
  env: typed<{ io: Io }>(),
  async run({ args, env: { io } }, out): Promise<void> {
    out.setExitCode(await (await load()).runMcp(args.args, { io, summary }));
  },
});
