import config from "../../../deno.json" with { type: "json" };
import { ROOT, runOk } from "../../support/process.ts";
import { tempDir } from "../../support/temp.ts";
import type { Setting } from "./workload.ts";

/** A project with the npm tarball installed, for the rest of the workload. Returns its folder. */
export async function npmProject({ stack }: Setting): Promise<string> {
  const { path } = stack.use(await tempDir({ "package.json": '{ "type": "module" }' }));
  const timeout = 300_000;
  const tarball = await runOk([Deno.execPath(), "task", "pack", path], { cwd: ROOT, timeout });
  await runOk(["npm", "install", "--no-audit", "--no-fund", tarball.trim()], {
    cwd: path,
    timeout,
  });
  return path;
}

/** Has a program import the installed package in place of this checkout. */
export function importingPackage(source: string): string {
  return source
    .replaceAll(/"[^"\n]*\/mod\.ts"/g, `"${config.name}"`)
    .replaceAll(/"[^"\n]*\/cli\.ts"/g, `"${config.name}/cli"`);
}
