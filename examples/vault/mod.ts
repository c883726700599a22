/** The vault: a content-addressed file store, with a command line, a daemon and a page. */
import { command, CommandError, createUntypedClient, option } from "@cmdstream/cmdstream";
import { type ManagedDaemon, managedDaemon } from "@cmdstream/cmdstream/host";
import { add, cat, ls, rm, watch } from "./commands.ts";
import { page } from "./page.ts";
import { orMissing, Store } from "./store.ts";

export const name = "vault";
export const version = "1.0.0";

function folder(): string {
  const home = (): string | undefined =>
    Deno.env.get(Deno.build.os === "windows" ? "USERPROFILE" : "HOME");
  const found = Deno.env.get("VAULT_DIR") || (home() && `${home()}/.vault`);
  if (found) return found;
  throw new CommandError("cannot find the vault: set VAULT_DIR");
}

/** Builds the environment of a call that runs in its own process. */
export function env(): { store: Store } {
  return { store: new Store(folder()) };
}

/**
 * The address that a daemon of the first release has left in the vault's folder. A managed daemon
 * keeps that file private, and is found by its lock, which cannot outlive it.
 */
export async function findDaemon(vault: string = folder()): Promise<string | undefined> {
  const path = `${vault}/api`;
  const stat = await orMissing(Deno.stat(path));
  if (stat && (stat.mode ?? 0o666) & 0o077) return await orMissing(Deno.readTextFile(path));
}

/** Such a daemon holds no lock, so only a call shows whether it still runs. */
async function open({ folder }: { folder: string }): Promise<{ store: Store }> {
  const address = await findDaemon(folder);
  const isGone = (at: string): PromiseLike<boolean> =>
    createUntypedClient(at)("", {}, { timeout: "5s" })
      .then(() => false, ({ code }) => code === "ERR_UNREACHABLE");
  if (!address || await isGone(address)) return { store: new Store(folder) };
  throw new CommandError(`an older daemon is running already, at ${address}: stop it first`);
}

/** Serves the vault, and a page for it. While it runs, the other commands go through it. */
export const daemon: ManagedDaemon<{ store: Store }> = managedDaemon({
  folder,
  startFor: "remoteOnly",
  runByDefault: true,
  options: {
    listen: option.string({
      default: "127.0.0.1:5001",
      placeholder: "address",
      description: "Where to listen",
    }),
    token: option.string({ secret: true, description: "Take only calls with this bearer token" }),
  },
  open,
  serve: ({ options: { listen, token } }) => ({
    listen,
    auth: token === undefined ? undefined : [{ token }],
    otherRequests: page,
  }),
});

export default command({
  summary: "Keep files by their hash",
  description: "The files are kept in $VAULT_DIR, or else in ~/.vault.",
  commands: { add, cat, ls, rm, watch },
});
