import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { CommandError, type WithCursor } from "@cmdstream/cmdstream";
import { type Keyboard, typeInto } from "./input.ts";
import { type Call, chunksOf, linesOf, POLL_MS, sizeOf } from "./log.ts";
import { type Files, isHeld, type Launch, launch, signalGroup } from "./process.ts";

export type { Launch };

export interface Status {
  name: string;
  state: "running" | "exited" | "killed";
  /** The id of its process group, while it runs. */
  pid?: number;
  exitCode?: number;
  started: string;
  command: string;
}

/** What `job.json` holds. */
interface Saved {
  pid: number;
  started: number;
  argv: string[];
  tty: boolean;
}

/** After its input has ended, `attach` waits this long for more output. */
const QUIET_MS = 1000;

/** One job, in its folder. */
export class Job {
  readonly work: string;
  readonly #name: string;
  readonly #folder: string;
  readonly #files: Files;

  constructor(name: string, folder: string) {
    this.#name = name;
    this.#folder = folder;
    // `get` names the tree by the last part of this path.
    this.work = `${folder}/work/${name}`;
    this.#files = { stdin: `${folder}/stdin`, log: `${folder}/log`, exit: `${folder}/exit` };
  }

  get exists(): boolean {
    return existsSync(`${this.#folder}/job.json`);
  }

  /** A job that is started again keeps its working folder, and gets a new log. */
  start(what: Launch): Status {
    this.#refuseIfRunning();
    mkdirSync(this.work, { recursive: true });
    const pid = launch(what, { cwd: this.work, files: this.#files });
    const saved: Saved = { pid, started: Date.now(), argv: what.argv, tty: Boolean(what.tty) };
    writeFileSync(`${this.#folder}/job.new`, JSON.stringify(saved));
    renameSync(`${this.#folder}/job.new`, `${this.#folder}/job.json`);
    return this.status();
  }

  status(): Status {
    const { pid, started, argv } = this.#saved();
    // In this order, since the exit code is written before the pipe is let go of.
    const held = isHeld(this.#files.stdin);
    const exit = existsSync(this.#files.exit) && readFileSync(this.#files.exit, "utf8");
    return {
      name: this.#name,
      ...exit
        ? { state: "exited", exitCode: Number(exit) }
        : held
        ? { state: "running", pid }
        : { state: "killed" },
      started: new Date(started).toISOString(),
      command: argv.map((word) => /^[\w./=:,+@%-]+$/.test(word) ? word : JSON.stringify(word)).join(
        " ",
      ),
    };
  }

  lines(call: Call, { follow }: { follow?: boolean }): AsyncIterable<WithCursor<string>> {
    const { started } = this.#saved();
    const more = (): boolean => Boolean(follow) && this.#runs(started);
    return linesOf(this.#files.log, { call, run: started, more });
  }

  /** Passes the input on, and yields the output from now on. */
  async *attach(call: Call, keyboard: Omit<Keyboard, "tty">): AsyncGenerator<Uint8Array> {
    const { started, tty } = this.#saved();
    if (!this.#runs(started)) throw new CommandError(`${this.#name} is not running`);
    const from = sizeOf(this.#files.log);
    const over = new AbortController();
    let patience = Infinity;
    let heard = Date.now();
    let failure: unknown;
    typeInto(this.#files.stdin, { ...keyboard, tty, signal: over.signal }).then(
      () => [patience, heard] = [keyboard.keys ? 0 : QUIET_MS, Date.now()],
      (error) => failure = error,
    );
    const more = (): boolean => this.#runs(started) && !failure && Date.now() - heard < patience;
    try {
      for await (const chunk of chunksOf(this.#files.log, { call, from, more })) {
        if (patience > 0) heard = Date.now();
        yield chunk;
      }
    } finally {
      over.abort();
    }
    if (failure && this.#runs(started)) throw failure;
  }

  async stop(grace: number): Promise<Status> {
    const { pid } = this.#saved();
    // The id is the job's only while the job holds its pipe.
    const alive = (): boolean => isHeld(this.#files.stdin);
    for (const [signal, ms] of [["SIGTERM", grace], ["SIGKILL", QUIET_MS]] as const) {
      if (alive()) signalGroup(pid, signal);
      for (const end = Date.now() + ms; alive() && Date.now() < end;) await delay(POLL_MS);
    }
    if (!alive()) return this.status();
    throw new CommandError(`cannot stop ${this.#name}: a part of it has left its process group`);
  }

  remove(): void {
    this.#refuseIfRunning();
    rmSync(this.#folder, { recursive: true });
  }

  #saved(): Saved {
    return JSON.parse(readFileSync(`${this.#folder}/job.json`, "utf8"));
  }

  #runs(started: number): boolean {
    return this.exists && this.#saved().started === started && this.status().state === "running";
  }

  #refuseIfRunning(): void {
    if (!this.exists || this.status().state !== "running") return;
    throw new CommandError(`${this.#name} is running: stop it first`, { code: "running" });
  }
}
