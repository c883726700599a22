import { assertEquals, assertMatch } from "@std/assert";
import { serve } from "../../deno.ts";
import { arg, command, type HandlerSettings } from "../../mod.ts";
import probe from "../fixtures/probe.ts";
import { bounded, failure, MIB, open, REMOTE, testEach, zeros } from "./calls.ts";
import { chunk, LAST_CHUNK, MULTIPART, multipart, post, sendFirst } from "./raw.ts";

const REFUSALS: [status: number, path: string, message: RegExp, HandlerSettings?][] = [
  [401, "put", /needs a credential/, { auth: [{ token: "t" }] }],
  [404, "nowhere", /unknown command/],
  [400, "group", /needs a subcommand/],
  [400, "ping", /takes no files/],
  [400, "put", /limits\.uploadSize/, { limits: { uploadSize: MIB } }],
];

/** More than the kernel's buffers hold, so that the client is still sending. */
const SIZE = 32;
const BODY = multipart([["zeros", new Uint8Array(SIZE * MIB)]]);

for (const [status, path, message, settings] of REFUSALS) {
  testEach(REMOTE, `${message} reaches our client in the middle of an upload`, async (t) => {
    await using link = await open(t, probe, { server: settings });
    // The second call finds whatever the first left of its connection.
    for (let i = 0; i < 2; i++) await failure(link.call(path, { files: zeros(SIZE) }), message);
  });

  Deno.test(`${message} reaches a client that sends all before it reads`, async () => {
    await using server = serve(probe, { ...settings, listen: "127.0.0.1:0" });
    const requests = [
      [post(path, { ...MULTIPART, "content-length": BODY.length }), BODY],
      [post(path, { ...MULTIPART, "transfer-encoding": "chunked" }), chunk(BODY), LAST_CHUNK],
    ];
    for (const request of requests) {
      const answer = await bounded(sendFirst(server.url, request));
      assertMatch(answer, new RegExp(`^HTTP/1.1 ${status} `));
      assertMatch(answer, message);
    }
  });
}

Deno.test("20,000 small files from a client that sends all before it reads arrive", async () => {
  const content = new Uint8Array(1024);
  // Long names make the answer too large for the kernel's buffers.
  const names = Array.from({ length: 20_000 }, (_, i) => `${"n".repeat(500)}-${i}`);
  const body = multipart(names.map((name) => [name, content]));
  await using server = serve(probe, { listen: "127.0.0.1:0" });
  const top = post("put", { ...MULTIPART, "content-length": body.length });
  // HTTP/1.0 has no chunks to take apart.
  const answer = await bounded(sendFirst(server.url, [top.replace("HTTP/1.1", "HTTP/1.0"), body]));
  const lines = answer.slice(answer.indexOf("\r\n\r\n")).trim().split("\n");
  assertEquals(
    lines.map((line) => JSON.parse(line)),
    names.map((Name) => ({ Name, Kind: "file", Size: 1024 })),
  );
});

Deno.test("a command that ends with its upload unread is heard by such a client", async () => {
  const tree = command({
    args: { exact: arg.string(), file: arg.file() },
    run({ args }, out) {
      out.setLength(4, { exact: args.exact === "true" });
      return new TextEncoder().encode("done");
    },
  });
  await using server = serve(tree, { listen: "127.0.0.1:0" });
  for (const exact of [false, true]) {
    const top = post(`?arg=${exact}`, { ...MULTIPART, "content-length": BODY.length });
    assertMatch(await bounded(sendFirst(server.url, [top, BODY])), /^HTTP\/1.1 200 .*don.*e/s);
  }
});
