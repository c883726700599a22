/**
 * Prints what the library adds to a bundle: `deno task sizes`. Each row is a module
 * that exports the named functions, through `deno bundle --minify` and then gzip.
 */
import { gzipSync } from "node:zlib";

const MOD = new URL("../mod.ts", import.meta.url).href;
const CONFIG = `${import.meta.dirname}/../deno.json`;

const BUNDLES: Record<string, string> = {
  "Client from types alone": "{ createRemoteClient }",
  "The same, with WebSocket": "{ createRemoteClient, socketExecutor, webSocketConnection }",
  "Handler": "{ arg, command, createHandler, option }",
  "All of `mod.ts`": "*",
};

async function bundle(exports: string): Promise<Uint8Array> {
  const entry = await Deno.makeTempFile({ suffix: ".ts" });
  try {
    await Deno.writeTextFile(entry, `export ${exports} from ${JSON.stringify(MOD)};`);
    const { success, stdout } = await new Deno.Command(Deno.execPath(), {
      args: ["bundle", "--quiet", "--minify", "--platform=browser", "--config", CONFIG, entry],
      stderr: "inherit",
    }).output();
    if (!success) throw new Error(`Cannot bundle ${exports}`);
    return stdout;
  } finally {
    await Deno.remove(entry);
  }
}

const kB = ({ length }: Uint8Array): string => `${(length / 1000).toFixed(1)} kB`;

console.log("| Bundle | Minified | Gzipped |\n| --- | --: | --: |");
for (const [name, exports] of Object.entries(BUNDLES)) {
  const code = await bundle(exports);
  console.log(`| ${name} | ${kB(code)} | ${kB(gzipSync(code, { level: 9 }))} |`);
}
