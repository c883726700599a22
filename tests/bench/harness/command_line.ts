/** The command line that the benchmark and the soak share. */
import { parseArgs } from "node:util";

export function refuse(problem: string): never {
  console.error(problem);
  Deno.exit(2);
}

/** Reads `[names...] [--scale x]` and more flags that take text. No names means all of them. */
export function readCommandLine(known: string[], more: string[] = []) {
  const options = Object.fromEntries(
    ["scale", ...more].map((name) => [name, { type: "string" as const }]),
  );
  let parsed;
  try {
    parsed = parseArgs({ args: Deno.args, options, allowPositionals: true });
  } catch (error) {
    refuse((error as Error).message);
  }
  const { positionals, values: flags } = parsed;
  const stray = positionals.find((name) => !known.includes(name));
  if (stray !== undefined) refuse(`cannot run "${stray}": want any of ${known.join(", ")}`);
  const scale = Number(flags.scale ?? 1);
  if (!(scale > 0 && scale < Infinity)) {
    refuse(`cannot scale by "${flags.scale}": want a number above 0`);
  }
  return { names: positionals.length > 0 ? positionals : known, scale, flags };
}
