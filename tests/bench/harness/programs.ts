/** The command line of each contender's server and client, on each runtime. */
import { buildGo } from "../../interop/go.ts";
import { BUN, CURRENT_NODE } from "../../interop/runtimes.ts";
import { CMDSTREAM, PROBE, ROOT, runOk } from "../../support/process.ts";
import { tempDir } from "../../support/temp.ts";
import type { Setting } from "./workload.ts";

export type Contender = "cmdstream" | "limit" | "Go" | "oRPC" | "tRPC";

export const BENCH = `${ROOT}/tests/bench`;
export const PEER_CONFIG = `${BENCH}/peers/deno.json`;

/** `deno run` with the repository's configuration. */
export const DENO_RUN = CMDSTREAM.slice(0, -1);

/** The runtimes beside Deno. */
export const RUNTIMES = { Node: CURRENT_NODE, Bun: BUN };

export interface Placement extends Setting {
  /** Deno by default. */
  runtime?: keyof typeof RUNTIMES;
  /** What cmdstream serves on Deno. The probe by default. */
  module?: string;
  /** Whether the limit's server on Deno reads an upload with `for await`. */
  plain?: boolean;
}

export async function programOf(
  contender: Contender,
  { role, runtime, module = PROBE, plain, stack }: Placement & { role: "server" | "client" },
): Promise<string[]> {
  const serves = role === "server";
  if (contender === "Go") {
    return serves
      ? [await buildGo("probe"), "serve", "127.0.0.1:0"]
      : [await buildGo("benchclient")];
  }
  if (contender === "cmdstream" && serves && !runtime) {
    return [...CMDSTREAM, "serve", module, "--listen", "127.0.0.1:0"];
  }
  const name = {
    cmdstream: "contenders/cmdstream",
    limit: runtime ? "contenders/node" : "contenders/bare",
    oRPC: runtime && serves ? "peers/orpc_node" : "peers/orpc",
    tRPC: "peers/trpc",
  }[contender];
  const config = `--config=${name.startsWith("peers") ? PEER_CONFIG : `${ROOT}/deno.json`}`;
  const script = `${BENCH}/${name}_${role}.ts`;
  const args = serves && plain ? ["plain"] : [];
  if (!runtime) return [Deno.execPath(), "run", "-A", config, script, ...args];
  const bundle = `${stack.use(await tempDir()).path}/${role}.mjs`;
  await runOk([Deno.execPath(), "bundle", config, "-o", bundle, script]);
  return [await RUNTIMES[runtime].executable(), bundle];
}
