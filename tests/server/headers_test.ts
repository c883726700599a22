/** A server looks headers up with no `Headers`, and must find what one would. */
import { assertEquals, assertStringIncludes } from "@std/assert";
import { serve } from "../../host.ts";
import { command, createHandler, serveConnection } from "../../mod.ts";
import { post, sendFirst } from "../faults/raw.ts";

const app = command({ commands: { show: command({ run: ({ headers }) => headers.get("x-a") }) } });

Deno.test("a request's header counts in any case, and with all of its lines", async () => {
  await using server = serve(app, { listen: "127.0.0.1:0" });
  const ask = (headers: Record<string, string>) => sendFirst(server.url, [post("show", headers)]);
  assertStringIncludes(await ask({ "X-A": "1", "x-A": "2" }), '"1, 2"');
  const own = "http://127.0.0.1";
  const cases = [
    [{ ORIGIN: own }, "200"],
    [{ ORIGIN: "https://a.test" }, "403"],
    [{ Origin: own, origin: "https://a.test" }, "403"],
    [{ origin: "https://a.test", Origin: own }, "403"],
    [{ "User-Agent": "Mozilla/5.0" }, "403"],
  ] as const;
  for (const [headers, status] of cases) assertEquals((await ask(headers)).split(" ")[1], status);
});

Deno.test("the headers of a socket's call are read in any case, or refused", async () => {
  const handler = createHandler(app, { auth: [{ token: "t" }] });
  const authorization = "Bearer t";
  const cases = [
    [{ authorization, "x-a": "1" }, '["1"]'],
    [{ Authorization: ` ${authorization} `, "X-A": "é", "x-a": 2 }, '["é, 2"]'],
    [[["authorization", authorization]], "[null]"],
    [undefined, "needs a credential"],
    [{ authorization, "x a": "1" }, "malformed"],
    [{ authorization, "x-a": "1\n2" }, "malformed"],
    ["text", "malformed"],
  ] as const;
  for (const [headers, words] of cases) {
    const opening = new TextEncoder().encode(
      JSON.stringify({ version: 1, target: "/show", headers }),
    );
    const [up, down] = [new TransformStream<Uint8Array>(), new TransformStream<Uint8Array>()];
    const served = serveConnection(handler, { readable: up.readable, writable: down.writable });
    const writer = up.writable.getWriter();
    await writer.write(Uint8Array.of(0x6f, 0, 0, 0, 4 + opening.length, 0, 0, 0, 0, ...opening));
    let answer = "";
    for await (const chunk of down.readable) {
      answer += new TextDecoder().decode(chunk);
      if (answer.endsWith("r\0\0\0\x04\0\0\0\0")) writer.close();
    }
    await served;
    assertStringIncludes(answer, words);
  }
});
