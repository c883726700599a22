/**
 * Prints what the library adds to a browser's bundle: `deno task sizes`. Each row is a module that
 * exports the named functions, through `deno bundle --minify --code-splitting` and then gzip. It is
 * bundled from the files that the npm package has for bundlers, and from the source.
 *
 * The first download is every chunk that a page has fetched when its first call has ended. The
 * library loads most of its code on first use, so the entry's own imports would say too little.
 */
import { gzipSync } from "node:zlib";

const ROOT = `${import.meta.dirname}/..`;

interface Bundle {
  exports: string;
  /** The modules that a first call loads, by the names of their chunks. */
  loads: { npm: string[]; source: string[] };
}

const BUNDLES: Record<string, Bundle> = {
  "Client from types alone": {
    exports: "{ createRemoteClient }",
    loads: { npm: [], source: ["wire_call", "send_fetch"] },
  },
  "With `httpExecutor`'s settings": {
    exports: "{ createRemoteClient, httpExecutor }",
    loads: { npm: [], source: ["wire_call", "send_fetch"] },
  },
  "Over WebSocket": {
    exports: "{ createRemoteClient, webSocketExecutor }",
    loads: { npm: ["session", "connection"], source: ["wire_call", "session", "connection"] },
  },
};

async function deno(...args: string[]): Promise<void> {
  const command = new Deno.Command(Deno.execPath(), { args, cwd: ROOT, stderr: "inherit" });
  if (!(await command.output()).success) throw new Error(`Cannot run deno ${args.join(" ")}`);
}

/** The chunks of a bundle, by their file names. */
async function chunksOf(source: string, folder: string): Promise<Map<string, string>> {
  const [entry, out] = [`${folder}/entry.ts`, await Deno.makeTempDir({ dir: folder })];
  await Deno.writeTextFile(entry, source);
  const flags = ["--quiet", "--minify", "--platform=browser", "--code-splitting"];
  await deno("bundle", ...flags, "--config", "deno.json", "--outdir", out, entry);
  const names = Array.from(Deno.readDirSync(out), ({ name }) => name);
  return new Map(names.map((name) => [name, Deno.readTextFileSync(`${out}/${name}`)]));
}

/** The code of the entry, of some chunks that it loads later, and of all that those import. */
function downloaded(chunks: Map<string, string>, loads: string[]): string[] {
  const names = new Set(["entry.js"]);
  for (const module of loads) {
    const name = [...chunks.keys()].find((each) => each.startsWith(`${module}-`));
    if (!name) throw new Error(`Cannot find the chunk of ${module}`);
    names.add(name);
  }
  for (const name of names) {
    for (const [, next] of chunks.get(name)!.matchAll(/(?:from|import)"\.\/([^"]+)"/g)) {
      names.add(next!);
    }
  }
  const codes = Array.from(names, (name) => chunks.get(name)!);
  const platform = /Deno\.\w+\(|"node:\w+/.exec(codes.join());
  if (platform) throw new Error(`A browser would download ${platform[0]}`);
  return codes;
}

/** Each chunk travels by itself, and so is packed by itself. */
function gzipped(chunks: Iterable<string>): string {
  const sizes = Array.from(chunks, (code) => gzipSync(code, { level: 9 }).length);
  return `${(sizes.reduce((sum, size) => sum + size) / 1000).toFixed(1)} kB`;
}

const folder = await Deno.makeTempDir();
try {
  const build = ["run", "-A", "--no-lock", "--node-modules-dir=none", "scripts/npm/build.js"];
  await deno(...build, `${folder}/npm`);
  const mods = { npm: "./npm/modules/mod.js", source: import.meta.resolve("../mod.ts") };
  console.log("| First download, gzipped | From npm | From the source |\n| --- | --: | --: |");
  for (const [name, { exports, loads }] of Object.entries(BUNDLES)) {
    const sizes: string[] = [];
    for (const from of ["npm", "source"] as const) {
      const source = `export ${exports} from ${JSON.stringify(mods[from])};`;
      sizes.push(gzipped(downloaded(await chunksOf(source, folder), loads[from])));
    }
    console.log(`| ${name} | ${sizes.join(" | ")} |`);
  }
} finally {
  await Deno.remove(folder, { recursive: true });
}
