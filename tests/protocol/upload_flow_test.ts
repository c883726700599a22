import { assert, assertEquals } from "@std/assert";
import { arg, command, createClient } from "../../mod.ts";
import { serve } from "../../deno.ts";
import { readBody } from "../../lib/server/body_reader.ts";
import { nextTurn } from "../../lib/util/turn.ts";
import { delay, until } from "../support/process.ts";

const MIB = 2 ** 20;

function counted(size: number) {
  const source = {
    taken: 0,
    async *[Symbol.asyncIterator]() {
      for (; source.taken < size; source.taken += MIB) yield new Uint8Array(MIB);
    },
  };
  return source;
}

Deno.test("an upload does not run ahead of a duplex command that writes and does not read", async () => {
  let reading = false;
  const app = command({
    duplex: true,
    args: { file: arg.file() },
    async *run({ args }) {
      while (!reading) yield await delay(1).then(() => 0);
      yield (await new Response(args.file.body).bytes()).length;
    },
  });
  await using server = serve(app, { listen: "127.0.0.1:0", grace: 0 });
  const body = counted(96 * MIB);
  const seen: number[] = [];
  const done = (async () => {
    for await (const value of createClient(app, server.url)({ file: { path: "f", body } })) {
      seen.push(value);
    }
  })();
  await until(() => seen.length > 400, "many writes");
  const taken = body.taken;
  reading = true;
  await done;
  // The sockets' own buffers fill before the first acknowledgement arrives.
  assert(taken < 48 * MIB, `${taken / MIB} MiB were taken`);
  assertEquals(seen.at(-1), 96 * MIB);
});

Deno.test("an upload goes on to its end after the held output has been let go", async () => {
  const app = command({
    args: { label: arg.string(), file: arg.file() },
    run: ({ args }) => args.file.body,
  });
  await using server = serve(app, { listen: "127.0.0.1:0", grace: 0 });
  // So long an argument travels in the body, and counts towards what is acknowledged.
  const input = { label: "x".repeat(6 * MIB), file: { path: "f", body: counted(48 * MIB) } };
  assertEquals((await createClient(app, server.url)(input).bytes()).length, 48 * MIB);
});

/** As in Deno, each of 128 reads in a turn takes a buffer's worth, and gives at most one chunk. */
function bodyWithBacklog(chunkSizes: number[]) {
  const backlog = { size: 0, most: 0 };
  let reads = 0;
  const stream = new ReadableStream({
    type: "bytes",
    async pull(controller) {
      const request = controller.byobRequest!;
      const room = request.view!.byteLength;
      if (chunkSizes.length === 0) return controller.close(), request.respond(0);
      if (reads >= 128 && backlog.size === 0) reads = await nextTurn().then(() => 0);
      if (reads++ < 128) backlog.most = Math.max(backlog.most, backlog.size += room);
      const count = Math.min(room, backlog.size, chunkSizes[0]!);
      backlog.size -= count;
      if ((chunkSizes[0]! -= count) === 0) chunkSizes.shift();
      request.respond(count);
    },
  });
  return { stream, backlog, newTurn: () => reads = 0 };
}

Deno.test("short chunks do not pile up in the runtime, even after long ones", async () => {
  for (const [long, most] of [[0, 8 * MIB], [64, 32 * MIB]] as const) {
    const sizes = [...Array(long).fill(MIB / 4), ...Array(2000).fill(90_000)];
    const { stream, backlog, newTurn } = bodyWithBacklog(sizes);
    const source = readBody(stream, true);
    while (await source.read(() => {})) newTurn();
    assert(backlog.most < most, `the backlog grew to ${backlog.most / MIB} MiB`);
  }
});
