/** A tour of the vault, through its daemon: `deno task demo [folder]`. */
import { createHash } from "node:crypto";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { TextLineStream } from "@std/streams/text-line-stream";

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
// A task runs in the project's folder, and a path means one from where it was typed.
const folder = Deno.args[0] === undefined
  ? here(".")
  : resolve(Deno.env.get("INIT_CWD") ?? ".", Deno.args[0]);
const home = await Deno.makeTempDir({ prefix: "vault-demo-" });
const SHOWN_LINES = 8;

function start(args: string[]): Deno.ChildProcess {
  const quoted = args.map((word) =>
    /^[\w./:=-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`
  );
  console.log(`\n$ vault ${quoted.join(" ")}`);
  return new Deno.Command(Deno.execPath(), {
    args: ["run", "-RWNE", "--quiet", here("main.ts"), ...args],
    env: { VAULT_DIR: home },
    stdin: "null",
    stdout: "piped",
  }).spawn();
}

/** Runs a command, shows the start of its output, and insists on an exit code. */
async function vault(
  args: string[],
  { exits = 0 } = {},
): Promise<{ lines: string[]; stdout: Uint8Array }> {
  const { code, stdout } = await start(args).output();
  const text = new TextDecoder().decode(stdout);
  const lines = text.split("\n").slice(0, text.endsWith("\n") || !text ? -1 : undefined);
  if (/[^\P{Cc}\n\r\t]|\uFFFD/u.test(text)) {
    console.log(`(${stdout.length} bytes that are not text)`);
  } else {
    for (const line of lines.slice(0, SHOWN_LINES)) console.log(line.slice(0, 200));
    if (lines.length > SHOWN_LINES) console.log(`… and ${lines.length - SHOWN_LINES} more lines`);
  }
  if (code !== 0) console.log(`(exit code ${code})`);
  if (code !== exits) throw new Error(`the demo expected exit code ${exits}`);
  return { lines, stdout };
}

async function tour(api: string[]): Promise<void> {
  const [added] = (await vault([...api, "add", "-r", "--dereference-args", folder])).lines;
  await vault([...api, "ls"]);
  if (!added) throw new Error(`${folder} has no file to read back`);
  const hash = added.slice(0, 64);
  const key = hash.slice(0, 12);
  const { stdout } = await vault([...api, "cat", key]);
  if (createHash("sha256").update(stdout).digest("hex") !== hash) {
    throw new Error("the file came back changed");
  }
  console.log("\n# Those bytes have the hash that add printed. Now a failure, in mid-stream:");
  await vault([...api, "rm", key, "no-such-key"], { exits: 1 });
  await vault([...api, "cat", key], { exits: 1 });
}

// Ctrl-C reaches the commands too. Their failure ends the tour, which then cleans up.
Deno.addSignalListener("SIGINT", () => Deno.exitCode = 130);
const daemon = start(["daemon", "--listen", "127.0.0.1:0"]);
try {
  const lines = daemon.stdout.pipeThrough(new TextDecoderStream()).pipeThrough<string>(
    new TextLineStream(),
  );
  const { value: url } = await lines.getReader().read();
  if (!url) throw new Error("the daemon did not start");
  console.log(url);
  await tour(["--api", url]);
} catch (error) {
  console.error(`Error: ${(error as Error).message}`);
  Deno.exitCode ||= 1;
} finally {
  await daemon[Symbol.asyncDispose]();
  await Deno.remove(home, { recursive: true });
  console.log("\n# The daemon has stopped, and its folder is gone.");
}
