/** A call that has ended lets go of its sources, even those that have gone quiet. */
import { assertEquals } from "@std/assert";
import { EventEmitter, on } from "node:events";
import {
  arg,
  command,
  createHandler,
  createUntypedClient,
  serveConnection,
  socketExecutor,
} from "../../mod.ts";
import { until } from "../support/process.ts";
import { TRANSPORTS } from "../support/transports.ts";
import { failure, open, testEach } from "./calls.ts";

/** A stream that gives some chunks and then nothing. */
function quiet(...chunks: Uint8Array[]) {
  const state = { asked: false, cancelled: false };
  const stream = new ReadableStream<Uint8Array>({
    pull(controller) {
      if (chunks.length > 0) controller.enqueue(chunks.shift()!);
      else state.asked = true;
    },
    cancel: () => void (state.cancelled = true),
  }, { highWaterMark: 0 });
  return { stream, state };
}

testEach(TRANSPORTS, "a failure lets go of the other sources of emitAll", async (t) => {
  const { stream, state } = quiet();
  const tree = command({
    run: (_, out) => Promise.all([out.emitAll(stream), Promise.reject(new Error("other"))]),
  });
  await using link = await open(t, tree as never);
  await failure(link.call(""), /other/);
  await until(() => state.cancelled, "the stream's cancel");
});

testEach(TRANSPORTS, "a cancel lets go of a subscription that run returned", async (t) => {
  const bus = new EventEmitter();
  await using link = await open(t, command({ run: () => on(bus, "news") as AsyncIterable<1> }));
  const response = link.call("");
  await until(() => bus.listenerCount("news") === 1, "the subscription");
  response.cancel();
  await until(() => bus.listenerCount("news") === 0, "its end");
});

testEach(
  TRANSPORTS,
  "a cancel lets go of a quiet upload, which never reads as whole",
  async (t) => {
    let whole = false;
    const tree = command({
      args: { file: arg.file() },
      run: ({ args }) => new Response(args.file.body).bytes().then(() => void (whole = true)),
    });
    await using link = await open(t, tree);
    for (const { stream, state } of [quiet(), quiet(new Uint8Array(10))]) {
      const response = link.call("", { files: stream });
      await until(() => state.asked, "a read");
      response.cancel();
      await until(() => state.cancelled, "the stream's cancel");
    }
    assertEquals(whole, false);
  },
);

Deno.test("in-process, a body that the command skips is cancelled", async () => {
  const bodies = [quiet(), quiet()];
  const tree = command({
    args: { file: arg.file({ variadic: true }) },
    run: async ({ args }) => (await Array.fromAsync(args.file)).length,
  });
  await using link = await open(TRANSPORTS[0]!, tree);
  const files = bodies.map(({ stream }, i) => ({ path: `${i}`, body: stream }));
  assertEquals(await link.call("", { files }), [2]);
  assertEquals(bodies.map(({ state }) => state.cancelled), [true, true]);
});

Deno.test("a silent command is stopped by the time its connection has ended", async () => {
  let signal: AbortSignal | undefined;
  const started = Promise.withResolvers<void>();
  const tree = command({
    run(call) {
      signal = call.signal;
      started.resolve();
      return new Promise<void>(() => {});
    },
  });
  const [up, down] = [new TransformStream(), new TransformStream()];
  const served = serveConnection(createHandler(tree), {
    readable: up.readable,
    writable: down.writable,
  });
  const executor = socketExecutor({ readable: down.readable, writable: up.writable });
  createUntypedClient(executor)("");
  await started.promise;
  await Promise.all([executor.close(), served]);
  assertEquals(signal!.aborted, true);
});
