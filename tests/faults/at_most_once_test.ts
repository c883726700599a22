import { assert, assertEquals } from "@std/assert";
import { command, createHandler, createUntypedClient, httpExecutor } from "../../mod.ts";
import { delay, until } from "../support/process.ts";
import { failure, SENDERS, settle } from "./calls.ts";
import { deadUrl, head, scriptedServer, sendThen } from "./raw.ts";

const PONG = head("HTTP/1.1 200 OK", { "content-type": "application/json", "content-length": 2 }) +
  "1\n";

/** An executor that counts the calls that reach it. */
function counter() {
  const executor = { calls: 0, execute: () => Promise.resolve(void executor.calls++) };
  return executor;
}

for (const [sender, connect] of SENDERS) {
  for (const how of ["close", "reset"] as const) {
    Deno.test(`a reused connection's ${how} after the request is no retry: ${sender}`, async () => {
      const used = new Set();
      let dropped = 0;
      let requests = 0;
      await using server = await scriptedServer((socket) => {
        requests++;
        if (!used.has(socket)) return used.add(socket), socket.write(PONG);
        dropped++;
        sendThen(socket, "", how);
      });
      const fallback = counter();
      const call = createUntypedClient(connect(server.url, { fallback }));
      for (let calls = 1; dropped === 0; calls++) {
        assert(calls < 100, "no connection was ever reused");
        const { error } = await settle(call("charge"));
        assertEquals(error?.code, dropped ? "ERR_INCOMPLETE" : undefined);
        await delay(10);
        assertEquals([requests, fallback.calls], [calls, 0]);
      }
    });
  }

  Deno.test(`a call that is canceled on a reused connection is not resent: ${sender}`, async () => {
    const requests: string[] = [];
    await using server = await scriptedServer((socket, request) => {
      if (request.includes("/ping")) socket.write(PONG);
      else requests.push(request);
    });
    const call = createUntypedClient(connect(server.url));
    await call("ping");
    await delay(10);
    const response = call("charge");
    await until(() => requests.length > 0, "the request");
    response.cancel();
    await until(() => server.sockets.size === 0 || requests.length > 1, "the client to hang up");
    await delay(50);
    assertEquals(requests.length, 1);
  });

  Deno.test(`no argument makes a dropped call look refused: ${sender}`, async () => {
    await using server = await scriptedServer((socket) => socket.end());
    const fallback = counter();
    const call = createUntypedClient(connect(server.url, { fallback }));
    await failure(call("grep", { args: ["ECONNREFUSED"] }), /incomplete/);
    await failure(call("ConnectionRefused"), /incomplete/);
    assertEquals(fallback.calls, 0);
  });

  Deno.test(`a call that reached no server runs once on the fallback: ${sender}`, async () => {
    const gone = await deadUrl();
    const fallback = counter();
    await createUntypedClient(connect(gone, { fallback }))("charge");
    assertEquals(fallback.calls, 1);
  });
}

for (const dialect of ["auto", "kubo"] as const) {
  Deno.test(`a request that the runtime resends is refused by its id: ${dialect}`, async () => {
    let runs = 0;
    const handler = createHandler(command({ run: () => ++runs }));
    const resending = async (request: Request) => {
      await (await handler(request.clone())).body?.cancel();
      return await handler(request);
    };
    const call = createUntypedClient(httpExecutor("localhost", { dialect, fetch: resending }));
    for (const calls of [1, 2]) {
      await failure(call(""), /not run twice/);
      assertEquals(runs, calls);
    }
  });
}
