import process from "node:process";
import { arg, byteStream, command, fileTree, option, typed } from "@cmdstream/cmdstream";
import { readPaths } from "@cmdstream/cmdstream/host";
import type { Status } from "./job.ts";
import type { Jobs } from "./jobs.ts";

const env = typed<{ jobs: Jobs }>();
const name = arg.string({ description: "The job", complete: { command: "ls", field: "name" } });

export default command({
  summary: "Run programs in the background, and look after them",
  remoteOnly: true,
  commands: {
    start: command({
      summary: "Start a job, in a working folder of its own",
      examples: [{ command: "start web -- python3 -m http.server" }],
      args: {
        name: arg.string({ description: "What to call it" }),
        argv: arg.string({ variadic: true, description: "The program and its arguments" }),
      },
      options: {
        tty: option.boolean({ alias: "t", description: "Give it a terminal, as a shell needs" }),
        env: option.list({ alias: "e", placeholder: "name=value", description: "Set a variable" }),
        from: option.string({ hidden: true, description: "Where a relative program is" }),
        inherit: option.object<Record<string, string | undefined>>({
          hidden: true,
          secret: true,
          description: "The caller's variables",
        }),
      },
      env,
      preRun: () => ({ from: process.cwd(), inherit: { ...process.env } }),
      run: ({ args, options, env }): Status => env.jobs.start(args.name, { ...options, ...args }),
      encoders: { text: (job) => `started ${job.name}` },
    }),
    ls: command({
      summary: "List the jobs",
      aliases: ["list"],
      hints: { readOnly: true },
      env,
      output: typed<Status>(),
      table: ["name", "state", "pid", "exitCode", "started", "command"],
      run: ({ env }) => env.jobs.all().map((job) => job.status()).values(),
    }),
    logs: command({
      summary: "Show what a job has written",
      hints: { readOnly: true },
      resumable: true,
      args: { name },
      options: { follow: option.boolean({ alias: "f", description: "Go on until the job ends" }) },
      env,
      output: typed<string>(),
      run: (call) => call.env.jobs.get(call.args.name).lines(call, call.options),
      encoders: { text: (line) => line },
    }),
    attach: command({
      summary: "Type to a running job and see its output. Ctrl-] leaves it running",
      duplex: true,
      rawTerminal: true,
      args: { name, input: arg.file({ stdin: true, description: "What the job reads" }) },
      options: { keys: option.boolean({ hidden: true, description: "The input is a keyboard" }) },
      env,
      output: byteStream(),
      preRun: () => ({ keys: Boolean(process.stdin.isTTY) }),
      async run(call, out): Promise<void> {
        const job = call.env.jobs.get(call.args.name);
        await out.emitAll(job.attach(call, { input: call.args.input.body, ...call.options }));
        const { exitCode } = job.status();
        if (exitCode) out.setExitCode(exitCode);
      },
    }),
    stop: command({
      summary: "End a job and all that it started",
      hints: { destructive: true, idempotent: true },
      args: { name },
      options: { grace: option.duration({ default: "5s", description: "When to use SIGKILL" }) },
      env,
      run: ({ args, options, env }): Promise<Status> => env.jobs.get(args.name).stop(options.grace),
      encoders: { text: (job) => `stopped ${job.name}` },
    }),
    get: command({
      summary: "Copy a job's working folder",
      examples: [{ command: "get web -o results" }],
      hints: { readOnly: true },
      args: { name },
      options: {
        ignore: option.list({
          placeholder: "rule",
          description: "Leave out what a .gitignore rule matches, such as a socket",
        }),
      },
      env,
      output: fileTree(),
      run: ({ args, options: { ignore }, env }) =>
        readPaths([env.jobs.get(args.name).work], { recursive: true, hidden: true, ignore }),
    }),
    rm: command({
      summary: "Delete a job that has ended, with its log and its working folder",
      confirm: "Delete the job's log and working folder?",
      hints: { destructive: true },
      args: { name },
      env,
      run: ({ args, env }) => env.jobs.get(args.name).remove(),
    }),
  },
});
