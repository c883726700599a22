/** How a command line ends, and how it copes with its pipes, on any runtime. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { Background, ROOT, run } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";

export const PROCESS_APP = `${ROOT}/tests/cli/process_app.ts`;

/** A command line as a shell reads it. */
export function shellWords(argv: string[]): string {
  return argv.map((word) => `'${word.replaceAll("'", `'\\''`)}'`).join(" ");
}

type Case = (app: string[]) => Promise<void>;

/** Deno speaks for itself under a top-level await. */
const DRAINED = /nothing is left to settle|promise never resolved/;

const EXITED = /^Error: something called exit\(0\) before all of the output was written\n$/;

async function signalled(argv: string[], signal: Deno.Signal) {
  await using child = new Background(argv, { timeout: 60_000 });
  await child.printed(/waiting/);
  child.kill(signal);
  await child.exited;
  const status = await child.child.status;
  return [status.signal ?? status.code, child.stderr];
}

export const PROCESS_CASES: Record<string, Case> = {
  async "a command that nothing can wake fails, and says so"(app) {
    const lines = [["stuck", ""], ["stuck-later", '"first"\n'], ["stuck-before", ""]];
    await Promise.all(lines.map(async ([line, output]) => {
      const { code, stdout, stderr } = await run([...app, line!]);
      assertEquals([code, stdout], [1, output], line);
      assertMatch(stderr, DRAINED);
    }));
  },

  async "an exit that loses output, or a stray error, is never a success"(app) {
    const cases = [
      ["exit 0", 0, /^$/],
      ["exit-after", 1, EXITED],
      ["exit 5", 5, /^$/],
      ["exit-code", 7, /^$/],
      ["reject", 1, /stray/],
      ["throw", 1, /stray/],
    ] as const;
    for (const [line, wanted, says] of cases) {
      const { code, stdout, stderr } = await run([...app, ...line.split(" ")]);
      assertEquals([code, stdout], [wanted, ""], line);
      assertMatch(stderr, says);
    }
  },

  async "a signal lets the command clean up, and then the process dies by it"(app) {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
      assertEquals(await signalled([...app, "tidy"], signal), [signal, "tidied\n"]);
    }
    assertEquals(await signalled([...app, "serve"], "SIGHUP"), [0, ""]);
    assertEquals(await signalled([...app, "serve"], "SIGINT"), ["SIGINT", ""]);
  },

  async "a signal during synchronous work is not lost"(app) {
    for (const [line, times] of [["busy", 1], ["busy", 2], ["busy-before", 1]] as const) {
      await using dir = await tempDir();
      await using child = new Background([...app, line, `${dir.path}/go`]);
      await child.printed(/blocked/);
      for (let i = 0; i < times; i++) child.kill("SIGINT");
      if (line === "busy") await Deno.writeTextFile(`${dir.path}/go`, "");
      await child.exited;
      assertEquals([(await child.child.status).signal, child.stdout], ["SIGINT", ""], line);
    }
  },

  async "stdout and stdin that fail are errors, and a reader that leaves is not"(app) {
    const shell = (line: string) => run(["bash", "-c", `${shellWords(app)} ${line}`]);
    const full = await shell("ping > /dev/full");
    assertEquals(full.stderr, "Error: cannot write to stdout: No space left on device\n");
    const folder = await shell("put < /");
    assertEquals(folder.stderr, "Error: cannot read stdin: Is a directory\n");
    assertEquals([full.code, folder.code], [1, 1]);
    const head = await shell('count -n 1000000000 | head -1; echo "${PIPESTATUS[0]}"');
    assertEquals([head.stdout, head.stderr], ["0\n141\n", ""]);
  },
};

/** Runs its arguments with stdin, stdout and stderr that do not block. */
const NON_BLOCKING = [
  "perl",
  "-MFcntl",
  "-e",
  "fcntl($_, F_SETFL, fcntl($_, F_GETFL, 0) | O_NONBLOCK) or die for *STDIN, *STDOUT, *STDERR; exec @ARGV",
];

/** These need Perl, or take longer. */
export const SLOW_PROCESS_CASES: Record<string, Case> = {
  async "pipes that do not block lose no byte"(app) {
    await using dir = await tempDir();
    const nb = shellWords([...NON_BLOCKING, ...app]);
    const { stdout, stderr } = await run([
      "bash",
      "-c",
      `set -eo pipefail; head -c 5000000 /dev/urandom > in
       (sleep 1; head -c 70000 in; sleep 0.5; tail -c +70001 in) | ${nb} cat | (sleep 2; cmp - in)
       seq 0 299999 > lines; ${nb} count -n 300000 | (sleep 1; dd bs=999 count=99 status=none; sleep 0.5; cat) | cmp - lines
       ${nb} noise 3000000 2>&1 | (sleep 1; tr -cd '\\033' | wc -c)
       ${shellWords(app)} log | (sleep 1; wc -c)`,
    ], { cwd: dir.path });
    assertEquals([stdout.trim().split(/\s+/), stderr], [["3000000", "1000000"], ""]);
  },

  async "a file that takes only part of the output is an error"(app) {
    await using dir = await tempDir();
    const script = `trap '' XFSZ; ulimit -f 20000; ${shellWords(app)} bytes --size 20480001 > out`;
    assert((await run(["bash", "-c", script], { cwd: dir.path })).code !== 0);
  },

  async "exit(0) is a success when nothing is left to write"(app) {
    assertEquals((await run([...app, "exit-before"])).code, 0);
    const held = await run([...app, "exit-held"]);
    assertEquals([held.code, held.stdout], [1, ""]);
    assertMatch(held.stderr, EXITED);
    const short = await run([...app, "exit-short"]);
    assertEquals(short.code, 1);
    assertMatch(short.stderr, EXITED);

    await using dir = await tempDir();
    await using child = new Background([...app, "exit-after", `--until=${dir.path}/go`]);
    await child.printed(/first/);
    await Deno.writeTextFile(`${dir.path}/go`, "");
    assertEquals([await child.exited, child.stderr], [0, ""]);
  },

  async "an application that listens for a hang-up keeps it"(app) {
    for (const when of ["early", "late"]) {
      await using child = new Background([...app, "reload", when]);
      for (const seen of [/waiting/, /reloaded/]) {
        await child.printed(seen);
        child.kill("SIGHUP");
      }
      await child.printed(/reloaded\nreloaded/);
      child.kill("SIGTERM");
      assertEquals(await child.exited, 143, when);
    }
    assertEquals(await signalled([...app, "reload", "briefly"], "SIGHUP"), ["SIGHUP", "tidied\n"]);
  },

  async "a command that waits only for its signal goes on waiting"(app) {
    await using child = new Background([...app, "tidy"]);
    await child.printed(/waiting/);
    await new Promise((resolve) => setTimeout(resolve, 1500));
    child.kill("SIGTERM");
    assertEquals([await child.exited, child.stderr], [143, "tidied\n"]);
  },
};
