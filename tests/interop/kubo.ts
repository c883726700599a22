/** The stock `ipfs` binary, and an offline daemon in a temporary repository. */
import { Background, runOk, type RunOptions } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { buildGo } from "./go.ts";

/** Keeps `ipfs` away from the user's own repository, and from the network. */
export function kuboEnv(home: string): Record<string, string> {
  return { IPFS_PATH: `${home}/repo`, IPFS_TELEMETRY: "off" };
}

/** Starts Kubo. `add --nocopy` takes only files below `home`, the repository's parent. */
export async function startKubo() {
  const binary = await buildGo("ipfs");
  await using stack = new AsyncDisposableStack();
  const home = stack.use(await tempDir()).path;
  const env = kuboEnv(home);
  const ipfs = (args: string[], options?: RunOptions) =>
    runOk([binary, ...args], { ...options, env });
  await ipfs(["init", "--profile=test"]);
  await ipfs(["config", "--json", "Experimental.FilestoreEnabled", "true"]);
  const daemon = stack.use(new Background([binary, "daemon", "--offline"], { env }));
  await daemon.printed(/Daemon is ready/);
  const [, address] = await daemon.printed(/RPC API server listening on (\/ip4\/127\S+)/);
  const owned = stack.move();
  return { address: address!, home, ipfs, [Symbol.asyncDispose]: () => owned.disposeAsync() };
}
