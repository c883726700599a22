import { ROOT, runOk } from "./process.ts";

/** Builds the npm tarball, and installs it in a folder that has a package.json. */
export async function installTarball(folder: string): Promise<void> {
  const timeout = 300_000;
  const tarball = await runOk([Deno.execPath(), "task", "pack", folder], { cwd: ROOT, timeout });
  const install = ["npm", "install", "--no-audit", "--no-fund", tarball.trim()];
  await runOk(install, { cwd: folder, timeout });
}
