import type { Command } from "../../command/command.ts";
import { treeOf } from "../../describe/manifest_tree.ts";
import type { Manifest } from "../../describe/manifest.ts";
import { type Duration, parseDuration } from "../../command/duration.ts";
import { describeAddress, parseAddress } from "../../http/address.ts";
import { createUntypedClient } from "../../http/client.ts";
import { MANIFEST_PATH } from "../../http/service.ts";
import { CommandError } from "../../stream/error.ts";
import type { Io } from "../io.ts";
import { reporting, runLine } from "../run_line.ts";
import { daemonExecutor } from "../target.ts";
import { passThrough } from "./pass_through.ts";

/** How long a server gets to describe itself, unless `--timeout` is given. */
const DESCRIBE_TIMEOUT: Duration = "30s";

/** Runs a command line against a server, with no local copy of its tree. */
export function callServer(
  address: string,
  { args, io }: { args: string[]; io: Io },
): Promise<number> {
  return reporting(io, async () => {
    const auth = valueOf("--api-auth", args);
    const client = createUntypedClient(daemonExecutor({ address, options: {}, auth }, io));
    const timeout = parseDuration(valueOf("--timeout", args) ?? "") || DESCRIBE_TIMEOUT;
    const ask = <T>(path: string): Promise<T | undefined> =>
      client<T>(path, {}, { timeout }).one().catch((thrown) => {
        // A root command that runs takes the path for an argument, and refuses that.
        const { kind, code } = CommandError.from(thrown);
        if (kind === "client" || code === "ERR_SCOPE") return undefined;
        throw thrown;
      });

    const manifest = await ask<Manifest>(MANIFEST_PATH);
    const plan: { tree: Command; args: string[] } = manifest
      ? { tree: treeOf(manifest), args }
      : passThrough(args, await ask("commands"));
    const to = parseAddress(address);
    const name = `cmdstream call ${
      to.url.username || to.url.password ? describeAddress(to) : address
    }`;
    return await runLine(plan.tree, { name, args: plan.args, io, server: address });
  });
}

/** The value of an option that is needed before the line can be parsed. */
function valueOf(flag: string, args: readonly string[]): string | undefined {
  for (const [i, token] of args.entries()) {
    if (token === "--") return;
    if (token === flag) return args[i + 1];
    if (token.startsWith(`${flag}=`)) return token.slice(flag.length + 1);
  }
}
