/** The Go peers, built from the module in ./go. */
import { ROOT, runOk, startServer } from "../support/process.ts";

export const GO_MODULE = `${ROOT}/tests/interop/go`;

/** A cold build of Kubo downloads and compiles several hundred modules. */
const COLD_BUILD = 20 * 60_000;

const builds = new Map<string, Promise<string>>();

/** Runs the `go` tool in the module, and returns its stdout. */
export async function go(args: string[]): Promise<string> {
  try {
    return await runOk(["go", ...args], { cwd: GO_MODULE, timeout: COLD_BUILD });
  } catch (cause) {
    if (!(cause instanceof Deno.errors.NotFound)) throw cause;
    throw new Error("the Go peers need the `go` tool, which is not on PATH", { cause });
  }
}

/** Builds `ipfs`, or a package folder of the module such as `probe`. Returns the binary's path. */
export function buildGo(name: string): Promise<string> {
  const binary = `${ROOT}/.cache/go/${name.split("/").at(-1)}`;
  const source = name === "ipfs" ? "github.com/ipfs/kubo/cmd/ipfs" : `./${name}`;
  if (!builds.has(name)) {
    builds.set(name, go(["build", "-buildvcs=false", "-o", binary, source]).then(() => binary));
  }
  return builds.get(name)!;
}

/** Serves the probe's twin on a free port. */
export async function serveGoProbe() {
  return await startServer([await buildGo("probe"), "serve", "127.0.0.1:0"]);
}
