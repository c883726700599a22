/** One list of cases, run on the probe over every transport and through the command line. */
import { assert, assertEquals, assertRejects } from "@std/assert";
import {
  CommandError,
  createClient,
  createRemoteClient,
  type Executor,
  httpExecutor,
  parseJson,
} from "../mod.ts";
import { readPaths } from "../deno.ts";
import { recordCall, recordCli } from "../testing.ts";
import { type Case, casesIn, type Result } from "./fixtures/conformance_cases.ts";
import probe from "./fixtures/probe.ts";
import { APP, delay, run, serveModule, until } from "./support/process.ts";
import { tempDir } from "./support/temp.ts";
import { PROBE_ON_STDIO, type Transport, TRANSPORTS } from "./support/transports.ts";

type Dialect = Transport["dialect"];
type ProbeClient = ReturnType<typeof createClient<typeof probe>>;

async function fixture() {
  const dir = await tempDir({
    "tree/a b+c.txt": "abc",
    "tree/empty/": "",
    "tree/名前/100%": "",
    "tree/.hidden": "x",
  });
  await Deno.symlink("a b+c.txt", `${dir.path}/tree/link`);
  const tree = await readPaths([`${dir.path}/tree`], { recursive: true }).then(Array.fromAsync);
  assertEquals(tree.length, 6);
  return dir;
}

/** The one place where a transport may differ, each time for a stated reason. */
function expectedOf({ expect, remotely, inKubo }: Case, dialect: Dialect): Result {
  const all = {
    values: [],
    errors: [],
    exitCode: 0,
    ...expect,
    ...dialect !== "local" && remotely,
  };
  return { ...all, ...dialect === "kubo" && inKubo };
}

function joined(values: unknown[]): unknown[] {
  const bytes = values.filter((value) => value instanceof Uint8Array);
  return bytes.length === 0 ? values : [{ bytes: bytes.reduce((n, chunk) => n + chunk.length, 0) }];
}

function stabilized(values: unknown[], { stable }: Case): unknown[] {
  return stable ? values.map(stable).filter((value) => value !== undefined) : values;
}

async function byClient(
  client: ProbeClient,
  each: Case,
): Promise<Result> {
  const { values, reported: errors, error, exitCode } = await recordCall((listeners) =>
    each.call(client, listeners)
  );
  return {
    values: stabilized(joined(values), each),
    errors: errors.map(({ message, details }) => ({ message, details })),
    exitCode,
    ...error && { error: { message: error.message, kind: error.kind } },
  };
}

/** A command line shows less: no kinds and no details. */
function checkLine(
  { stdout, stdoutBytes, stderr, exitCode }: {
    stdout: string;
    stdoutBytes: Uint8Array;
    stderr: string;
    exitCode: number;
  },
  { each, dialect }: { each: Case; dialect: Dialect },
) {
  const { values, errors, error, exitCode: code } = expectedOf(each, dialect);
  const messages = [...errors, ...error ? [error] : []].map(({ message }) => `Error: ${message}\n`);
  assertEquals({ stderr, exitCode }, { stderr: messages.join(""), exitCode: code });
  const shown = each.argv[0] === "bytes"
    ? joined(stdoutBytes.length > 0 ? [stdoutBytes] : [])
    : stabilized(stdout.split("\n").slice(0, -1).map(parseJson), each);
  assertEquals(shown, each.asJson ?? values);
}

