/** The probe, with commands that misuse their process or need a terminal. It runs on any runtime. */
import { runCli } from "../../cli.ts";
import { arg, command, lazy, option } from "../../mod.ts";
import probe from "../fixtures/probe.ts";

const { existsSync, writeSync } = process.getBuiltinModule?.("node:fs") ?? {};
const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
const forever = () => new Promise<never>(() => {});
const reloaded = () => console.log("reloaded");
const aborted = (signal: AbortSignal) =>
  new Promise((resolve) => signal.addEventListener("abort", resolve));

/** Keeps the event loop waiting until the test makes a file. */
function block(until: string) {
  writeSync(2, "blocked\n");
  for (const giveUp = Date.now() + 30_000; !existsSync(until) && Date.now() < giveUp;) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
  }
}

const raw = {
  rawTerminal: true,
  duplex: true,
  args: { keys: arg.file({ stdin: true }) },
} as const;

const app = command({
  commands: {
    ...probe.commands,
    unloadable: lazy(() => Promise.reject<typeof probe>(new Error("it was loaded"))),
    stuck: command({ run: () => forever() }),
    "stuck-later": command({
      async *run() {
        yield "first";
        await sleep(700);
        await forever();
      },
    }),
    "stuck-before": command({ preRun: () => forever(), run: () => "ran" }),
    exit: command({
      args: { code: arg.int() },
      run: ({ args }): string => process.exit(args.code),
    }),
    "exit-before": command({ preRun: () => void process.exit(0), run: () => "ran" }),
    "exit-after": command({
      options: { until: option.string() },
      async run({ options }, out) {
        await out.emit("first");
        if (options.until) {
          while (!existsSync(options.until)) await sleep(20);
          await sleep(250);
        }
        process.exit(0);
      },
    }),
    "exit-short": command({
      async run(_, out) {
        out.setLength(10, { exact: true });
        await out.emit(new Uint8Array(5));
        await sleep(20);
        process.exit(0);
      },
    }),
    "exit-held": command({
      async run(_, out) {
        await out.emit("first");
        await sleep(20);
        process.exit(0);
      },
      display: async (response, out) => await out.emit((await response).join()),
    }),
    reload: command({
      args: { when: arg.choice(["early", "late", "briefly"]) },
      preRun: ({ args }) => void (args.when === "early" && process.on("SIGHUP", reloaded)),
      async run({ args, signal }, out) {
        if (args.when !== "early") process.on("SIGHUP", reloaded);
        if (args.when === "briefly") process.off("SIGHUP", reloaded);
        await out.emit("waiting");
        await aborted(signal);
        console.error("tidied");
      },
    }),
    "exit-code": command({ run: () => void (process.exitCode = 7) }),
    reject: command({ run: () => void Promise.reject(new Error("stray")) }),
    throw: command({
      async run() {
        setTimeout(() => {
          throw new Error("stray");
        });
        await sleep(100);
        console.log("went on");
      },
    }),
    tidy: command({
      async run({ signal }, out) {
        try {
          await out.emit("waiting");
          await aborted(signal);
        } finally {
          await sleep(10);
          console.error("tidied");
        }
      },
    }),
    serve: command({
      graceful: true,
      async run({ signal }, out) {
        await out.emit("waiting");
        await aborted(signal);
      },
    }),
    busy: command({ args: { until: arg.string() }, run: ({ args }) => block(args.until) }),
    "busy-before": command({
      args: { until: arg.string() },
      preRun: ({ args }) => block(args.until),
      run: () => "ran",
    }),
    "ask-before": command({ preRun: () => void prompt("Name?"), run: () => "ran" }),
    noise: command({
      args: { size: arg.int() },
      async run({ args }, out) {
        await out.writeStderr(new Uint8Array(args.size).fill(27));
      },
    }),
    log: command({ run: () => void process.stdout.write("x".repeat(1_000_000)) }),
    login: command({
      options: { token: option.string({ secret: true, required: true, description: "Token" }) },
      run: ({ options }) => `got ${options.token}`,
    }),
    keys: command({
      ...raw,
      async run({ args }, out) {
        await out.note("ready");
        for await (const chunk of args.keys.body) {
          await out.emit([...chunk].join());
          if (chunk[0] === 113) return;
          if (chunk[0] === 102) throw new Error("failed");
          if (chunk[0] === 101) process.exit(3);
          if (chunk[0] === 107) process.kill(process.pid, "SIGTERM");
          if (chunk[0] === 99) Promise.reject(new Error("crashed"));
        }
      },
    }),
  },
});

export default app;

if (import.meta.main) await runCli(app, { name: "app" });
