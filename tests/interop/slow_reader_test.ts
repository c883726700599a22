import { assert, assertEquals } from "@std/assert";
import { arg, command, createClient } from "../../mod.ts";
import probe from "../fixtures/probe.ts";
import { delay, until } from "../support/process.ts";
import { TRANSPORTS } from "../support/transports.ts";
import { MIB, open, testEach } from "../faults/calls.ts";

const BLOCK = new Uint8Array(MIB / 16);
/** Far more than all the buffers on the way hold. */
const BLOCKS = 1024;

/** Waits until a count has begun and stands still. */
async function stalled(count: () => number): Promise<number> {
  return await until(async () => {
    const before = count();
    await delay(100);
    return count() === before ? before : 0;
  }, "a stall");
}

testEach(TRANSPORTS, "a reader that stalls holds back its own call and no other", async (t) => {
  let emitted = 0;
  const flood = command({
    async run(_, out) {
      for (; emitted < BLOCKS; emitted++) await out.emit(BLOCK);
    },
  });
  await using link = await open(t, command({ commands: { flood, ...probe.commands } }));
  const response = link.call<Uint8Array>("flood");
  assert(await stalled(() => emitted) < BLOCKS / 2, "the command was not held back");
  assertEquals((await link.call("bytes", { options: { size: 4 * MIB } }).bytes()).length, 4 * MIB);
  let size = 0;
  for await (const chunk of response) size += chunk.length;
  assertEquals(size, BLOCKS * BLOCK.length);
});

testEach(TRANSPORTS, "a command that stalls holds back its own upload and no other", async (t) => {
  const gate = Promise.withResolvers<void>();
  const sink = command({
    args: { file: arg.file() },
    async run({ args }) {
      await gate.promise;
      let size = 0;
      for await (const chunk of args.file.body) size += chunk.length;
      return size;
    },
  });
  let read = 0;
  async function* body() {
    for (; read < BLOCKS; read++) yield BLOCK;
  }
  await using link = await open(t, command({ commands: { sink, ...probe.commands } }));
  const response = link.call("sink", { files: { path: "", body: body() } });
  assert(await stalled(() => read + 1) < BLOCKS / 2, "the upload was not held back");
  const other = await link.call<{ Size: number }>("put", { files: new Uint8Array(4 * MIB) }).one();
  assertEquals(other.Size, 4 * MIB);
  gate.resolve();
  assertEquals(await response, [BLOCKS * BLOCK.length]);
});

testEach(TRANSPORTS, "a slow reader gets every value before the error", async (t) => {
  await using link = await t.open(probe);
  // The larger fills the kernel's buffers, so that the failure finds output unsent.
  for (const number of [5000, 200_000]) {
    let count = 0;
    let message;
    try {
      for await (const _ of createClient(probe, link.executor).count({ number, fail: true })) {
        if (count++ % 1000 === 0) await delay(2);
      }
    } catch (error) {
      message = (error as Error).message;
    }
    assertEquals([count, message], [number, "disk on fire"]);
  }
});
