/** A consumer that moves each chunk's buffer away, as `postMessage` or a byte stream does. */
import { assert, assertEquals } from "@std/assert";
import { readPaths } from "../../host.ts";
import {
  arg,
  command,
  CommandError,
  createClient,
  createHandler,
  fileTree,
  httpExecutor,
  serveConnection,
  socketExecutor,
} from "../../mod.ts";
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
    many: command({
      args: { files: arg.file({ variadic: true, recursive: true }) },
      async *run({ args }) {
        for await (const entry of args.files) if (entry.kind === "file") yield moveAll(entry.body);
      },
    }),
    large: command({ run: () => chunks(3, 200_000) }),
    tree: command({
      output: fileTree(),
      *run() {
        for (let i = 0; i < 600; i++) yield { path: `${i}`, body: "x".repeat(600) };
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

/** Two streams between which each chunk's buffer is transferred. */
function moving(): TransformStream<Uint8Array, Uint8Array> {
  return new TransformStream({
    transform: (chunk, to) =>
      to.enqueue(structuredClone(chunk, { transfer: [chunk.buffer as ArrayBuffer] })),
  });
}

Deno.test("the reader of a handler's response may transfer its chunks", async () => {
  const handler = createHandler(app);
  const executor = (dialect: "auto" | "kubo") =>
    httpExecutor("localhost:1", {
      dialect,
      async fetch(request) {
        const response = await handler(request);
        return new Response(response.body!.pipeThrough(moving()), response);
      },
    });
  for (const dialect of ["auto", "kubo"] as const) {
    assertEquals((await createClient(app, executor(dialect)).tree()).length, 600);
  }
});

Deno.test("an application's fetch may transfer the chunks of an upload", async () => {
  const sizes = Array.from({ length: 60 }, (_, i) => i % 2 ? 100 : 40_000);
  await using dir = await tempDir(Object.fromEntries(sizes.map((n, i) => [i, new Uint8Array(n)])));
  const handler = createHandler(app);
  const executor = httpExecutor("localhost:1", {
    fetch: (request) =>
      handler(new Request(request, { body: request.body!.pipeThrough(moving()) })),
  });
  const files = await readPaths([dir.path], { recursive: true });
  assertEquals((await createClient(app, executor).many({ files })).sort(), sizes.sort());
});

Deno.test("the streams of an application's connection may transfer what they are given", async () => {
  const [up, down] = [moving(), moving()];
  serveConnection(createHandler(app), { readable: up.readable, writable: down.writable });
  await using executor = socketExecutor({ readable: down.readable, writable: up.writable });
  const client = createClient(app, executor);
  assertEquals((await client.large().bytes()).length, 600_000);
  assertEquals((await client.tree()).length, 600);
  assertEquals(await client.up({ file: chunks(3, 200_000) }), [600_000]);
});
