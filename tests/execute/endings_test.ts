/** Ways in which a command or its middleware could make a failure pass for a success. */
import { assertEquals, assertRejects } from "@std/assert";
import { type Command, command, CommandError, createClient, type Middleware } from "../../mod.ts";
import { recordCall, recordCli } from "../../testing.ts";
import { failure, open, settle, testEach } from "../faults/calls.ts";
import { delay } from "../support/process.ts";
import { TRANSPORTS } from "../support/transports.ts";

const failing = command({
  async run(_, out) {
    await out.emit(1);
    throw new Error("late");
  },
});

testEach(TRANSPORTS, "a close in a finally hides no failure", async (t) => {
  const closing: Middleware = (_, next, out) => next().finally(() => out.close());
  const tree = command({
    commands: {
      wrapped: { ...failing, middleware: [closing] } as Command,
      own: command({
        async run(_, out) {
          try {
            await out.emit(1);
            throw new Error("late");
          } finally {
            out.close();
            await delay(5);
          }
        },
      }),
      fine: command({ middleware: [closing], run: () => 1 }),
    },
  });
  await using link = await open(t, tree);
  for (const name of ["wrapped", "own"]) {
    const { values, error } = await settle(link.call(name));
    assertEquals([values, error?.message], [[1], "late"], name);
  }
  assertEquals(await link.call("fine"), [1]);
});

Deno.test("a display hook that closes hides no failure, report or exit code", async () => {
  const ending = async (run: typeof failing.run) => {
    const tree = { run, display: (_: unknown, out: { close(): void }) => out.close() };
    const { stderr, exitCode } = await recordCli(tree as Command, []);
    return [stderr, exitCode];
  };
  assertEquals(await ending(failing.run), ["Error: late\n", 1]);
  assertEquals(await ending(command({ run: (_, out) => out.report("oh") }).run), [
    "Error: oh\n",
    1,
  ]);
  assertEquals(await ending(command({ run: (_, out) => out.setExitCode(7) }).run), ["", 7]);
});

testEach(TRANSPORTS, "a command does not start after its middleware has failed", async (t) => {
  const queue = Promise.withResolvers<void>();
  const over = Promise.withResolvers<void>();
  let started = false;
  const tree = command({
    middleware: [
      (_, next) => Promise.race([next(), Promise.reject(new Error("too slow"))]),
      (_, next) => queue.promise.then(next).finally(over.resolve),
    ],
    run: () => void (started = true),
  });
  await using link = await open(t, tree);
  await failure(link.call(""), /too slow/);
  queue.resolve();
  await over.promise;
  assertEquals(started, false);
});

Deno.test("a copied call's exit code of 0 excuses its own reports alone", async () => {
  const bad = createClient(command({ run: (_, out) => out.report("bad") }));
  const excused = createClient(
    command({ run: (_, out) => out.report("fine").then(() => out.setExitCode(0)) }),
  );
  const exitCode = async (...sources: (typeof bad)[]) => {
    const client = createClient(command({
      async run(_, out) {
        for (const source of sources) await out.emitAll(source());
      },
    }));
    return (await recordCall((listeners) => client({}, listeners))).exitCode;
  };
  assertEquals(await exitCode(excused, excused), 0);
  assertEquals(await exitCode(bad, excused), 1);
  assertEquals(await exitCode(excused, bad), 1);
});

Deno.test("a listener that throws during head() fails the read that follows", async () => {
  const client = createClient(command({ run: (_, out) => out.note("hi").then(() => 1) }));
  const response = client({}, {
    onNote() {
      throw new Error("listener");
    },
  });
  await assertRejects(() => response.head(), Error, "listener");
  await assertRejects(() => response.all(), CommandError, "listener");
});

testEach(TRANSPORTS, "a failed disposal does not replace the command's error", async (t) => {
  const logged: string[] = [];
  const env = () => ({ [Symbol.asyncDispose]: () => Promise.reject(new Error("disposal")) });
  const onUnexpectedError = (error: Error) => void logged.push(error.message);
  await using link = await open(t, failing, { server: { env, onUnexpectedError } });
  await failure(link.call(""), /^late$/);
  if (t.dialect !== "local") assertEquals(logged.sort(), ["disposal", "late"]);
});

Deno.test("a value that a generator returns is refused, and not dropped", async () => {
  function* numbers() {
    yield 1;
    return 2;
  }
  const { values, error } = await settle(createClient(command({ run: numbers }))());
  assertEquals([values, error?.kind], [[1], "implementation"]);
  assertEquals(await createClient(command({ run: () => numbers() }))(), [1]);
});
