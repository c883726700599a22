/** A consumer that moves each chunk's buffer away, as `postMessage` or a byte stream does. */
import { assert, assertEquals } from "@std/assert";
import { arg, command, CommandError, createClient } from "../../mod.ts";
import { recordCli } from "../../testing.ts";
import { delay } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { TRANSPORTS } from "../support/transports.ts";

const chunks = (count: number, size: number) =>
  ReadableStream.from(Array.from({ length: count }, () => new Uint8Array(size).fill(13)));

/** Three views of one buffer, which come one at a time. */
async function* views() {
  const whole = new Uint8Array(300);
  for (const view of [0, 100, 200].map((at) => whole.subarray(at, at + 100))) {
    yield await delay(5).then(() => view);
  }
}

async function moveAll(stream: AsyncIterable<Uint8Array>): Promise<number> {
  let size = 0;
  for await (const chunk of stream) {
    if (chunk.length === 0) continue;
    size += structuredClone(chunk, { transfer: [chunk.buffer as ArrayBuffer] }).length;
  }
  return size;
}

const app = command({
  commands: {
    up: command({ args: { file: arg.file() }, run: ({ args }) => moveAll(args.file.body) }),
    down: command({
      async *run() {
        for await (const chunk of chunks(3, 100)) {
          yield chunk;
          await delay(1);
        }
      },
    }),
    views: command({ run: () => ReadableStream.from(views()) }),
    flushed: command({
      args: { kind: arg.string() },
      async run({ args }, out) {
        for (let i = 0; i < 20; i++) {
          await out.emit(args.kind === "bytes" ? new Uint8Array(15) : i);
          await out.flush();
        }
        await delay(100);
      },
    }),
  },
});

for (const transport of TRANSPORTS) {
  Deno.test(`${transport.name}: a command may transfer the chunks of an upload`, async () => {
    await using link = await transport.open(app);
    const { up } = createClient(app, link.executor);
    assertEquals(await up({ file: chunks(200, 10_000) }), [2_000_000]);
    assertEquals(await up({ file: ReadableStream.from(views()) }), [300]);
  });

  Deno.test(`${transport.name}: a download whose chunks are transferred is whole or an error`, async () => {
    await using link = await transport.open(app);
    const client = createClient(app, link.executor);
    const response = client.down();
    // By then the whole answer is read, into one buffer.
    await delay(100);
    await assertWholeOrFailed(response);
    await assertWholeOrFailed(client.views());
  });

  Deno.test(`${transport.name}: a transfer takes nothing from another call`, async () => {
    await using link = await transport.open(app);
    const { flushed } = createClient(app, link.executor);
    const [values, bytes] = [flushed({ kind: "values" }), flushed({ kind: "bytes" })];
    await assertWholeOrFailed(bytes as AsyncIterable<Uint8Array>);
    assertEquals((await values).length, 20);
  });
}

async function assertWholeOrFailed(response: AsyncIterable<Uint8Array>) {
  const ending = await moveAll(response).catch((error) => error);
  assert(ending === 300 || ending instanceof CommandError, `it ended with ${ending}`);
}

Deno.test("a command may transfer the chunks of a file that it reads locally", async () => {
  await using dir = await tempDir({ large: new Uint8Array(600_000) });
  assertEquals((await recordCli(app, ["up", `${dir.path}/large`])).stdout, "600000\n");
});
