import { assert, assertEquals, assertMatch } from "@std/assert";
import { serve } from "../../deno.ts";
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
import { bounded, failure, open, settle, testEach } from "./calls.ts";
import {
  BOUNDARY,
  chunk,
  dial,
  join,
  LAST_CHUNK,
  MULTIPART,
  multipart,
  post,
  readToClose,
  sendFirst,
  sendThen,
} from "./raw.ts";

const FILES: [string, string][] = [
  ["a", `one\r\n--${BOUNDARY.slice(0, -1)}\r\n--`],
  ["empty", ""],
  ["b", "two\r"],
];
const BODY = multipart(FILES);
/** The line end after the closing boundary is optional. */
const NEEDED = BODY.length - 2;

/** A command that swallows every error, and notes what it took for whole. */
function witness() {
  const seen = { files: [] as [string, string][], lists: 0, begun: 0, ended: 0 };
  const tree = command({
    args: { path: arg.file({ variadic: true }) },
    middleware: [(_, next) => (seen.begun++, next().finally(() => seen.ended++))],
    async run({ args }) {
      try {
        for await (const file of args.path) {
          if (file.kind !== "file") continue;
          seen.files.push([file.path, await new Response(file.body).text()]);
        }
        seen.lists++;
      } catch {
        // The call must fail all the same.
      }
      return "stored";
    },
  });
  /** Checks what the command saw of one upload, once it has ended. */
  const check = async ({ cut, whole }: { cut: number; whole: boolean }) => {
    await until(() => seen.begun === seen.ended, `the command's end after the cut at ${cut}`);
    const files = seen.files.splice(0);
    assertEquals(files, whole ? FILES : FILES.slice(0, files.length), `the cut at ${cut}`);
    assertEquals(seen.lists, whole ? 1 : 0, `the cut at ${cut}`);
    seen.lists = 0;
  };
  return { tree, seen, check };
}

Deno.test("an upload that ends cleanly at any byte is refused", async () => {
  const { tree, check } = witness();
  await using server = serve(tree, { listen: "127.0.0.1:0" });
  for (let cut = 0; cut <= NEEDED; cut++) {
    const answer = await sendFirst(server.url, [
      post("", { ...MULTIPART, "transfer-encoding": "chunked" }),
      join(chunk(BODY.subarray(0, cut)), LAST_CHUNK),
    ]);
    const whole = cut === NEEDED;
    assertMatch(
      answer,
      whole ? /^HTTP\/1.1 200/ : /^HTTP\/1.1 400/,
      `the cut at ${cut}: ${answer}`,
    );
    await check({ cut, whole });
  }
});

for (const how of ["close", "reset"] as const) {
  Deno.test(`an upload cut at any byte by ${how} never passes for whole`, async () => {
    const { tree, seen, check } = witness();
    await using server = serve(tree, { listen: "127.0.0.1:0" });
    for (let cut = 0; cut < NEEDED; cut++) {
      const socket = await dial(server.url);
      const answer = readToClose(socket);
      socket.write(post("", { ...MULTIPART, "content-length": BODY.length }));
      while (seen.begun === cut) await new Promise(setImmediate);
      sendThen(socket, BODY.subarray(0, cut), how);
      assert(!(await bounded(answer)).includes("stored"), `the cut at ${cut}`);
      await check({ cut, whole: false });
    }
  });
}

Deno.test("an upload on a socket cut at any byte never passes for whole", async () => {
  const { tree, check } = witness();
  const handler = createHandler(tree);
  for (let cut = 0, whole = false; !whole; cut++) {
    let left = cut;
    let sent = "";
    const up = new TransformStream<Uint8Array>({
      async transform(bytes, controller) {
        controller.enqueue(bytes.subarray(0, left));
        sent += join(bytes.subarray(0, left)).toString("latin1");
        whole = /[A-Z]{64}--/.test(sent);
        if ((left -= bytes.length) > 0) return;
        left = 0;
        // The server gets to read what came before the cut.
        if (!whole) await new Promise(setImmediate).then(() => controller.terminate());
      },
    });
    const down = new TransformStream<Uint8Array>();
    const served = serveConnection(handler, { readable: up.readable, writable: down.writable });
    const executor = socketExecutor({ readable: down.readable, writable: up.writable });
    const files = FILES.map(([path, body]) => ({ path, body }));
    const call = settle(createUntypedClient(executor)("", { files }));
    while (left > 0) await new Promise(setImmediate);
    if (!whole) assert((await bounded(call)).error, `the cut at ${cut} passed for a success`);
    await executor.close();
    await served;
    if (!whole) await check({ cut, whole });
  }
});

testEach(TRANSPORTS, "a source that fails is the caller's error, and no short file", async (t) => {
  const { tree, seen, check } = witness();
  await using link = await open(t, tree);
  async function* body() {
    yield join("half");
    await until(() => seen.files.length > 0, "the first file");
    throw new Error("the tape snapped");
  }
  const files = [{ path: "a", body: FILES[0]![1] }, { path: "b", body: body() }];
  await failure(link.call("", { files }), /^the tape snapped$/);
  await check({ cut: 4, whole: false });
});