async function behaviours(t: Deno.TestContext, client: ProbeClient) {
  const idle = () => until(async () => await client.active().one() === 0, "the command to stop");

  await t.step("a slow reader gets every value, and then the error", async () => {
    let count = 0;
    await assertRejects(
      async () => {
        for await (const { Index } of client.count({ number: 5000, fail: true })) {
          assertEquals(Index, count++);
          if (count % 1000 === 1) await delay(30);
        }
      },
      CommandError,
      "disk on fire",
    );
    assertEquals(count, 5000);
  });

  await t.step("leaving the loop cancels the command", async () => {
    for await (const _ of client.hang()) {
      assertEquals(await client.active().one(), 1);
      break;
    }
    await idle();
    for await (const _ of client.count({ number: 1e12 })) break;
    await idle();
  });

  await t.step("a signal cancels the command, and the consumer sees that", async () => {
    const controller = new AbortController();
    const values = client.hang({}, { signal: controller.signal })[Symbol.asyncIterator]();
    assertEquals((await values.next()).value, { Index: 0, Name: "waiting" });
    controller.abort();
    assertEquals((await assertRejects(() => values.next(), CommandError)).kind, "canceled");
    await idle();
  });

  await t.step("a duplex command answers each line before the next is sent", async () => {
    const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
    const writer = writable.getWriter();
    const lines = client.pipe({ file: readable })[Symbol.asyncIterator]();
    for (const word of ["a", "bc", "d".repeat(70_000), "é"]) {
      await writer.write(new TextEncoder().encode(`${word}\n`));
      assertEquals((await lines.next()).value, word.toUpperCase());
    }
    await writer.close();
    assert((await lines.next()).done);
  });

  await t.step("the expected length arrives before the bytes", async () => {
    const response = client.bytes({ size: 300_000 });
    const { bytes, length } = await response.head();
    assertEquals({ bytes, length }, { bytes: true, length: 300_000 });
    assertEquals(await response.bytes(), new Uint8Array(300_000));
  });

  await t.step("an upload that fails is that failure, and never a short file", async () => {
    async function* body() {
      yield new Uint8Array(100_000);
      await delay(10);
      throw new Error("bad sector");
    }
    const { values, error } = await recordCall((on) =>
      client.put({ path: { path: "f", body: body() } }, on)
    );
    assertEquals([values, error?.message], [[], "bad sector"]);
    await idle();
  });

  await t.step("calls run side by side", async () => {
    const words = Array.from({ length: 40 }, (_, i) => `word ${i}`);
    assertEquals(
      await Promise.all(words.map((word) => client.echo({ word: [word] }).one())),
      words,
    );
  });

  await t.step("an argument list too long for a URL arrives whole", async () => {
    const word = Array.from({ length: 300 }, (_, i) => `${i}&=%+é`.repeat(6));
    assertEquals(await client.each({ word }), word);
  });
}

async function conform(
  t: Deno.TestContext,
  { executor, dialect }: { executor: Executor; dialect: Dialect },
) {
  await using dir = await fixture();
  const client = createClient(probe, executor);
  for (const each of casesIn(dir.path)) {
    await t.step(each.name, async () => {
      assertEquals(await byClient(client, each), expectedOf(each, dialect));
      const options = { stdin: each.stdin, executor: () => executor };
      checkLine(await recordCli(probe, ["--enc=json", ...each.argv], options), { each, dialect });
    });
  }
  await behaviours(t, client);
}

for (const transport of [...TRANSPORTS, PROBE_ON_STDIO]) {
  Deno.test(`conformance: ${transport.name}`, async (t) => {
    await using link = await transport.open(probe);
    await conform(t, { executor: link.executor, dialect: transport.dialect });
  });
}

Deno.test("conformance: a client that has only the tree's type", async (t) => {
  await using dir = await fixture();
  await using server = await serveModule();
  const client = createRemoteClient<typeof probe>(httpExecutor(server.url));
  for (const each of casesIn(dir.path).filter(({ needsTree }) => !needsTree)) {
    await t.step(
      each.name,
      async () => assertEquals(await byClient(client, each), expectedOf(each, "framed")),
    );
  }
  await behaviours(t, client);
});

for (const dialect of ["local", "framed"] as const) {
  Deno.test(`conformance: a real process${dialect === "local" ? "" : " with --api"}`, async (t) => {
    await using dir = await fixture();
    await using server = dialect === "local" ? undefined : await serveModule();
    for (const each of casesIn(dir.path)) {
      await t.step(each.name, async () => {
        const argv = [...APP, ...server ? ["--api", server.url] : [], "--enc=json", ...each.argv];
        const ran = await run(argv, { stdin: each.stdin });
        checkLine({ ...ran, exitCode: ran.code }, { each, dialect });
      });
    }
  });
}
