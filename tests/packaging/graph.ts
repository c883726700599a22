/** The modules that some entry points load, by Deno's own analysis. */
import { pathToFileURL } from "node:url";
import { ROOT, runOk } from "../support/process.ts";

export interface Module {
  /** Its path in the repository. */
  path: string;
  source: string;
  /** The specifiers that it imports, as written, dynamic ones with a literal included. */
  imports: string[];
}

export async function modulesOf(entries: string[]): Promise<Module[]> {
  const base = `${pathToFileURL(ROOT)}/`;
  const modules = new Map<string, Module>();
  for (const entry of entries) {
    const info = await runOk([Deno.execPath(), "info", "--json", entry], { cwd: ROOT });
    for (const { specifier, local, dependencies = [] } of JSON.parse(info).modules) {
      if (!specifier.startsWith(base)) continue;
      modules.set(specifier, {
        path: specifier.slice(base.length),
        source: Deno.readTextFileSync(local),
        imports: dependencies.map((each: { specifier: string }) => each.specifier),
      });
    }
  }
  return [...modules.values()];
}
