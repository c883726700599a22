import { buildGo } from "../../interop/go.ts";
import { APP, ROOT, runOk } from "../../support/process.ts";
import { tempDir } from "../../support/temp.ts";
import { largeCli } from "../apps/large_tree.ts";
import { expect, median } from "../contenders/data.ts";
import { importingPackage, npmProject } from "../harness/installed.ts";
import { BENCH, DENO_RUN, timeProcess } from "../harness/processes.ts";
import {
  type Goal,
  round,
  type Sampler,
  type Setting,
  type Workload,
} from "../harness/workload.ts";

const PONG = '{"Index":1,"Name":"pong"}\n';

async function script(source: string, { stack }: Setting): Promise<string> {
  return `${stack.use(await tempDir({ "app.ts": source })).path}/app.ts`;
}

/** The command line of a program as `deno bundle` leaves it: one file, with no types. */
async function bundled(entry: string, setting: Setting): Promise<string[]> {
  const output = (await script("", setting)).replace(/ts$/, "js");
  await runOk([Deno.execPath(), "bundle", "--config", `${ROOT}/deno.json`, "-o", output, entry]);
  return [Deno.execPath(), "run", "-A", "--no-config", output];
}

/** The command line of a program that has the package from its npm tarball. */
async function installed(entry: string, setting: Setting): Promise<string[]> {
  const file = `${await npmProject(setting)}/app.ts`;
  await Deno.writeTextFile(file, importingPackage(await Deno.readTextFile(entry)));
  return [Deno.execPath(), "run", "-A", file];
}

/** A contender whose every sample is the median of several starts. */
function starting(program: (setting: Setting) => Promise<string[]> | string[], want = PONG) {
  return async (setting: Setting): Promise<Sampler> => {
    const argv = [...await program(setting), "ping"];
    const start = () => {
      const { seconds, stdout } = timeProcess(argv);
      expect(`output of ${argv.join(" ")}`, { got: stdout, want });
      return seconds * 1000;
    };
    // Deno fills its caches of JavaScript and of compiled code in the first runs.
    for (let i = 0; i < 3; i++) start();
    return () => Promise.resolve(median(Array.from({ length: setting.scaled(9) }, start)));
  };
}

function nearEmpty(name: string, what: string): Goal {
  return {
    text: `${what} at most 1.5× empty`,
    of: [name, "empty"],
    judge([ours, empty]) {
      return { figure: `${round(ours! / empty!)}×`, met: ours! <= 1.5 * empty! };
    },
  };
}

export default {
  title: "Start-up of `ping`",
  unit: "ms",
  contenders: {
    "cmdstream-small": starting(() => [...DENO_RUN, `${BENCH}/apps/ping.ts`]),
    "cmdstream-500": starting(async (it) => [...DENO_RUN, await script(largeCli(500), it)]),
    "cmdstream-run": starting(() => APP),
    "cmdstream-small-npm": starting((it) => installed(`${BENCH}/apps/ping.ts`, it)),
    "cmdstream-small-bundled": starting((it) => bundled(`${BENCH}/apps/ping.ts`, it)),
    "cmdstream-500-bundled": starting(async (it) => bundled(await script(largeCli(500), it), it)),
    empty: starting(
      async (it) => [Deno.execPath(), "run", "--no-config", await script("", it)],
      "",
    ),
    // What Deno takes to read deno.json and deno.lock, before any code of ours.
    "empty-configured": starting(async (it) => [...DENO_RUN, await script("", it)], ""),
    Go: starting(async () => [await buildGo("probe")]),
  },
  goals: [
    nearEmpty("cmdstream-small", "a small app"),
    nearEmpty("cmdstream-500", "500 commands"),
    nearEmpty("cmdstream-run", "`cli.ts run`"),
  ],
} satisfies Workload;
