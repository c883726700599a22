/**
 * Prints what the library adds to a browser's bundle: `deno task sizes`. Each row is a module that
 * exports the named functions, through `deno bundle --minify --code-splitting` and then gzip.
 *
 * The first download is every chunk that a page has fetched when its first call has ended. The
 * library loads most of its code on first use, so the entry's own imports would say too little.
 */
import { gzipSync } from "node:zlib";

const MOD = new URL("../mod.ts", import.meta.url).href;
const CONFIG = `${import.meta.dirname}/../deno.json`;

interface Bundle {
  exports: string;
  /** The modules that a first call loads, by the names of their chunks. */
  loads?: string[];
}

const BUNDLES: Record<string, Bundle> = {
  "Client from types alone": {
    exports: "{ createRemoteClient }",
    loads: ["wire_call", "send_fetch"],
  },
  "The same, over WebSocket": {
    exports: "{ createRemoteClient, webSocketExecutor }",
    loads: ["session", "connection"],
  },
  "Handler": { exports: "{ arg, command, createHandler, option }" },
  "All of `mod.ts`": { exports: "*" },
};

/** The chunks of a bundle, by their file names. */
async function chunksOf(exports: string): Promise<Map<string, string>> {
  const folder = await Deno.makeTempDir();
  try {
    const [entry, out] = [`${folder}/entry.ts`, `${folder}/out`];
    await Deno.writeTextFile(entry, `export ${exports} from ${JSON.stringify(MOD)};`);
    const flags = ["--quiet", "--minify", "--platform=browser", "--code-splitting"];
    const { success } = await new Deno.Command(Deno.execPath(), {
      args: ["bundle", ...flags, "--config", CONFIG, "--outdir", out, entry],
      stderr: "inherit",
    }).output();
    if (!success) throw new Error(`Cannot bundle ${exports}`);
    const names = Array.from(Deno.readDirSync(out), ({ name }) => name);
    return new Map(names.map((name) => [name, Deno.readTextFileSync(`${out}/${name}`)]));
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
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

console.log("| Bundle, gzipped | First download | All chunks |\n| --- | --: | --: |");
for (const [name, { exports, loads }] of Object.entries(BUNDLES)) {
  const chunks = await chunksOf(exports);
  const first = loads ? gzipped(downloaded(chunks, loads)) : "";
  console.log(`| ${name} | ${first} | ${gzipped(chunks.values())} |`);
}
