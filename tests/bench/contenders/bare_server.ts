/** The limit: the probe's answers from Deno.serve, with no framework, guard or error handling. */
import { CHUNK, NAME, repeat, ticks } from "./data.ts";
import { LOOPBACK } from "./listen.ts";

const encoder = new TextEncoder();
const JSON_TYPE = { headers: { "content-type": "application/json" } };

function count(total: number): ReadableStream<Uint8Array> {
  let next = 0;
  return new ReadableStream({
    pull(controller) {
      let lines = "";
      while (next < total && lines.length < CHUNK) {
        lines += JSON.stringify({ Index: next++, Name: NAME }) + "\n";
      }
      controller.enqueue(encoder.encode(lines));
      if (next === total) controller.close();
    },
  });
}

async function* tickLines(total: number): AsyncGenerator<Uint8Array> {
  for await (const time of ticks(total)) yield encoder.encode(JSON.stringify(time) + "\n");
}

async function drain(body: ReadableStream<Uint8Array>, { hash }: { hash: boolean }) {
  const hasher = hash ? (await import("node:crypto")).createHash("sha256") : undefined;
  let Size = 0;
  for await (const chunk of body) {
    Size += chunk.length;
    hasher?.update(chunk);
  }
  return Response.json({ Size, Sha256: hasher?.digest("hex") });
}

Deno.serve(LOOPBACK, (request) => {
  if (request.url.endsWith("/ping")) {
    return new Response(JSON.stringify({ Index: 1, Name: "pong" }) + "\n", JSON_TYPE);
  }
  const { pathname, searchParams } = new URL(request.url);
  const n = Number(searchParams.get("n"));
  switch (pathname) {
    case "/api/v0/count":
      return new Response(count(n), JSON_TYPE);
    case "/api/v0/ticks":
      return new Response(ReadableStream.from(tickLines(n)), JSON_TYPE);
    case "/api/v0/bytes":
      return new Response(repeat(new Uint8Array(CHUNK), n));
    case "/api/v0/put":
      return drain(request.body!, { hash: searchParams.get("hash") === "true" });
    default:
      return new Response(null, { status: 404 });
  }
});
