/** The limit: the probe's answers from Deno.serve, with no framework, guard or error handling. */
import { CHUNK, lines, PONG, repeat, ticks } from "./data.ts";
import { LOOPBACK } from "./listen.ts";

const encoder = new TextEncoder();
const JSON_TYPE = { headers: { "content-type": "application/json" } };
const ZEROS = new Uint8Array(CHUNK);

function count(total: number): ReadableStream<Uint8Array> {
  const batches = lines(total);
  return new ReadableStream({
    pull(controller) {
      const { done, value } = batches.next();
      if (done) controller.close();
      else controller.enqueue(encoder.encode(value));
    },
  });
}

async function* tickLines(total: number): AsyncGenerator<Uint8Array> {
  for await (const time of ticks(total)) yield encoder.encode(JSON.stringify(time) + "\n");
}

/** The limit reads into one buffer over and over, which no server that hands the bytes on can. */
async function readInPlace(body: ReadableStream<Uint8Array>, take: (chunk: Uint8Array) => void) {
  const reader = body.getReader({ mode: "byob" });
  for (let buffer = new ArrayBuffer(4 * CHUNK);;) {
    const { done, value } = await reader.read(new Uint8Array(buffer));
    if (done) return;
    take(value);
    buffer = value.buffer;
  }
}

/** With the argument `plain`, it reads as most programs do, and could keep each chunk. */
async function readPlainly(body: ReadableStream<Uint8Array>, take: (chunk: Uint8Array) => void) {
  for await (const chunk of body) take(chunk);
}

async function drain(body: ReadableStream<Uint8Array>, { hash }: { hash: boolean }) {
  const hasher = hash ? (await import("node:crypto")).createHash("sha256") : undefined;
  let Size = 0;
  await (Deno.args[0] === "plain" ? readPlainly : readInPlace)(body, (chunk) => {
    Size += chunk.length;
    hasher?.update(chunk);
  });
  return Response.json({ Size, Sha256: hasher?.digest("hex") });
}

Deno.serve(LOOPBACK, (request) => {
  const { url } = request;
  if (url.endsWith("/ping")) return new Response(`${JSON.stringify(PONG)}\n`, JSON_TYPE);
  const n = Number(url.split("=")[1]);
  if (url.includes("/count")) return new Response(count(n), JSON_TYPE);
  if (url.includes("/ticks")) return new Response(ReadableStream.from(tickLines(n)), JSON_TYPE);
  if (url.includes("/bytes")) return new Response(repeat(ZEROS, n));
  return drain(request.body!, { hash: url.endsWith("hash=true") });
});
