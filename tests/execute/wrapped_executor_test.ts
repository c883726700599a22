/** An executor that wraps another may hand it an emitter of its own. */
import { assertEquals } from "@std/assert";
import {
  command,
  createChannel,
  createClient,
  type Emitter,
  type Executor,
  localExecutor,
} from "../../mod.ts";
import { recordCall } from "../../testing.ts";
import { aborted, failure, testEach, untilActive } from "../faults/calls.ts";
import probe from "../fixtures/probe.ts";
import { TRANSPORTS } from "../support/transports.ts";

function spying(inner: Executor, emitted: unknown[], signal?: AbortSignal): Executor {
  const wrap = (out: Emitter): Emitter => ({
    signal: signal ? AbortSignal.any([out.signal, signal]) : out.signal,
    emit: (value) => (emitted.push(value), out.emit(value)),
    emitAll: (source) => out.emitAll(source),
    report: (error) => out.report(error),
    note: (text) => out.note(text),
    progress: (progress) => out.progress(progress),
    flush: () => out.flush(),
    setLength: (length, options) => out.setLength(length, options),
    setContentType: (type) => out.setContentType(type),
    setExitCode: (code) => out.setExitCode(code),
    close: (error) => out.close(error),
  });
  return { execute: (request, out) => inner.execute(request, wrap(out)) };
}

testEach(TRANSPORTS, "a wrapped emitter sees each value, and changes no ending", async (t) => {
  await using link = await t.open(probe);
  const emitted: unknown[] = [];
  const [plain, wrapped] = [link.executor, spying(link.executor, emitted)]
    .map((executor) => createClient(probe, executor));
  const record = (client = plain!) =>
    Promise.all([
      recordCall((listeners) => client.count({ fail: true }, listeners)),
      recordCall((listeners) => client.each({ word: ["a", "!b"] }, listeners)),
      recordCall((listeners) => client.bytes({}, listeners)),
    ]);
  const records = await record(wrapped);
  const withoutStacks = (all: typeof records) =>
    all.map((each) => ({
      ...each,
      error: String(each.error),
      reported: each.reported.map(String),
    }));
  assertEquals(withoutStacks(records), withoutStacks(await record()));
  assertEquals(new Set(emitted), new Set(records.flatMap(({ values }) => values as unknown[])));

  await failure(wrapped!.hang({}, { timeout: 50 }), /timed out/);
  for await (const _ of wrapped!.hang()) break;
  for await (const _ of wrapped!.count({ number: 1e15 })) break;
  await untilActive(0);
});

testEach(TRANSPORTS, "a wrapped emitter's own signal fails the call", async (t) => {
  const tree = command({
    async run({ signal }, out) {
      await out.emit(1);
      await aborted(signal);
    },
  });
  await using link = await t.open(tree);
  const stop = new AbortController();
  const response = createClient(tree, spying(link.executor, [], stop.signal))();
  await response.head();
  stop.abort();
  assertEquals((await failure(response)).kind, "canceled");
});

Deno.test("a command's close leaves the caller's own emitter for the caller to close", async () => {
  const tree = command({ run: (_, out) => out.emit(1).then(() => out.close()) });
  const { emitter, response } = createChannel();
  await localExecutor(tree).execute({ path: [], args: [], options: {} }, emitter);
  await emitter.emit(2);
  emitter.close();
  assertEquals(await response, [1, 2]);
});
