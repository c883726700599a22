/** `ERR_UNREACHABLE` and `ERR_UNKNOWN_COMMAND` mean that the command did not start. */
import { assertEquals, assertStringIncludes } from "@std/assert";
import {
  command,
  createClient,
  createUntypedClient,
  socketExecutor,
  webSocketConnection,
} from "../../mod.ts";
import { serve } from "../../deno.ts";
import { recordCli } from "../../testing.ts";
import probe from "../fixtures/probe.ts";
import { TRANSPORTS } from "../support/transports.ts";
import { failure, open, testEach } from "./calls.ts";
import { deadUrl } from "./raw.ts";

const overWebSocket = (url: string) => url.replace("http", "ws");

testEach(TRANSPORTS, "a command's own call that fails so is an upstream error", async (t) => {
  await using backend = serve(probe, { listen: "127.0.0.1:0" });
  const gateway = command({
    commands: {
      dead: command({ run: () => createUntypedClient(dead)("ping") }),
      missing: command({ run: () => createUntypedClient(backend.url)("nope") }),
    },
  });
  await using link = await open(t, gateway);
  // Last, or one of those servers could be given its port.
  const dead = await deadUrl();
  const codes = [
    (await failure(link.call("dead"), /cannot connect/)).code,
    (await failure(link.call("missing"), /unknown command "nope"/)).code,
  ];
  assertEquals(codes, Array(2).fill(t.dialect === "kubo" ? undefined : "ERR_UPSTREAM"));
});

Deno.test("an address with no listener is unreachable, over HTTP and WebSocket", async () => {
  const url = await deadUrl();
  await using socket = socketExecutor(webSocketConnection(new WebSocket(overWebSocket(url))));
  for (const target of [url, socket, socket]) {
    const error = await failure(createClient(probe, target).ping(), /is the daemon running\?$/);
    assertEquals(error.code, "ERR_UNREACHABLE");
  }
});

Deno.test("a call on a socket that has closed does not start", async () => {
  await using server = serve(probe, { listen: "127.0.0.1:0" });
  const url = `${overWebSocket(server.url)}/api/v0`;
  const socket = socketExecutor(webSocketConnection(new WebSocket(url)));
  await createClient(probe, socket).ping();
  await socket.close();
  assertEquals((await failure(createClient(probe, socket).ping())).code, "ERR_UNREACHABLE");
});

Deno.test("a WebSocket daemon that is down gives way to a local run, with the whole upload", async () => {
  const api = overWebSocket(await deadUrl());
  const { stdout } = await recordCli(probe, ["put"], { api, stdin: new Uint8Array(2_000_000) });
  assertEquals(JSON.parse(stdout).Size, 2_000_000);
});

Deno.test("a daemon that refuses the WebSocket does not give way", async () => {
  await using server = serve(probe, { listen: "127.0.0.1:0" });
  const api = `${overWebSocket(server.url)}/elsewhere`;
  const { stdout, stderr, exitCode } = await recordCli(probe, ["ping"], { api });
  assertStringIncludes(stderr, `cannot open a WebSocket to ${api}: Invalid status code: 405`);
  assertEquals([stdout, exitCode], ["", 1]);
});
