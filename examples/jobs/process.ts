/** A job's process. It reads a named pipe and writes to a file, so it needs no daemon to live. */
import { execFileSync, spawn } from "node:child_process";
import {
  accessSync,
  closeSync,
  constants,
  openSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { resolve } from "node:path";
import process from "node:process";
import { CommandError } from "@cmdstream/cmdstream";

export interface Launch {
  argv: string[];
  /** Variables, each as `name=value`. */
  env?: string[];
  tty?: boolean;
  /** The caller's working folder. */
  from?: string;
  /** The caller's variables. The daemon's are those of whoever happened to start it. */
  inherit?: Record<string, string | undefined>;
}

export interface Files {
  stdin: string;
  log: string;
  exit: string;
}

/**
 * Runs a program and records how it ended. It outlasts the SIGTERM that ends the program. What a
 * shell starts in the background gets another stdin, and so holds the pipe as descriptor 9.
 */
const WRAPPER =
  `exit=$1; exec >>"$2" 2>&1 9<&0; shift 2; trap : TERM; (exec "$@"); echo $? >"$exit"`;

const refusal = (message: string): CommandError => new CommandError(message, { kind: "client" });

/** Starts a program in a session of its own, and returns the id of its process group. */
export function launch(
  { argv: [program, ...args], env = [], tty, from = "/", inherit = process.env }: Launch,
  { cwd, files }: { cwd: string; files: Files },
): number {
  const variables = { ...inherit, ...Object.fromEntries(env.map(variableOf)) };
  const own = [program!.includes("/") ? resolve(from, program!) : program!, ...args];
  const argv = tty ? inTerminal(own) : own;
  for (const name of new Set([own[0]!, argv[0]!])) {
    const folders = (variables.PATH ?? "/usr/bin:/bin").split(":");
    if (folders.some((folder) => isProgram(resolve(cwd, folder, name)))) continue;
    throw refusal(`cannot find the program ${JSON.stringify(name)}, or it is not executable`);
  }
  for (const path of Object.values(files)) rmSync(path, { force: true });
  writeFileSync(files.log, "");
  execFileSync("mkfifo", [files.stdin]);
  // Open for writing too, the pipe never ends, whoever attaches and leaves.
  const stdin = openSync(files.stdin, constants.O_RDWR);
  try {
    const child = spawn("/bin/sh", ["-c", WRAPPER, "job", files.exit, files.log, ...argv], {
      cwd,
      env: variables,
      detached: true,
      stdio: [stdin, "ignore", "ignore"],
    });
    child.on("error", console.error).unref();
    if (child.pid === undefined) throw new CommandError(`cannot start ${program}`);
    return child.pid;
  } finally {
    closeSync(stdin);
  }
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function variableOf(text: string): [string, string] {
  const [, name, value] = /^(\w+)=(.*)$/s.exec(text) ?? [];
  if (name) return [name, value!];
  throw refusal(`option --env takes name=value, got ${JSON.stringify(text)}`);
}

/** Neither Deno nor Node can make a terminal, but `script` can. */
function inTerminal(argv: string[]): string[] {
  if (process.platform !== "linux") return ["script", "-q", "/dev/null", ...argv];
  const line = argv.map((word) => `'${word.replaceAll("'", `'\\''`)}'`).join(" ");
  return ["script", "--quiet", "--flush", "--return", "--command", `exec ${line}`, "/dev/null"];
}

/** Opens a job's pipe for writing. It throws if the job no longer holds it. */
export function openPipe(path: string): number {
  return openSync(path, constants.O_WRONLY | constants.O_NONBLOCK);
}

/** Whether a job still holds its pipe. Unlike a process id, that cannot pass to another program. */
export function isHeld(path: string): boolean {
  try {
    closeSync(openPipe(path));
    return true;
  } catch (error) {
    if (/ENXIO|ENOENT|os error 6\b/.test(String(error))) return false;
    throw error;
  }
}

export function signalGroup(pid: number, signal: "SIGTERM" | "SIGKILL"): void {
  try {
    process.kill(-pid, signal);
  } catch (error) {
    if ((error as { code?: string }).code !== "ESRCH") throw error;
  }
}
