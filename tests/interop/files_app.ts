/** The probe's `put` and `get` as a program, with trees that are hard to send. */
import { runCli } from "../../cli.ts";
import { readPaths, serve } from "../../host.ts";
import { arg, command, CommandError, type EntryInput, fileTree } from "../../mod.ts";
import { ODD_ENTRIES, treeOf } from "../files/odd_tree.ts";
import probe from "../fixtures/probe.ts";

const never = (signal: AbortSignal) =>
  new Promise((resolve) => signal.addEventListener("abort", resolve));

async function* repeated(mebibytes: number) {
  for (let i = 0; i < mebibytes; i++) yield new Uint8Array(2 ** 20).fill(97 + i);
}

const { put, get } = probe.commands!;
const app = command({
  commands: {
    put: put!,
    get: get!,
    odd: treeOf(() => ODD_ENTRIES),
    /** The entries that some JSON spells. */
    given: command({
      args: { entries: arg.string() },
      output: fileTree(),
      run: ({ args }): EntryInput[] => JSON.parse(args.entries),
    }),
    unsized: treeOf(() => [{ path: "unsized", body: repeated(6) }]),
    fail: command({
      args: { how: arg.string() },
      output: fileTree(),
      async run({ args: { how }, signal }, out) {
        if (how === "at-once") await out.flush();
        else await out.emit({ path: "whole", body: "abc" });
        if (how === "report") await out.report(new CommandError("disk on fire"));
        else if (how === "hang") await never(signal);
        else if (how !== "afterwards") throw new CommandError("disk on fire");
      },
      middleware: [
        (_, next) =>
          next().then(() =>
            _.args.how === "afterwards"
              ? Promise.reject(new CommandError("disk on fire"))
              : undefined
          ),
      ],
    }),
    /** Half of a file, and then nothing. */
    stall: treeOf(async (out) => {
      const body = (async function* () {
        yield* repeated(1);
        await never(out.signal);
      })();
      await out.emit({ path: "t/f", size: 2 ** 21, body });
    }),
    nanos: command({
      args: { path: arg.string() },
      async *run({ args }) {
        for await (const { mtimeNanos } of await readPaths([args.path])) yield mtimeNanos ?? 0;
      },
    }),
    /** Says so when it has read a chunk, and reads on once there is a file named `go`. */
    pause: command({
      args: { file: arg.file() },
      async run({ args }, out) {
        const chunks = args.file.body.getReader();
        await chunks.read();
        await out.note("paused");
        while (!await readPaths(["go"]).catch(() => {})) {
          await new Promise((go) => setTimeout(go, 10));
        }
        while (!(await chunks.read()).done);
      },
    }),
    serve: command({
      async run({ signal }, out): Promise<void> {
        const server = serve(app, { listen: "127.0.0.1:0" });
        await out.note(server.url);
        await never(signal);
      },
    }),
  },
});

await runCli(app, { name: "app" });
