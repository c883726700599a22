/** Markdown for the results. */
import { cpus, loadavg, release, totalmem } from "node:os";
import { ROOT, run } from "../../support/process.ts";

const loadAtStart = loadavg()[0]!;

export function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

/** The first group of `pattern` in what a program prints. */
export async function versionOf(argv: string[], pattern: RegExp): Promise<string> {
  try {
    const { stdout } = await run(argv, { cwd: ROOT });
    return pattern.exec(stdout)?.[1] ?? "(unknown)";
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return "(not installed)";
    throw error;
  }
}

/** The lines that say how, with what and where the figures were taken. */
export async function conditions(task: string, peers: string[] = []): Promise<string> {
  const commit = await versionOf(["git", "describe", "--always", "--dirty"], /(\S+)/);
  const versions = [`cmdstream ${commit}`, `Deno ${Deno.version.deno}`, ...peers];
  return [
    `- Command: \`${["deno task", task, ...Deno.args].join(" ")}\`, ` +
    `which took ${Math.round(performance.now() / 1000)} s.`,
    `- Versions: ${versions.join(", ")}.`,
    `- Hardware: ${navigator.hardwareConcurrency} cores of ${cpus()[0]?.model}, ` +
    `${Math.round(totalmem() / 2 ** 30)} GiB, ${Deno.build.os} ${release()}. ` +
    `The load average was ${loadAtStart.toFixed(2)} at the start.`,
  ].join("\n");
}
