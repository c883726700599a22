/** The vault: a content-addressed file store, with a command line, a daemon and a page. */
import { command, CommandError, option, typed } from "@cmdstream/cmdstream";
import { serve } from "@cmdstream/cmdstream/deno";
import { add, cat, Env, ls, rm, watch } from "./commands.ts";
import { page } from "./page.ts";
import { orMissing, Store } from "./store.ts";

export const name = "vault";
export const version = "1.0.0";

/** Builds the environment of a call. */
export function env(): { store: Store } {
  const home = (): string | undefined =>
    Deno.env.get(Deno.build.os === "windows" ? "USERPROFILE" : "HOME");
  const folder = Deno.env.get("VAULT_DIR") || (home() && `${home()}/.vault`);
  if (folder) return { store: new Store(folder) };
  throw new CommandError("cannot find the vault: set VAULT_DIR");
}

/** The address that a running daemon has left in the vault's folder. */
export function findDaemon(): Promise<string | undefined> {
  return orMissing(Deno.readTextFile(`${env().store.folder}/api`));
}

const summary = "Keep files by their hash";
const commands = { add, cat, ls, rm, watch };

const daemon = command({
  summary: "Serve the vault, and a page for it, and print the URL",
  description: "While it runs, the other commands of this vault go through it.",
  localOnly: true,
  graceful: true,
  options: {
    listen: option.string({
      default: "127.0.0.1:5001",
      placeholder: "address",
      description: "Where to listen",
    }),
    token: option.string({ secret: true, description: "Take only calls with this bearer token" }),
  },
  env: Env,
  output: typed<string>(),
  async run({ options: { listen, token }, env, signal }, out): Promise<void> {
    await using server = serve(command({ summary, commands }), {
      env,
      listen,
      signal,
      auth: token === undefined ? undefined : [{ token }],
      surviveUncaught: true,
      otherRequests: page,
    });
    const api = `${env.store.folder}/api`;
    await Deno.mkdir(env.store.folder, { recursive: true });
    await Deno.writeTextFile(`${api}.${Deno.pid}`, server.url);
    await Deno.rename(`${api}.${Deno.pid}`, api);
    try {
      await out.emit(server.url);
      await server.finished;
    } finally {
      // A daemon that started later has left its own address there.
      if (await orMissing(Deno.readTextFile(api)) === server.url) await orMissing(Deno.remove(api));
    }
  },
  encoders: { text: (url) => url },
});

export default command({
  summary,
  description: "The files are kept in $VAULT_DIR, or else in ~/.vault.",
  commands: { ...commands, daemon },
});
