import { assert, assertEquals } from "@std/assert";
import { AsyncLocalStorage } from "node:async_hooks";
import { serve } from "../../host.ts";
import {
  command,
  createClient,
  createUntypedClient,
  type EndedCall,
  type Extension,
  httpExecutor,
  option,
  socketExecutor,
  webSocketConnection,
  webSocketExecutor,
} from "../../mod.ts";
import { settle } from "../faults/calls.ts";
import probe from "../fixtures/probe.ts";
import { until } from "../support/process.ts";
import { guarded, UPGRADE } from "./guards/http.ts";

function recorder() {
  const calls: EndedCall[] = [];
  return {
    onCallEnd: (call: EndedCall) => void calls.push(call),
    /** The one call that has ended since the last time. */
    async take(): Promise<EndedCall> {
      await until(() => calls.length > 0, "the end of a call");
      assertEquals(calls.length, 1);
      return calls.pop()!;
    },
  };
}

Deno.test("the hook hears of each refusal", async () => {
  const { onCallEnd, take } = recorder();
  await using server = guarded({ onCallEnd, auth: [{ token: "t", name: "n", scopes: ["count"] }] });
  const headers = { authorization: "Bearer t" };
  const cases = [
    ["count", {}, { code: "ERR_UNAUTHENTICATED" }],
    ["count", { method: "GET" }, { code: "ERR_METHOD" }],
    ["count", { headers: { origin: "https://a.test" } }, { code: "ERR_GUARD" }],
    ["", { method: "GET", headers: { ...UPGRADE, host: "a.test" } }, { code: "ERR_GUARD" }],
    ["nope", { headers }, { code: "ERR_UNKNOWN_COMMAND", identity: "n" }],
    ["ping", { headers }, { code: "ERR_SCOPE", identity: "n", path: ["ping"] }],
    ["seq?n=x", { headers }, { identity: "n", path: ["count"] }],
  ] as const;
  for (const [target, how, expected] of cases) {
    await server.ask(target, how);
    const { error, path, identity, address } = await take();
    assertEquals([JSON.parse(JSON.stringify({ code: error!.code, identity, path })), address], [
      expected,
      "127.0.0.1",
    ]);
  }
  assertEquals(server.runs, 0);
});

Deno.test("the hook hears how each call ended, on every transport", async () => {
  const { onCallEnd, take } = recorder();
  await using server = guarded({ onCallEnd });
  const socket = new WebSocket(`${server.url}/api/v0`);
  const executors = [
    httpExecutor(server.url),
    httpExecutor(server.url, { dialect: "kubo" }),
    socketExecutor(webSocketConnection(socket)),
  ];
  for (const client of executors.map((executor) => createClient(probe, executor))) {
    const before = Date.now();
    await client.count({ number: 2, delay: "30ms" });
    const { startTime, duration, ...rest } = await take();
    assert(startTime >= before && startTime <= Date.now() && duration >= 20);
    assertEquals(rest, {
      path: ["count"],
      identity: undefined,
      address: "127.0.0.1",
      error: undefined,
      nonFatalErrors: 0,
      exitCode: 0,
    });
    await client.put({ path: new Uint8Array(2_000_000) });
    assertEquals((await take()).path, ["put"]);
    await settle(client.count({ fail: true }));
    assertEquals((await take()).error?.message, "disk on fire");
    await settle(client.each({ word: ["!a", "!b"] }));
    const { nonFatalErrors, exitCode } = await take();
    assertEquals([nonFatalErrors, exitCode], [2, 3]);
    for await (const _ of client.hang()) break;
    assertEquals((await take()).error?.kind, "canceled");
  }
  socket.close();
});

Deno.test("the hook sees no secret, and one that fails harms neither the call nor the next", async () => {
  const { onCallEnd, take } = recorder();
  const logged: string[] = [];
  const tree = command({
    options: { key: option.int({ secret: true }) },
    run: () => "done",
  });
  const extensions: Extension[] = [
    { onCallEnd: () => Promise.reject(new Error("late")) as never },
    { aroundCall() {} },
  ];
  await using server = guarded({
    onCallEnd,
    extensions,
    onUnexpectedError: ({ message }) => logged.push(message),
  }, tree);
  assertEquals((await server.ask("")).text, '"done"\n');
  await take();
  assertEquals(logged, ["an extension's aroundCall did not call proceed at once", "late"]);
  await server.ask("?key=hunter2");
  assert(!(await take()).error!.message.includes("hunter2"));
});

Deno.test("a command runs inside the extensions, the first outermost", async () => {
  const store = new AsyncLocalStorage<string>();
  const ends: Promise<EndedCall>[] = [];
  const extensions = ["a", "b"].map((name): Extension => ({
    aroundCall: ({ headers }, proceed) =>
      void ends.push(store.run(`${store.getStore() ?? headers.get("x")}${name}`, proceed)),
  }));
  const tree = command({ run: () => store.getStore() });
  await using server = guarded({ extensions, authenticate: () => Promise.resolve({}) }, tree);
  assertEquals((await server.ask("", { headers: { x: "x" } })).text, '"xab"\n');
  assertEquals((await Promise.all(ends)).map(({ path }) => path), [[], []]);
});

Deno.test("an extension is given real headers", async () => {
  const seen: Headers[] = [];
  const extensions: Extension[] = [{
    aroundCall({ headers }, proceed) {
      seen.push(headers);
      proceed();
    },
  }];
  await using server = serve(command({ run: () => 1 }), { listen: "127.0.0.1:0", extensions });
  await using socket = webSocketExecutor(server.url);
  for (const target of [server.url, socket]) await createUntypedClient(target)("");
  assertEquals(seen.map((headers) => headers instanceof Headers), [true, true]);
});
