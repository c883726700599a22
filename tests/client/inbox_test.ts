/** What a client with no tree makes of answers, since it reads them with no channel. */
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { serve } from "../../host.ts";
import { Inbox } from "../../lib/client/inbox.ts";
import { canceled } from "../../lib/stream/error.ts";
import type { Batch, CallEvent, Head } from "../../lib/stream/events.ts";
import { nextTurn } from "../../lib/util/turn.ts";
import {
  command,
  CommandError,
  createHandler,
  createRemoteClient,
  createUntypedClient,
  type Executor,
  httpExecutor,
} from "../../mod.ts";
import { until } from "../support/process.ts";

const head = (head: Head): CallEvent => ({ type: "head", head });
const values = (cursors?: string[]): CallEvent => ({ type: "values", values: [1], cursors });
const bytes = (size = 1): CallEvent => ({ type: "bytes", bytes: new Uint8Array(size) });

Deno.test("an inbox refuses output that contradicts its head or what came before", async () => {
  const wrong: Batch[] = [
    [values(), bytes()],
    [bytes(), values()],
    [head({}), bytes()],
    [head({ contentType: "text/plain" }), values()],
    [head({ resumable: true }), values()],
    [head({ resumable: true, bytes: true }), bytes()],
    [values([""])],
    [head({ length: -1 })],
    [head({ length: 0.5 })],
    [head({ contentType: "text/plain\r\nx: y" })],
  ];
  for (const batch of wrong) {
    const error = await assertRejects(() => new Inbox().copy(batch), CommandError);
    assertEquals(error.code, "ERR_PROTOCOL");
  }
});

Deno.test("an inbox announces bytes, and keeps only the first head", async () => {
  const inbox = new Inbox();
  await inbox.copy([bytes(), head({ length: 3 })]);
  assertEquals(await inbox.read(), [head({ bytes: true }), bytes()]);
});

Deno.test("a full inbox holds its sender back until it is read or stopped", async () => {
  const many: CallEvent = { type: "values", values: Array(2000).fill(1) };
  for (
    const event of [many, bytes(300_000), { type: "note", text: "x".repeat(300_000) } as const]
  ) {
    for (const free of [(it: Inbox) => it.read(), (it: Inbox) => it.stop(canceled())]) {
      const inbox = new Inbox();
      let taken = false;
      const copied = inbox.copy([event]).then(() => taken = true);
      await nextTurn();
      assert(!taken);
      free(inbox);
      await copied;
    }
  }
});

Deno.test("an inbox ends once, and an end that has arrived is no success until it is settled", async () => {
  const inbox = new Inbox();
  assertEquals(await inbox.copy([values(), { type: "end", exitCode: 0 }]), false);
  const error = canceled();
  inbox.stop(error);
  inbox.settle();
  assertEquals(await inbox.read(), [values(), { type: "end", error }]);
  assertEquals(await inbox.copy([values()]).catch((thrown) => thrown), error);
});

Deno.test("cancelling a call with no tree stops an executor of the application's", async () => {
  const stopped = Promise.withResolvers<void>();
  const executor: Executor = {
    async execute(_, out) {
      out.signal.addEventListener("abort", () => stopped.resolve());
      await out.emit(1);
      await stopped.promise;
    },
  };
  for await (const value of createUntypedClient(executor)("any")) {
    assertEquals(value, 1);
    break;
  }
  await stopped.promise;
});

Deno.test("an application's executor learns why a call with no tree stopped, and loses no value", async () => {
  const controller = new AbortController();
  const cause = new Error("enough");
  let reason: CommandError | undefined;
  const executor: Executor = {
    async execute(_, out) {
      out.signal.addEventListener("abort", () => reason = out.signal.reason);
      for (let i = 0; i < 3000; i++) out.emit(i);
      await new Promise(() => {});
    },
  };
  const client = createUntypedClient(executor);
  const aborted = client("any", {}, { signal: controller.signal });
  await aborted[Symbol.asyncIterator]().next();
  controller.abort(cause);
  assertEquals(reason?.cause, cause);

  const late = client("any", {}, { timeout: 1 });
  await until(() => reason?.cause !== cause, "the deadline");
  assertEquals(reason?.kind, "timeout");
  let count = 0;
  await assertRejects(
    async () => {
      for await (const _ of late) count++;
    },
    CommandError,
    "timed out",
  );
  assertEquals(count, 3000);
});

Deno.test("a client with no tree passes on no empty chunk of an answer with no frames", async () => {
  const body = ReadableStream.from([0, 2, 0].map((size) => new Uint8Array(size)));
  const fetch = () => new Response(body, { headers: { "x-stream-output": "1" } });
  const client = createUntypedClient(httpExecutor("localhost:1", { fetch }));
  assertEquals(await client("any"), [new Uint8Array(2)]);
});

Deno.test("a client with no tree calls an execute function that was replaced after it was made", async () => {
  const app = command({ run: () => "pong" });
  const executor = httpExecutor("localhost:1", { fetch: createHandler(app) });
  const client = createRemoteClient<typeof app>(executor);
  assertEquals(await client().one(), "pong");
  executor.execute = (_, out) => out.emit("replaced");
  assertEquals(await client().one(), "replaced");
});

Deno.test("a client with no tree signs in with the credential in its address", async () => {
  const app = command({ run: ({ identity }) => identity! });
  const auth = [{ user: "ann", password: "a b", name: "ann" }];
  await using server = serve(app, { listen: "127.0.0.1:0", auth });
  const as = (who: string) => createRemoteClient<typeof app>(server.url.replace("//", `//${who}@`));
  assertEquals(await as("ann:a%20b")().one(), "ann");
  assertThrows(() => as("ann"), CommandError, "cannot use the credential");
});
