import { CMDSTREAM, run, type RunOptions } from "../support/process.ts";

/** Runs `cli.ts call` as a process. The words are split at spaces unless they are a list. */
export function callerOf(url: string) {
  return async (line: string | string[], options?: RunOptions) => {
    const words = typeof line === "string" ? line.split(" ").filter(Boolean) : line;
    const { code, stdout, stderr } = await run([...CMDSTREAM, "call", url, ...words], options);
    return { code, stdout, stderr };
  };
}

/** A call that printed this, and nothing else. */
export function printed(stdout: string) {
  return { code: 0, stdout, stderr: "" };
}
