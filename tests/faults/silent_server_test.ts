import { assert, assertEquals } from "@std/assert";
import {
  command,
  createClient,
  createUntypedClient,
  socketExecutor,
  webSocketConnection,
} from "../../mod.ts";
import probe from "../fixtures/probe.ts";
import { delay, until } from "../support/process.ts";
import { bounded, failure, open, REMOTE, SENDERS, settle, zeros } from "./calls.ts";
import { chunk, FRAMED, head, join, scriptedServer, tcpServer } from "./raw.ts";

function frame(type: string, json: string) {
  return join(type, new Uint8Array([0, 0, 0, json.length]), json);
}

function started(status: string, type: string, body: string | Uint8Array) {
  const headers = { "content-type": type, "transfer-encoding": "chunked" };
  return join(head(`HTTP/1.1 ${status}`, headers), chunk(body));
}

const STALLS = {
  "never answers": "",
  "stalls in the headers": "HTTP/1.1 200 OK\r\ncontent-",
  "stalls in a frame": started("200 OK", FRAMED, frame("V", "[1]").subarray(0, 6)),
  "stalls in a line": started("200 OK", "application/json", '{"Index'),
  "stalls in an error": started("500 Oops", "application/json", '{"Mess'),
};

const TIMED_OUT = /^the command timed out after 50ms$/;

for (const [sender, connect] of SENDERS) {
  for (const [what, bytes] of Object.entries(STALLS)) {
    Deno.test(`a deadline holds against a server that ${what}: ${sender}`, async () => {
      await using server = await scriptedServer((socket) => socket.write(bytes));
      const client = createClient(probe, connect(server.url));
      assertEquals((await failure(client.ping({}, { timeout: 50 }), TIMED_OUT)).kind, "timeout");
      await until(() => server.sockets.size === 0, "the client to hang up");
    });
  }

  Deno.test(`a deadline holds against a server that stalls in TLS: ${sender}`, async () => {
    await using server = await tcpServer((socket) => socket.resume());
    const client = createClient(probe, connect(server.url.replace("http", "https")));
    await failure(client.ping({}, { timeout: 50 }), TIMED_OUT);
    // No hang-up is awaited: Deno keeps a socket that is closed in the middle of a handshake.
  });

  Deno.test(`a deadline holds against a server that takes no upload: ${sender}`, async () => {
    await using server = await tcpServer((socket) => socket.pause());
    const client = createClient(probe, connect(server.url));
    await failure(client.put({ path: zeros(256) }, { timeout: 50 }), TIMED_OUT);
  });
}

Deno.test("a silent server cannot end a partial command normally", async () => {
  await using server = await scriptedServer((socket) =>
    socket.write(started("200 OK", FRAMED, frame("V", "[1]")))
  );
  const client = createClient(command({ partial: true, run: () => 1 }), server.url);
  await failure(client({}, { timeout: 50 }), TIMED_OUT);
});

Deno.test("a socket that takes nothing holds back neither a deadline nor close", async () => {
  await using server = await tcpServer((socket) => socket.pause());
  const executor = socketExecutor(await Deno.connect({ hostname: "127.0.0.1", port: server.port }));
  const client = createClient(probe, executor);
  // Together, their windows are more than the kernel's buffers take.
  await Promise.all(Array.from(
    { length: 32 },
    () => failure(client.put({ path: zeros(2) }, { timeout: 500 }), /timed out/),
  ));
  await bounded(executor.close(), "close");
});

Deno.test("a WebSocket that never opens holds back neither a deadline nor close", async () => {
  await using server = await tcpServer((socket) => socket.resume());
  const executor = socketExecutor(
    webSocketConnection(new WebSocket(`ws://127.0.0.1:${server.port}`)),
  );
  await failure(createClient(probe, executor).ping({}, { timeout: 50 }), TIMED_OUT);
  await bounded(executor.close(), "close");
});

Deno.test("heartbeats tell a dead server from a quiet command and a slow reader", async () => {
  const dead = SENDERS.map(async ([, connect]) => {
    const frames = join(frame("K", '{"interval":10}'), frame("V", "[1]"));
    await using server = await scriptedServer((s) => s.write(started("200 OK", FRAMED, frames)));
    const { values, error } = await settle(
      createUntypedClient(connect(server.url))("watch"),
    );
    assertEquals([values, error?.code], [[1], "ERR_INCOMPLETE"]);
    assert(error!.message.includes("heartbeats"));
  });
  // Each pause outlasts the client's patience, which is two and a half seconds at least.
  const alive = REMOTE.map(async (transport) => {
    await using link = await open(transport, probe, { server: { heartbeat: 50 } });
    const slow = link.call("count", { options: { number: 50_000 } });
    assertEquals((await link.call("count", { options: { delay: "3s" } })).length, 2);
    await delay(10);
    assertEquals((await slow).length, 50_000);
  });
  await bounded(Promise.all([...dead, ...alive]));
});
