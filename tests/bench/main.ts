/**
 * deno task bench [workload...] [--repeats n] [--scale x] [--only contender,...]
 *
 * Prints progress to stderr and a Markdown table to stdout. It needs Go, npm, curl, wrk and
 * taskset. It exits 1 if a contender failed or delivered the wrong data; a missed goal only shows
 * in the table.
 */
import { GO_MODULE } from "../interop/go.ts";
import { median } from "./contenders/data.ts";
import { readCommandLine, refuse } from "./harness/command_line.ts";
import { BENCH } from "./harness/processes.ts";
import { conditions, table, versionOf } from "./harness/report.ts";
import { measure, round, selects, verdict, type Workload } from "./harness/workload.ts";
import calls from "./workloads/calls.ts";
import curl from "./workloads/curl.ts";
import download from "./workloads/download.ts";
import files from "./workloads/files.ts";
import latency from "./workloads/latency.ts";
import pipe from "./workloads/pipe.ts";
import startup from "./workloads/startup.ts";
import types from "./workloads/types.ts";
import upload from "./workloads/upload.ts";
import values from "./workloads/values.ts";

const WORKLOADS: Record<string, Workload> = {
  values,
  curl,
  calls,
  download,
  upload,
  files,
  pipe,
  startup,
  latency,
  types,
};

/** One row for each goal. The first has the figures. */
function rowsOf({ title, unit, goals }: Workload, samples: Map<string, number[]>): string[][] {
  const figures = [...samples].map(([name, all]) => {
    const range = all.length > 1 ? ` (${round(Math.min(...all))}–${round(Math.max(...all))})` : "";
    return `${name} **${round(median(all))}**${range}`;
  });
  return goals.map((goal, index) => {
    const result = verdict(goal, samples);
    return [
      ...index === 0 ? [`${title} (${unit})`, figures.join("<br>")] : ["", ""],
      goal.text,
      ...result ? [result.figure, result.met ? "yes" : "**no**"] : ["", "not run"],
    ];
  });
}

async function peerVersions(): Promise<string[]> {
  const goMod = await Deno.readTextFile(`${GO_MODULE}/go.mod`);
  const { imports } = JSON.parse(await Deno.readTextFile(`${BENCH}/peers/deno.json`));
  return [
    `go-ipfs-cmds ${/go-ipfs-cmds v(\S+)/.exec(goMod)?.[1]}`,
    `Go ${await versionOf(["go", "-C", GO_MODULE, "version"], /go(\d\S+)/)}`,
    `oRPC ${imports["@orpc/server"].split("@").at(-1)}`,
    `tRPC ${imports["@trpc/server"].split("@").at(-1)}`,
    `wrk ${await versionOf(["wrk", "--version"], /(\d+\.\d+\.\d+)/)}`,
    `curl ${await versionOf(["curl", "--version"], /curl (\S+)/)}`,
  ];
}

const { names, scale, flags } = readCommandLine(Object.keys(WORKLOADS), ["repeats", "only"]);
if (flags.repeats !== undefined && !/^[1-9]\d*$/.test(flags.repeats)) {
  refuse(`cannot repeat "${flags.repeats}" times: want a whole number above 0`);
}
const repeats = flags.repeats === undefined ? undefined : Number(flags.repeats);
const only = flags.only?.split(",");
const entrants = [...new Set(names.flatMap((name) => Object.keys(WORKLOADS[name]!.contenders)))];
const stray = only?.find((wanted) => !entrants.some((name) => selects(wanted, name)));
if (stray !== undefined) refuse(`cannot run only "${stray}": want any of ${entrants.join(", ")}`);

const rows: string[][] = [];
for (const name of names) {
  const workload = WORKLOADS[name]!;
  console.error(`${name}: ${workload.title}`);
  try {
    const samples = await measure(workload, { scale, repeats, only });
    if (samples.size > 0) rows.push(...rowsOf(workload, samples));
  } catch (error) {
    console.error(error);
    rows.push([workload.title, "", "", "", "**failed**"]);
    Deno.exitCode = 1;
  }
}

console.log(table(["Workload", "Median (range)", "Goal", "Result", "Met"], rows));
console.log(`\n${await conditions("bench", await peerVersions())}`);
console.log("- `limit` is a hand-written `Deno.serve` and `fetch` with no framework.");
if (scale !== 1) console.log(`- Sizes were ${scale}× those that the goals are set for.`);
