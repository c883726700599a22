import { runLine } from "../cli/run_line.ts";
import { arg } from "../command/argument.ts";
import type { Command } from "../command/command.ts";
import { command } from "../command/definition.ts";
import { option } from "../command/option.ts";
import type { Io } from "../host/process_types.ts";
import { clientError } from "../stream/error.ts";
import { type StdioFlags, stdioOptions } from "./options.ts";

function serving(
  { io, auth, summary }: { io: Io; auth: string | undefined; summary: string },
): Command {
  return command({
    summary,
    description:
      "A module runs in a child process, so nothing that it prints reaches the protocol. " +
      "A server is called with the credential of --api-auth.",
    examples: [
      { command: "app.ts --allow-folder ~/photos" },
      { command: "127.0.0.1:5001 --include ls --include pin/ls" },
    ],
    localOnly: true,
    graceful: true,
    args: { source: arg.string({ description: "A module, or the address of a server" }) },
    options: { ...stdioOptions(), "as-child": option.boolean({ hidden: true }) },
    async run({ args: { source }, options, signal }, out): Promise<void> {
      const session = { io, signal, flags: options as StdioFlags };
      if (options["as-child"]) {
        const { serveForParent } = await import("./module_child.ts");
        return out.setExitCode(await serveForParent(source, io));
      }
      if (isAddress(source)) {
        return await (await import("./remote.ts")).serveRemote(source, { ...session, auth });
      }
      if (auth !== undefined) throw clientError("option --api-auth needs a server, not a module");
      out.setExitCode(await (await import("./module.ts")).serveModule(source, session));
    },
  });
}

/** A module can be a URL too, but then it has a script's extension. */
function isAddress(source: string): boolean {
  if (/\.[cm]?[jt]sx?$/.test(source)) return false;
  return /^((https?|wss?):\/\/|unix:|\/(ip[46]|dns[46]?|unix)\/|(?!jsr:|npm:)[^/\\]*:\d+(\/|$)|\d+$)/i
    .test(source);
}

/** Takes `--api-auth` off a line, where it would ask for `--api` beside it. */
function splitAuth(words: readonly string[]): { args: string[]; auth: string | undefined } {
  const args = [...words];
  const at = args.findIndex((word) => /^--(api-auth(=|$)|$)/.test(word));
  if (at < 0 || args[at] === "--") return { args, auth: undefined };
  const joined = args[at]!.split(/=(.*)/s)[1];
  const auth = joined ?? args[at + 1];
  if (auth !== undefined) args.splice(at, joined === undefined ? 2 : 1);
  return { args, auth };
}

/** Runs the words after `cmdstream mcp`, and returns the exit code. */
export function runMcp(
  words: readonly string[],
  { io, summary }: { io: Io; summary: string },
): Promise<number> {
  const { args, auth } = splitAuth(words);
  return runLine(serving({ io, auth, summary }), { name: "cmdstream mcp", args, io });
}
