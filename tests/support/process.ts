/** Real processes for tests: bounded in time, and ended by their own id. */
import { fileURLToPath } from "node:url";

/** The root of the repository. */
export const ROOT = fileURLToPath(new URL("../..", import.meta.url)).replace(/\/$/, "");
export const CLI = `${ROOT}/cli.ts`;
export const PROBE = `${ROOT}/tests/fixtures/probe.ts`;

/** The command line of `cli.ts`, and of the probe run through it. */
export const CMDSTREAM = [Deno.execPath(), "run", "-A", "--config", `${ROOT}/deno.json`, CLI];
export const APP = [...CMDSTREAM, "run", PROBE];

export interface RunOptions {
  stdin?: string | Uint8Array;
  cwd?: string;
  env?: Record<string, string>;
  /** The process is killed after this long. 60 s by default. */
  timeout?: number;
}

export interface Ran {
  code: number;
  stdout: string;
  stdoutBytes: Uint8Array;
  stderr: string;
}

const decode = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

/** Starts a process with all three streams piped. */
export function spawn([command, ...args]: string[], options: RunOptions = {}): Deno.ChildProcess {
  const child = new Deno.Command(command!, {
    args,
    cwd: options.cwd,
    env: { NO_COLOR: "1", RUST_BACKTRACE: "0", ...options.env },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const timer = setTimeout(() => kill(child, "SIGKILL"), options.timeout ?? 60_000);
  child.status.then(() => clearTimeout(timer));
  return child;
}

/** Signals a process, unless it has ended. */
export function kill(child: Deno.ChildProcess, signal: Deno.Signal) {
  try {
    child.kill(signal);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
  }
}

/** Runs a process to its end. */
export async function run(argv: string[], options: RunOptions = {}): Promise<Ran> {
  const child = spawn(argv, options);
  // A process is free to exit without reading its input.
  const fed = new Blob([options.stdin as BlobPart ?? ""]).stream().pipeTo(child.stdin).catch(
    () => {},
  );
  const { code, stdout, stderr } = await child.output();
  await fed;
  return { code, stdout: decode(stdout), stdoutBytes: stdout, stderr: decode(stderr) };
}

/** Runs a process that must succeed, and returns its stdout. */
export async function runOk(argv: string[], options: RunOptions = {}): Promise<string> {
  const { code, stdout, stderr } = await run(argv, options);
  if (code !== 0) throw new Error(`${argv.join(" ")} exited ${code}:\n${stderr}${stdout}`);
  return stdout;
}

/** Runs a bash script, in which `app` is the probe. */
export function bash(script: string, options?: RunOptions): Promise<Ran> {
  const app = APP.map((word) => `'${word.replaceAll("'", `'\\''`)}'`).join(" ");
  return run(["bash", "-c", `app() { ${app} "$@"; }\n${script}`], options);
}

/** A process that runs beside the test. Disposing of it kills it. */
export class Background implements AsyncDisposable {
  readonly child: Deno.ChildProcess;
  stdout = "";
  stderr = "";
  /** The exit code, once all output has been read. */
  readonly exited: Promise<number>;
  #ended = false;

  constructor(argv: string[], options: RunOptions = {}) {
    const child = this.child = spawn(argv, { timeout: 600_000, ...options });
    const collect = async (name: "stdout" | "stderr") => {
      for await (const text of child[name].pipeThrough(new TextDecoderStream())) this[name] += text;
    };
    this.exited = Promise.all([child.status, collect("stdout"), collect("stderr")]).then(
      ([status]) => {
        this.#ended = true;
        return status.code;
      },
    );
  }

  /** Waits until the process has printed a match, on either stream. */
  printed(pattern: RegExp): Promise<RegExpExecArray> {
    return until(() => {
      const match = pattern.exec(this.stdout) ?? pattern.exec(this.stderr);
      if (!match && this.#ended) {
        throw new Error(`exited before ${pattern}:\n${this.stdout}${this.stderr}`);
      }
      return match;
    }, `a process printing ${pattern}`);
  }

  kill(signal: Deno.Signal) {
    kill(this.child, signal);
  }

  async [Symbol.asyncDispose]() {
    this.kill("SIGKILL");
    await this.exited;
    if (!this.child.stdin.locked) await this.child.stdin.close().catch(() => {});
  }
}

/** Starts a server that prints its URL on a line of its own. */
export async function startServer(argv: string[], options?: RunOptions) {
  const server = new Background(argv, options);
  try {
    const [url] = await server.printed(/(https?:\/\/127\.0\.0\.1:\d+|unix:\/.*)(?=\S*\n)/);
    return Object.assign(server, { url });
  } catch (error) {
    await server[Symbol.asyncDispose]();
    throw error;
  }
}

/** Serves a module with `cli.ts serve`, on a free port. */
export function serveModule(module = PROBE, flags: string[] = []) {
  return startServer([...CMDSTREAM, "serve", module, "--listen", "127.0.0.1:0", ...flags]);
}

/** Polls until `check` gives something truthy. The bound is generous: no test times anything. */
export async function until<T>(check: () => T | Promise<T>, what: string): Promise<NonNullable<T>> {
  for (const giveUp = Date.now() + 30_000; Date.now() < giveUp;) {
    const result = await check();
    if (result) return result;
    await delay(10);
  }
  throw new Error(`gave up waiting for ${what}`);
}

export function delay(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
