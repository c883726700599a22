/** The server and the client process of each contender. */
import { buildGo } from "../../interop/go.ts";
import { CMDSTREAM, PROBE, ROOT, runOk, serveModule, startServer } from "../../support/process.ts";
import type { JobName, Timing } from "../contenders/jobs.ts";
import type { Sampler, Setting } from "./workload.ts";

export type Contender = "cmdstream" | "limit" | "Go" | "oRPC" | "tRPC";

export const BENCH = `${ROOT}/tests/bench`;

/** `deno run` with the repository's configuration. */
export const DENO_RUN = CMDSTREAM.slice(0, -1);

const PEER_RUN = [Deno.execPath(), "run", "-A", "--config", `${BENCH}/peers/deno.json`];

const PROGRAMS = {
  cmdstream: (role: string) => [...DENO_RUN, `${BENCH}/contenders/cmdstream_${role}.ts`],
  limit: (role: string) => [...DENO_RUN, `${BENCH}/contenders/bare_${role}.ts`],
  oRPC: (role: string) => [...PEER_RUN, `${BENCH}/peers/orpc_${role}.ts`],
  tRPC: (role: string) => [...PEER_RUN, `${BENCH}/peers/trpc_${role}.ts`],
};

/**
 * Keeps a process's main thread on the first core that it may use. A server stays on the core
 * where it last ran, and the cores of a shared machine differ in speed for long stretches.
 */
async function pin(pid: number): Promise<void> {
  const [core] = /(?<=: )\d+/.exec(await runOk(["taskset", "-pc", String(pid)]))!;
  await runOk(["taskset", "-pc", core, String(pid)]);
}

async function startContender(contender: Contender, module: string) {
  if (contender === "cmdstream") return serveModule(module);
  if (contender === "Go") return startServer([await buildGo("probe"), "serve", "127.0.0.1:0"]);
  return startServer(PROGRAMS[contender]("server"));
}

/** Starts a contender's server for the rest of the workload, and returns its URL. */
export async function serverOf(
  contender: Contender,
  { stack, module = PROBE, pinned }: Setting & { module?: string; pinned?: boolean },
): Promise<string> {
  const server = stack.use(await startContender(contender, module));
  if (pinned) await pin(server.child.pid);
  return server.url;
}

export interface JobOptions extends Setting {
  job: JobName;
  size: number;
  folder?: string;
  /** What cmdstream serves. The probe by default. */
  module?: string;
  /** Makes the sample. By default it is `size` a second. */
  figure?(timing: Timing): number;
}

/** Each sample is a new client process, which warms both sides up and then times itself. */
export async function clientSampler(contender: Contender, options: JobOptions): Promise<Sampler> {
  const { job, size, folder, figure = ({ seconds }) => size / seconds } = options;
  const client = contender === "Go"
    ? [await buildGo("benchclient")]
    : PROGRAMS[contender]("client");
  const url = await serverOf(contender, options);
  const argv = [...client, job, url, String(size), ...folder ? [folder] : []];
  return async () => figure(JSON.parse(await runOk(argv, { timeout: 300_000 })));
}

/** The same start for several contenders. */
export function each<Name extends string>(
  names: Name[],
  start: (name: Name, setting: Setting) => Promise<Sampler>,
): Record<string, (setting: Setting) => Promise<Sampler>> {
  return Object.fromEntries(names.map((name) => [name, (setting) => start(name, setting)]));
}

/** Runs a process that must succeed, and times it from outside, start-up included. */
export function timeProcess([command, ...args]: string[], cwd?: string) {
  const process = new Deno.Command(command!, { args, cwd, stdin: "null", env: { NO_COLOR: "1" } });
  const start = performance.now();
  const output = process.outputSync();
  const seconds = (performance.now() - start) / 1000;
  const [stdout, stderr] = [output.stdout, output.stderr].map((b) => new TextDecoder().decode(b));
  if (!output.success) {
    throw new Error(`${command} ${args.join(" ")} exited ${output.code}:\n${stderr}`);
  }
  return { seconds, stdout: stdout!, stderr: stderr! };
}

/** curl, failing on an error status and ignoring the user's configuration and proxy. */
export const CURL = ["curl", "--disable", "--silent", "--show-error", "--fail", "--noproxy", "*"];
