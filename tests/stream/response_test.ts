import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { command, CommandError, createChannel, createClient, mergeResponses } from "../../mod.ts";
import { recordCall } from "../../testing.ts";
import probe from "../fixtures/probe.ts";
import { until } from "../support/process.ts";

const client = createClient(probe);
const idle = () => until(async () => await client.active().one() === 0, "the command to stop");

Deno.test("one() takes exactly one value, and waits for the outcome", async () => {
  assertEquals((await client.count({ number: 1 }).one()).Index, 0);
  await assertRejects(() => client.count({ number: 0 }).one(), CommandError, "sent none");
  await assertRejects(() => client.count({ number: 1e12 }).one(), CommandError, "sent more");
  await assertRejects(
    () => client.count({ number: 1, fail: true }).one(),
    CommandError,
    "disk on fire",
  );
  await idle();
});

Deno.test("awaiting a response surfaces its failure", async () => {
  await assertRejects(async () => await client.deny(), CommandError, "not yours");
  assertEquals(await client.deny().catch(() => "caught"), "caught");
  let ended = false;
  assertEquals([await client.group.leaf().finally(() => ended = true), ended], [["leaf"], true]);
});

Deno.test("bytes() and text() take a whole byte stream, and nothing else", async () => {
  assertEquals(await client.bytes({ size: 2 }).text(), "\0\0");
  await assertRejects(() => client.bytes({ fail: true }).bytes(), CommandError, "disk on fire");
  await assertRejects(() => client.ping().bytes(), CommandError, "expected bytes");
});

Deno.test("stream() errors only after its last value, and its cancel reaches the command", async () => {
  const reader = client.count({ fail: true }).stream().getReader();
  assertEquals([(await reader.read()).value?.Index, (await reader.read()).value?.Index], [0, 1]);
  await assertRejects(() => reader.read(), CommandError, "disk on fire");

  const hanging = client.hang().stream().getReader();
  await hanging.read();
  await hanging.cancel();
  await idle();
});

Deno.test("split() gives values that always close, and an error that never rejects", async () => {
  const failed = client.count({ fail: true }).split();
  assertEquals((await Array.fromAsync(failed.values)).length, 2);
  assertEquals((await failed.error)?.message, "disk on fire");

  const fine = client.ping().split();
  await Array.fromAsync(fine.values);
  assertEquals(await fine.error, undefined);

  const left = client.hang().split();
  await left.values.cancel();
  assertEquals((await left.error)?.kind, "canceled");
  await idle();
});

Deno.test("a response is read once", async () => {
  const response = client.ping();
  await response.one();
  assertThrows(() => response.stream(), CommandError, "twice");
});

Deno.test("reads that overlap get the values in order", async () => {
  const values = client.count({ number: 3, delay: "1ms" })[Symbol.asyncIterator]();
  const results = await Promise.all([values.next(), values.next(), values.next(), values.next()]);
  assertEquals(results.map(({ value }) => value?.Index), [0, 1, 2, undefined]);
});

Deno.test("non-fatal errors that nobody listens for become the call's error", async () => {
  const response = client.each({ word: ["a", "!b"] });
  const error = await assertRejects(() => response.all(), CommandError, "cannot take !b");
  assertEquals([error.code, response.exitCode], ["ERR_REPORTED", 3]);
  assertEquals(error.details.errors[0].details, { word: "!b" });

  const words = Array.from({ length: 25 }, (_, i) => `!${i}`);
  await assertRejects(() => client.each({ word: words }).all(), CommandError, "!9; and 15 more");
  const quiet = createClient(command({ run: (_, out) => out.setExitCode(4) }));
  await assertRejects(() => quiet().all(), CommandError, "exited with code 4");
});

Deno.test("a listener that throws cancels the command, and its error reaches the reader", async () => {
  const { emitter, response } = createChannel({
    onNote() {
      throw new RangeError("no notes");
    },
  });
  await emitter.note("hello");
  await assertRejects(() => response.all(), RangeError);
  assert(emitter.signal.aborted);
});

Deno.test("a signal that fired before the call keeps the command from running", async () => {
  let ran = false;
  const call = createClient(command({ run: () => ran = true }));
  const error = await assertRejects(
    () => call({}, { signal: AbortSignal.abort() }).all(),
    CommandError,
  );
  assertEquals([error.kind, ran], ["canceled", false]);
});

Deno.test("a command can pass on another call whole", async () => {
  const gateway = createClient(command({ run: () => client.each({ word: ["a", "!b"] }) }));
  const { values, reported: errors, exitCode } = await recordCall((on) => gateway({}, on));
  assertEquals([values, errors[0]?.details, exitCode], [["a"], { word: "!b" }, 3]);

  const both = createClient(command({
    async run(_, out) {
      await out.emitAll(client.bytes({ size: 2 }));
      await out.emitAll(client.bytes({ size: 3 }));
    },
  }));
  assertEquals((await both().bytes()).length, 5);

  for await (const _ of createClient(command({ run: () => client.hang() }))()) break;
  await idle();
});

Deno.test("merged responses succeed together, and one failure cancels the rest", async () => {
  const merged = await mergeResponses([client.count({ number: 3, delay: "1ms" }), client.ping()]);
  assertEquals(merged.filter(({ Name }) => Name !== "pong").map(({ Index }) => Index), [0, 1, 2]);
  assertEquals(merged.length, 4);

  const failing = mergeResponses([client.hang(), client.count({ fail: true })]);
  await assertRejects(() => failing.all(), CommandError, "disk on fire");
  await idle();
  for await (const _ of mergeResponses([client.hang(), client.hang()])) break;
  await idle();
});
