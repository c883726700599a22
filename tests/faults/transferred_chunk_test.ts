/** A consumer that moves each chunk's buffer away, as `postMessage` or a byte stream does. */
import { assert, assertEquals } from "@std/assert";
import { arg, command, CommandError, createClient } from "../../mod.ts";
import { TRANSPORTS } from "../support/transports.ts";

const chunks = (count: number, size: number) =>
  ReadableStream.from(Array.from({ length: count }, () => new Uint8Array(size).fill(13)));

async function moveAll(stream: AsyncIterable<Uint8Array>): Promise<number> {
  let size = 0;
  for await (const chunk of stream) {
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
          await new Promise((resolve) => setTimeout(resolve, 1));
        }
      },
    }),
  },
});

for (const transport of TRANSPORTS) {
  Deno.test(`${transport.name}: a command may transfer the chunks of an upload`, async () => {
    await using link = await transport.open(app);
    const size = await createClient(app, link.executor).up({ file: chunks(200, 10_000) }).one();
    assertEquals(size, 2_000_000);
  });

  Deno.test(`${transport.name}: a download whose chunks are transferred is whole or an error`, async () => {
    await using link = await transport.open(app);
    const response = createClient(app, link.executor).down();
    // By then the whole answer is read, into one buffer.
    await new Promise((resolve) => setTimeout(resolve, 100));
    const ending = await moveAll(response).catch((error) => error);
    assert(ending === 300 || ending instanceof CommandError, `it ended well after ${ending} bytes`);
  });
}
