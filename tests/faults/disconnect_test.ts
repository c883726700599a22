import { assertEquals } from "@std/assert";
import { serve } from "../../deno.ts";
import { arg, command, createHandler, createUntypedClient, httpExecutor } from "../../mod.ts";
import { recordCli } from "../../testing.ts";
import probe from "../fixtures/probe.ts";
import { delay, serveModule } from "../support/process.ts";
import { TRANSPORTS } from "../support/transports.ts";
import { aborted, failure, open, REMOTE, testEach, untilActive, zeros } from "./calls.ts";
import { dial, FRAMED, post, sendThen } from "./raw.ts";

/** The probe, with commands that say nothing until they are stopped. */
const tree = command({
  middleware: probe.middleware,
  commands: {
    ...probe.commands,
    mute: command({ run: ({ signal }) => aborted(signal) }),
    deaf: command({ args: { file: arg.file() }, run: ({ signal }) => aborted(signal) }),
  },
});

for (const [dialect, accept] of [["framed", FRAMED], ["kubo", "*/*"]] as const) {
  for (const how of ["close", "reset"] as const) {
    Deno.test(`a ${how} before or after the first byte stops the command: ${dialect}`, async () => {
      await using server = serve(tree, { listen: "127.0.0.1:0", grace: 0 });
      const cases = [["mute", 0], ["mute", 150], ["hang", 0], ["count?n=1000000000", 50]] as const;
      for (const [target, wait] of cases) {
        const socket = await dial(server.url);
        socket.write(post(target, { accept }));
        await untilActive(1);
        await delay(wait);
        if (how === "close") socket.destroy();
        else sendThen(socket, "", how);
        await untilActive(0);
      }
    });
  }

  Deno.test(`a cancel reaches a handler that stands in for fetch: ${dialect}`, async () => {
    const handler = createHandler(tree);
    await using _ = { [Symbol.asyncDispose]: () => handler.shutdown({ grace: 0 }) };
    const call = createUntypedClient(
      httpExecutor("localhost", { fetch: handler, dialect: dialect === "kubo" ? "kubo" : "auto" }),
    );
    for (const name of ["mute", "hang"]) {
      const response = call(name);
      await untilActive(1);
      response.cancel();
      await failure(response, /canceled/);
      await untilActive(0);
    }
  });
}

testEach(TRANSPORTS, "a cancel before or after the first value stops the command", async (t) => {
  await using link = await open(t, tree);
  const response = link.call("mute");
  await untilActive(1);
  response.cancel();
  assertEquals((await failure(response)).kind, "canceled");
  await untilActive(0);
  for await (const _ of link.call("hang")) break;
  await untilActive(0);
});

// Only a write finds a disconnect behind unread data, and the Kubo dialect has no heartbeat.
const WITH_HEARTBEATS = TRANSPORTS.filter(({ dialect }) => dialect !== "kubo");

testEach(WITH_HEARTBEATS, "a cancel stops a command that leaves its upload unread", async (t) => {
  await using link = await open(t, tree, { server: { heartbeat: 50 } });
  const response = link.call("deaf", { files: zeros(256) });
  await untilActive(1);
  await delay(100);
  response.cancel();
  await untilActive(0);
});

testEach(REMOTE, "a heartbeat that is due after the client left does nothing", async (t) => {
  const unexpected: unknown[] = [];
  const server = { heartbeat: 2, onUnexpectedError: (error: unknown) => unexpected.push(error) };
  await using link = await open(t, tree, { server });
  for await (const _ of link.call("hang")) {
    await delay(10);
    break;
  }
  await untilActive(0);
  await delay(20);
  assertEquals([await link.call("group/leaf"), unexpected], [["leaf"], []]);
});

Deno.test("a server that is killed mid-stream leaves every answer incomplete", async () => {
  await using server = await serveModule();
  const options = [{}, { fetch }, { dialect: "kubo" }, { dialect: "kubo", fetch }] as const;
  const responses = options.map((each) => createUntypedClient(httpExecutor(server.url, each)))
    .flatMap((call) => [
      call("hang"),
      call("count", { options: { number: 1e9 } }),
      call("bytes", { options: { size: 1e12 } }),
    ]);
  await Promise.all(responses.map((response) => response.head()));
  const lines = [server.url, server.url.replace("http", "ws")]
    .map((api) => recordCli(probe, ["--api", api, "hang"]));
  await untilActive(responses.length + lines.length, httpExecutor(server.url));
  server.kill("SIGKILL");
  for (const response of responses) await failure(response, /^the answer is incomplete/);
  for (const { exitCode, stderr } of await Promise.all(lines)) {
    assertEquals(
      [exitCode, /^Error: the answer is incomplete.*\n$/.test(stderr)],
      [1, true],
      stderr,
    );
  }
});

Deno.test("a client that leaves inside the arguments of a long call is no unexpected error", async () => {
  const heard: unknown[] = [];
  const handler = createHandler(tree, { onUnexpectedError: (error) => heard.push(error) });
  const response = await handler(
    new Request("http://localhost/api/v0/each", {
      method: "POST",
      headers: { "content-type": "application/vnd.cmdstream.call" },
      body: new ReadableStream({ pull: (controller) => controller.error(new Error("gone")) }),
    }),
  );
  assertEquals([(await response.json()).Message, heard], ["the upload was cut: gone", []]);
});

Deno.test(
  "a client that leaves just before a cut leaves no timer",
  { sanitizeOps: true },
  async () => {
    const handler = createHandler(command({
      async run(_, out) {
        await out.emit(1);
        throw new Error("late");
      },
    }));
    const response = await handler(new Request("http://localhost/api/v0", { method: "POST" }));
    const reader = response.body!.getReader();
    assertEquals((await reader.read()).done, false);
    const last = reader.read();
    await new Promise(setImmediate);
    await reader.cancel();
    await last;
  },
);
