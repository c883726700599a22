/** The jobs example as its user meets it, on every runtime. */
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { Background, ROOT, run, runOk, until } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { type Runtime, RUNTIMES } from "./runtimes.ts";

async function open(runtime: Runtime) {
  const argv = await runtime.argv(`${ROOT}/examples/jobs/main.ts`);
  const dir = await tempDir({ "hello.sh": "#!/bin/sh\necho hello $WHO; echo oops >&2; exit 3" });
  await Deno.chmod(`${dir.path}/hello.sh`, 0o755);
  const options = { cwd: dir.path, env: { JOBS_DIR: `${dir.path}/state` } };
  const jobs = (...args: string[]) => runOk([...argv, ...args], options);
  const list = async () =>
    (await jobs("ls", "--enc=json")).split("\n").filter(Boolean).map((line) => JSON.parse(line));
  return {
    ...{ argv, options, jobs, list, path: dir.path },
    async [Symbol.asyncDispose]() {
      try {
        for (const { name, state } of await list()) {
          if (state === "running") await jobs("stop", name, "--grace=0s");
        }
      } finally {
        await run([...argv, "daemon", "stop"], options);
        await dir[Symbol.asyncDispose]();
      }
    },
  };
}

for (const runtime of RUNTIMES) {
  Deno.test(`jobs on ${runtime.name}`, async (t) => {
    await using it = await open(runtime);
    const { argv, options, jobs, list } = it;
    const stateOf = async (name: string) => (await list()).find((job) => job.name === name);

    await t.step("the first command starts the daemon, and a job's end is recorded", async () => {
      assertEquals((await run([...argv, "daemon", "status"], options)).code === 0, false);
      assertEquals(await jobs("start", "hi", "-e", "WHO=you", "--", "./hello.sh"), "started hi\n");
      assertEquals(await jobs("logs", "hi", "-f"), "hello you\noops\n");
      const { state, exitCode } = await stateOf("hi");
      assertEquals([state, exitCode], ["exited", 3]);
    });

    await t.step("mistakes are named", async () => {
      const mistakes = {
        "start x -- no-such-program": "cannot find the program",
        "start x -- exit 4": "cannot find the program",
        "start x -- /etc/passwd": "not executable",
        "start ../x -- true": "cannot be named",
        "logs nobody": "there is no job",
        "attach hi": "is not running",
        "rm hi": "--yes",
      };
      for (const [line, words] of Object.entries(mistakes)) {
        const { code, stderr } = await run([...argv, ...line.split(" ")], options);
        assert(code !== 0);
        assertStringIncludes(stderr, words);
      }
    });

    await t.step("a job has its caller's variables, and not the daemon's", async () => {
      const env = { ...options.env, WHO: "a=b\nc" };
      await runOk([...argv, "start", "hi", "--", "./hello.sh"], { ...options, env });
      assertEquals(await jobs("logs", "hi", "-f"), "hello a=b c\noops\n");
    });

    await t.step("stop ends what a job has left in the background", async () => {
      const script = "mkfifo pipe; (trap '' TERM; : >ready; exec sleep 60) & echo $!";
      await jobs(
        "start",
        "left",
        "--",
        "sh",
        "-c",
        `${script}; until [ -e ready ]; do sleep 0.02; done`,
      );
      const pid = (await jobs("logs", "left", "-f")).trim();
      await jobs("stop", "left", "--grace=50ms");
      // A process that has ended has no command line, even before it is reaped.
      assertEquals((await run(["cat", `/proc/${pid}/cmdline`])).stdout, "");
      await jobs("get", "left", "--ignore=pipe", "-o", "copy");
      assertEquals(await Deno.readTextFile(`${it.path}/copy/left/ready`), "");
    });

    await t.step("logs -f has each line once across a restart of the daemon", async () => {
      await jobs(
        "start",
        "count",
        "--",
        "sh",
        "-c",
        "i=0; until [ -e enough ]; do echo $i; i=$((i+1)); sleep 0.02; done",
      );
      await using follower = new Background([...argv, "logs", "count", "-f"], options);
      await follower.printed(/^3$/m);
      await jobs("daemon", "restart");
      const before = follower.stdout.length;
      await until(() => follower.stdout.length > before, "more lines");
      await Deno.writeTextFile(`${it.path}/state/jobs/count/work/count/enough`, "!");
      assertEquals(await follower.exited, 0, follower.stderr);
      const lines = follower.stdout.trimEnd().split("\n");
      assertEquals(lines, lines.map((_, i) => String(i)));
      assertEquals(follower.stdout, await jobs("logs", "count"));
      assertMatch(follower.stderr, /\S/);
    });

    await t.step("get copies the working folder", async () => {
      await jobs("get", "count", "-o", "copy");
      assertEquals(await Deno.readTextFile(`${it.path}/copy/count/enough`), "!");
    });

    await t.step(
      "attach passes a pipe's bytes exactly, and stop ends even a stubborn job",
      async () => {
        await jobs("start", "echo", "--", "sh", "-c", "trap '' TERM; cat");
        const stdin = "a\r\n--\x03\x1d\0";
        assertEquals(await runOk([...argv, "attach", "echo"], { ...options, stdin }), stdin);
        await jobs("stop", "echo", "--grace=50ms");
        assertEquals((await stateOf("echo")).state, "killed");
      },
    );

    await t.step(
      "attach in a terminal sends each key at once, and restores the terminal",
      async () => {
        await jobs(
          "start",
          "keys",
          "--tty",
          "--",
          "sh",
          "-c",
          "stty raw -echo; echo ready; while :; do dd bs=1 count=1 2>/dev/null | od -An -tx1; done",
        );
        await until(async () => (await jobs("logs", "keys")).includes("ready"), "the job");
        const tmux = (...args: string[]) =>
          runOk(["tmux", "-f", "/dev/null", "-S", `${it.path}/tmux`, ...args], options);
        const script = `stty -g >before; tty >tty; "$@"; echo "exit $?"; stty -g >after; sleep 60`;
        await tmux(
          "new-session",
          "-d",
          "-x",
          "200",
          "sh",
          "-c",
          script,
          "sh",
          ...argv,
          "attach",
          "keys",
        );
        try {
          const shows = (text: string) =>
            until(async () => (await tmux("capture-pane", "-p")).includes(text), text);
          const read = (name: string) => Deno.readTextFile(`${it.path}/${name}`).catch(() => "");
          const tty = (await until(() => read("tty"), "the terminal's name")).trim();
          await until(
            async () => (await runOk(["stty", "-a", "-F", tty])).includes("-icanon"),
            "raw mode",
          );
          for (const key of ["0d", "2d", "03"]) {
            await tmux("send-keys", "-H", key);
            await shows(` ${key}`);
          }
          await tmux("send-keys", "-H", "1d");
          await shows("exit 0");
          assertEquals(
            await until(() => read("after"), "the terminal's settings"),
            await read("before"),
          );
        } finally {
          await tmux("kill-server");
        }
        assertEquals((await stateOf("keys")).state, "running");
      },
    );
  });
}
