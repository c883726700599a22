import { run, type RunOptions } from "../support/process.ts";

/** The exit code by which curl says that a body stopped before its end. */
export const PARTIAL_FILE = 18;

/** Posts with curl, deaf to the user's own settings and proxies. Headers go to stderr. */
export function curl(
  url: string,
  { flags = [], ...options }: RunOptions & { flags?: string[] } = {},
) {
  const fixed = ["-q", "--noproxy", "*", "-sS", "--fail-with-body", "-D", "/dev/stderr"];
  return run(["curl", ...fixed, "-X", "POST", ...flags, url], options);
}
