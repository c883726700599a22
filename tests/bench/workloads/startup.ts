import { buildGo } from "../../interop/go.ts";
import { APP, ROOT, run, runOk } from "../../support/process.ts";
import { tempDir } from "../../support/temp.ts";
import { largeCli, lazyCli } from "../apps/large_tree.ts";
import { PARSERS } from "../apps/parsers.ts";
import { expect } from "../contenders/data.ts";
import { importingPackage, npmProject } from "../harness/installed.ts";
import { timeProcess } from "../harness/processes.ts";
import { BENCH, DENO_RUN, RUNTIMES } from "../harness/programs.ts";
import {
  atMost,
  type Goal,
  round,
  type Sampler,
  type Setting,
  type Workload,
} from "../harness/workload.ts";

const PONG = '{"Index":1,"Name":"pong"}\n';
const SMALL = `${BENCH}/apps/ping.ts`;

type Dependency = { specifier: string; code?: unknown; isDynamic?: boolean };

/** Writes a program, and returns the path of its `app.ts`. */
async function written(files: Record<string, string>, { stack }: Setting): Promise<string> {
  return `${stack.use(await tempDir(files)).path}/app.ts`;
}

/** Copies a program's modules with nothing left in them but their imports. */
async function hollowed(entry: string, setting: Setting): Promise<string> {
  const { modules } = JSON.parse(
    await runOk([Deno.execPath(), "info", "--json", entry], { cwd: ROOT }),
  );
  const files: Record<string, string> = { "app.ts": `import ".${entry.slice(ROOT.length)}";` };
  for (const { local, dependencies = [] } of modules) {
    if (!local?.startsWith(`${ROOT}/`)) continue;
    files[local.slice(ROOT.length + 1)] = dependencies.map((each: Dependency) =>
      !each.code || each.specifier[0] !== "."
        ? ""
        : each.isDynamic
        ? `() => import("${each.specifier}");`
        : `import "${each.specifier}";`
    ).join("\n");
  }
  return await written(files, setting);
}

/** A contender whose every sample is the best of several starts, since noise only adds time. */
function starting(
  program: (setting: Setting) => Promise<string[]> | string[],
  { want = PONG, word = "ping" } = {},
) {
  return async (setting: Setting): Promise<Sampler> => {
    const argv = [...await program(setting), word];
    const start = () => {
      const { seconds, stdout } = timeProcess(argv);
      expect(`output of ${argv.join(" ")}`, { got: stdout, want });
      return seconds * 1000;
    };
    // Deno fills its caches of JavaScript and of compiled code in the first runs.
    for (let i = 0; i < 3; i++) start();
    return () => Promise.resolve(Math.min(...Array.from({ length: setting.scaled(4) }, start)));
  };
}

export const fromSource: Workload = {
  title: "Start-up from source, Deno",
  unit: "ms",
  repeats: 9,
  contenders: {
    cmdstream: starting(() => [...DENO_RUN, SMALL]),
    "cmdstream-run": starting(() => APP),
    "cmdstream-lazy-imports": starting(
      () => [...DENO_RUN, "--unstable-lazy-dynamic-imports", SMALL],
    ),
    "cmdstream-500-lazy": starting(async (it) => [...DENO_RUN, await written(lazyCli(500), it)]),
    "cmdstream-500": starting(async (
      it,
    ) => [...DENO_RUN, await written({ "app.ts": largeCli(500) }, it)]),
    limit: starting(async (it) => [...DENO_RUN, await hollowed(SMALL, it)], { want: "" }),
    empty: starting(
      async (it) => [Deno.execPath(), "run", "--no-config", await written({ "app.ts": "" }, it)],
      { want: "" },
    ),
    Go: starting(async () => [await buildGo("probe")]),
  },
  goals: [
    atMost(1.5, ["empty"]),
    atMost(1.5, ["empty"], "cmdstream-run"),
    atMost(1.1, ["cmdstream"], "cmdstream-500-lazy"),
  ],
};

/** The smallest application on each parser, side by side in one npm project. */
export function installed(runtime: "Deno" | "Node"): Workload {
  let project: Promise<string> | undefined;
  const install = async (setting: Setting) => {
    const cwd = await npmProject(setting);
    const packages = Object.values(PARSERS).map((parser) => parser.package);
    await runOk(["npm", "install", "--no-audit", "--no-fund", ...packages], { cwd });
    return cwd;
  };
  const program = (name: string, source: string) => async (setting: Setting) => {
    const file = `${await (project ??= install(setting))}/${name}.js`;
    await Deno.writeTextFile(file, source);
    return runtime === "Deno"
      ? [Deno.execPath(), "run", "-A", file]
      : [await RUNTIMES.Node.executable(), file];
  };
  return {
    title: `Start-up, installed package, ${runtime}`,
    unit: "ms",
    repeats: 9,
    contenders: {
      cmdstream: starting(program("app", importingPackage(Deno.readTextFileSync(SMALL)))),
      ...Object.fromEntries(
        Object.entries(PARSERS).map((
          [name, { source }],
        ) => [name, starting(program(name, source))]),
      ),
      empty: starting(program("empty", ""), { want: "" }),
    },
    goals: [atMost(1.2, ["empty"]), atMost(1, Object.keys(PARSERS))],
  };
}

function nearLocal(from: string): Goal {
  return {
    text: `${from}: at most 10 ms more than a local run`,
    of: [`cmdstream-${from}-daemon`, `cmdstream-${from}-local`],
    judge: ([far, near]) => ({
      figure: `${far! < near! ? "" : "+"}${round(far! - near!)} ms`,
      met: far! - near! <= 10,
    }),
  };
}

/** One program that runs a command in its own process, and the same one on its daemon. */
export function warmDaemon(): Workload {
  const source = Deno.readTextFileSync(`${BENCH}/apps/daemon_ping.ts`);
  let project: Promise<string> | undefined;
  const fromNpm = async (setting: Setting) => {
    const file = `${await (project ??= npmProject(setting))}/app.js`;
    await Deno.writeTextFile(file, importingPackage(source));
    return file;
  };
  const programs: Record<string, (setting: Setting) => Promise<string[]>> = {
    source: async (
      it,
    ) => [
      ...DENO_RUN,
      await written({ "app.ts": source.replaceAll("../../..", `file://${ROOT}`) }, it),
    ],
    Deno: async (it) => [Deno.execPath(), "run", "-A", await fromNpm(it)],
    Node: async (it) => [await RUNTIMES.Node.executable(), await fromNpm(it)],
  };
  const contenders = Object.entries(programs).flatMap(([from, program]) => {
    const stopped = async (setting: Setting) => {
      const argv = await program(setting);
      setting.stack.defer(async () => void await run([...argv, "daemon", "stop"]));
      return argv;
    };
    return [
      [`cmdstream-${from}-daemon`, starting(stopped)],
      [`cmdstream-${from}-local`, starting(program, { word: "here" })],
    ];
  });
  return {
    title: "A command on a warm daemon",
    unit: "ms",
    repeats: 9,
    contenders: Object.fromEntries(contenders),
    goals: Object.keys(programs).map(nearLocal),
  };
}
