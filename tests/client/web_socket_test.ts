/** Our WebSocket client against RFC 6455, and against the `ws` package as a server. */
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { WebSocketServer } from "ws";
import { openWebSocket } from "../../lib/client/socket/web_socket.ts";
import { WebSocketDecoder } from "../../lib/client/socket/web_socket_frames.ts";
import { parseAddress } from "../../lib/protocol/address.ts";
import { CommandError } from "../../mod.ts";
import { head, join, page, scriptedServer } from "../faults/raw.ts";
import { until } from "../support/process.ts";

/** What is used here of a socket of `ws`, which comes with no types. */
interface Peer {
  on(event: string, listener: (data: Uint8Array) => void): void;
  send(data: Uint8Array, options?: { fin: boolean }): void;
  ping(text: string): void;
}

function open(url: string) {
  const to = { ...parseAddress(url.replace("http", "ws")), prefix: "/api/v0" };
  return openWebSocket(to, { settings: {}, onAbandon() {} });
}

Deno.test("frames of each size, fragments and pings pass between us and another implementation", async () => {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(server, "listening");
  const pongs: string[] = [];
  server.on("connection", (socket: Peer) => {
    socket.on("pong", (data) => pongs.push(String(data)));
    socket.on("message", (data) => {
      socket.send(data.subarray(0, 1), { fin: false });
      socket.ping(String(data.length));
      socket.send(data.subarray(1));
    });
  });
  const carrier = await open(
    `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
  );
  let back = join();
  const reading = carrier.read((chunk) => void (back = join(back, chunk))).catch(() => {});
  const sizes = [2, 125, 126, 127, 65_535, 65_536, 65_537, 300_001];
  for (const size of sizes) {
    const sent = join(Uint8Array.from({ length: size }, (_, i) => i * 7));
    back = join();
    await carrier.write(sent);
    await until(() => back.length >= size, "the echo");
    assert(back.equals(sent), `${size} bytes`);
  }
  const closed = once([...server.clients][0]!, "close");
  await carrier.close();
  await reading;
  assertEquals([(await closed)[0], pongs], [1000, sizes.map(String)]);
  await new Promise((resolve) => server.close(resolve));
});

Deno.test("a frame that a server may not send is refused", () => {
  const frames = {
    masked: [0x82, 0x80],
    packed: [0xc2, 0],
    unknown: [0x83, 0],
    "split ping": [0x09, 0],
    "long ping": [0x89, 126],
  };
  for (const [name, bytes] of Object.entries(frames)) {
    assertThrows(
      () => [...new WebSocketDecoder().push(Uint8Array.from(bytes))],
      CommandError,
      "not valid",
      name,
    );
  }
});

Deno.test("a handshake that is refused or wrong opens nothing", async () => {
  const wrong = { upgrade: "websocket", connection: "upgrade", "sec-websocket-accept": "x" };
  const answers = {
    "handshake is not valid": head("HTTP/1.1 101 Switching", wrong),
    "status code: 302": page("302 Found", { location: "/elsewhere" }),
    "is not HTTP": "SSH-2.0\r\n",
    "no response": "",
  };
  for (const [words, answer] of Object.entries(answers)) {
    await using server = await scriptedServer((socket) => socket.end(answer));
    assertEquals(
      (await assertRejects(() => open(server.url), CommandError, words)).code,
      "ERR_CONNECT",
    );
  }
});
