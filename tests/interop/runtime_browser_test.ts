/** `createRemoteClient` in Chromium, on a page of another origin than the server's. */
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { serve } from "../../deno.ts";
import probe, { NAME } from "../fixtures/probe.ts";
import { PROBE } from "../support/process.ts";
import { openPage } from "./runtime_browser.ts";
import { bundle, PROGRAMS } from "./runtime_peers.ts";
import { BROWSER_CASES } from "./runtime_programs/cases.ts";
import { allOk } from "./runtime_programs/report.ts";
import { WIRES } from "./runtime_programs/wires.ts";

const CLIENT = `${PROGRAMS}/browser_client.ts`;

/** Opens a page that has run the client's script. */
async function openClient() {
  await using stack = new AsyncDisposableStack();
  const content = await bundle(CLIENT);
  const site = stack.use(Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) =>
      url.endsWith(".js")
        ? new Response(content, { headers: { "content-type": "text/javascript" } })
        : new Response('<!doctype html><script type="module" src="client.js"></script>', {
          headers: { "content-type": "text/html" },
        }),
  ));
  const origin = `http://localhost:${site.addr.port}`;
  const { page, errors } = stack.use(await openPage(origin));
  const call = (name: string, args: string[]) =>
    page.evaluate(`${name}(...${JSON.stringify(args)})`);
  const owned = stack.move();
  return { origin, errors, call, [Symbol.asyncDispose]: () => owned.disposeAsync() };
}

Deno.test("a browser's bundle holds none of the server's run functions", async () => {
  const [client, server] = await Promise.all([bundle(CLIENT), bundle(PROBE)]);
  for (const text of [NAME, "--nocopy needs", '"text" is not JSON', "Probe cmdstream"]) {
    assertStringIncludes(server, text);
    assert(!client.includes(text), `the client's bundle holds ${JSON.stringify(text)}`);
  }
});

for (const [wire, cases] of Object.entries(BROWSER_CASES)) {
  Deno.test(`a page calls the probe across origins over ${wire}`, async () => {
    await using client = await openClient();
    const allowedOrigins = [client.origin];
    await using server = serve(probe, { listen: "127.0.0.1:0", grace: 0, allowedOrigins });
    assertEquals(
      await client.call("runCases", [wire, server.url]),
      allOk(cases),
    );
    assertEquals(client.errors, []);
  });
}

Deno.test("a page of an origin that is not allowed gets an error, and nothing runs", async () => {
  await using client = await openClient();
  let allowed = false;
  let calls = 0;
  await using server = serve(probe, {
    listen: "127.0.0.1:0",
    grace: 0,
    allowedOrigins: () => allowed,
    middleware: [(_, next) => (calls++, next())],
  });
  const pingAll = () =>
    Promise.all(Object.keys(WIRES).map((wire) => client.call("ping", [wire, server.url])));
  assertEquals([await pingAll(), calls], [["transport", "transport", "transport"], 0]);
  allowed = true;
  assertEquals([await pingAll(), calls], [["pong", "pong", "pong"], 3]);
  assertEquals(client.errors, []);
});
