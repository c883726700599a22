import { assert, assertEquals } from "@std/assert";
import { serve } from "../../deno.ts";
import {
  command,
  createHandler,
  createUntypedClient,
  httpExecutor,
  socketExecutor,
  webSocketConnection,
} from "../../mod.ts";
import probe from "../fixtures/probe.ts";
import { delay, PROBE, serveModule, until } from "../support/process.ts";
import { bounded, failure, settle, untilActive } from "./calls.ts";
import { dial, FRAMED, MULTIPART, post } from "./raw.ts";

const CLIENTS = {
  framed: (url: string) => httpExecutor(url),
  kubo: (url: string) => httpExecutor(url, { dialect: "kubo" }),
  fetch: (url: string) => httpExecutor(url, { fetch }),
  websocket: (url: string) =>
    socketExecutor(webSocketConnection(new WebSocket(`${url.replace("http", "ws")}/api/v0`))),
};

function gated() {
  const gate = Promise.withResolvers<void>();
  const tree = command({
    middleware: probe.middleware,
    commands: {
      ...probe.commands,
      gated: command({
        async *run() {
          yield -1;
          await gate.promise;
          for (let i = 0; i < 50_000; i++) yield i;
        },
      }),
    },
  });
  return { tree, release: gate.resolve };
}

for (const [name, connect] of Object.entries(CLIENTS)) {
  Deno.test(`a call that ends within the grace succeeds, and no other starts: ${name}`, async () => {
    const { tree, release } = gated();
    const server = serve(tree, { listen: "127.0.0.1:0", grace: 3_600_000 });
    const call = createUntypedClient(connect(server.url));
    const response = call("gated");
    await response.head();
    const stopped = server.shutdown();
    await failure(call("ping"), /shutting down|cannot connect|no response/);
    release();
    assertEquals((await bounded(response)).length, 50_001);
    await bounded(stopped, "the shutdown");
  });

  Deno.test(`a call that outlasts the grace ends with an error: ${name}`, async () => {
    const stop = new AbortController();
    const server = serve(probe, { listen: "127.0.0.1:0", grace: 20, signal: stop.signal });
    const response = createUntypedClient(connect(server.url))("hang");
    await response.head();
    stop.abort();
    const { values, error } = await bounded(settle(response));
    assertEquals([values.length, error?.message], [1, "the server is shutting down"]);
    await bounded(server.finished, "the shutdown");
    await untilActive(0);
  });
}

Deno.test("a handler that is shutting down answers 503", async () => {
  const handler = createHandler(probe);
  await handler.shutdown();
  const response = await handler(new Request("http://localhost/api/v0/ping", { method: "POST" }));
  assertEquals(response.status, 503);
  assertEquals((await response.json()).Message, "the server is shutting down");
});

Deno.test("a command that ignores its signal cannot hold a shutdown", async () => {
  const started = Promise.withResolvers<void>();
  const tree = command({ run: () => (started.resolve(), new Promise(() => {})) });
  const server = serve(tree, { listen: "127.0.0.1:0", grace: 0 });
  const response = createUntypedClient(server.url)("");
  await started.promise;
  await bounded(server.shutdown(), "the shutdown");
  assertEquals((await failure(response)).code, "ERR_SHUTDOWN");
});

Deno.test("SIGTERM gives a grace, fails what is left, and exits past stalled clients", async () => {
  await using server = await serveModule(PROBE, ["--grace", "300ms"]);
  const calls = Object.values(CLIENTS).map((to) => createUntypedClient(to(server.url)));
  const hanging = calls.map((call) => call("hang"));
  const unread = calls.map((call) => call("bytes", { options: { size: 1e12 } }));
  const stalled = [
    post("bytes?size=1000000000000", { accept: FRAMED }),
    post("put", { ...MULTIPART, "content-length": 1000 }),
    "POST /api/v0/pi",
  ];
  using sockets = new DisposableStack();
  for (const bytes of stalled) {
    sockets.adopt(await dial(server.url), (socket) => socket.destroy()).pause().write(bytes);
  }
  await untilActive(calls.length * 2 + 2, httpExecutor(server.url));
  await delay(200);

  const signalled = performance.now();
  server.kill("SIGTERM");
  for (const response of hanging) await failure(response, /^the server is shutting down$/);
  assert(performance.now() - signalled >= 250, "there was no grace");
  assertEquals(await bounded(server.exited, "the exit"), 0, server.stderr);
  for (const response of unread) await failure(response, /shutting down|incomplete/);
});

Deno.test("SIGTERM lets a running call finish, and then exits at once", async () => {
  await using server = await serveModule(PROBE, ["--grace", "1h"]);
  const call = createUntypedClient(server.url);
  const ending = Promise.withResolvers<void>();
  async function* body() {
    yield new TextEncoder().encode("a\n");
    await ending.promise;
    yield new TextEncoder().encode("b\n");
  }
  const response = call("pipe", { files: { path: "", body: body() } });
  await response.head();
  server.kill("SIGTERM");
  await until(async () => (await settle(call("ping"))).error, "the server to stop accepting");
  ending.resolve();
  assertEquals(await bounded(response), ["A", "B"]);
  assertEquals(await bounded(server.exited, "the exit"), 0, server.stderr);
});
