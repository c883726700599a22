/**
 * The limit's client on Deno. It takes values with fetch. Transfers use a bare socket, since fetch
 * is slower there than cmdstream's own client.
 */
import { expectManyBuffers } from "../../../lib/util/heap.ts";
import { eachLine, runClient } from "./jobs.ts";
import { CHUNK } from "./data.ts";

const encoder = new TextEncoder();

async function writeAll(socket: Deno.Conn, bytes: Uint8Array): Promise<void> {
  for (let at = 0; at < bytes.length;) at += await socket.write(bytes.subarray(at));
}

/** Starts a request. HTTP/1.0 has the answer come with no framing, and end with the connection. */
async function open(url: string, { target, length }: { target: string; length: number }) {
  const socket = await Deno.connect({ hostname: "127.0.0.1", port: Number(new URL(url).port) });
  const head = `POST /api/v0/${target} HTTP/1.0\r\nhost: localhost\r\ncontent-length: ${length}`;
  await writeAll(socket, encoder.encode(`${head}\r\n\r\n`));
  return socket;
}

/** Hands on each read of the body in memory of its own, since a consumer may keep it. */
async function readBody(socket: Deno.Conn, take: (chunk: Uint8Array) => void): Promise<void> {
  const byte = new Uint8Array(1);
  for (let head = ""; !head.endsWith("\r\n\r\n") && await socket.read(byte);) {
    head += String.fromCharCode(byte[0]!);
  }
  for (let buffer = new Uint8Array();;) {
    if (buffer.length < CHUNK / 2) buffer = new Uint8Array(4 * CHUNK);
    const count = await socket.read(buffer);
    if (count === null) return socket.close();
    take(buffer.subarray(0, count));
    buffer = buffer.subarray(count);
  }
}

expectManyBuffers();

await runClient((url) => {
  const lines = async (target: string) =>
    (await fetch(`${url}/api/v0/${target}`, { method: "POST" })).body!;
  return {
    values: async (count, take) => eachLine(await lines(`count?n=${count}`), take),
    ticks: async (count, take) => eachLine(await lines(`ticks?n=${count}`), take),
    download: async (size, take) =>
      readBody(await open(url, { target: `bytes?size=${size}`, length: 0 }), take),
    async upload(body, { hash, size }) {
      const socket = await open(url, { target: `put?hash=${hash}`, length: size });
      for await (const chunk of body) await writeAll(socket, chunk);
      let text = "";
      await readBody(socket, (chunk) => text += new TextDecoder().decode(chunk));
      return JSON.parse(text);
    },
  };
});
