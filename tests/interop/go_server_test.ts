/** Our typed and untyped clients, calling a go-ipfs-cmds server. */
import { assertEquals, assertMatch } from "@std/assert";
import { readPaths } from "../../deno.ts";
import { createClient, createRemoteClient, createUntypedClient } from "../../mod.ts";
import probe from "../fixtures/probe.ts";
import { until } from "../support/process.ts";
import { serveGoProbe } from "./go.ts";
import {
  ALL_FLAGS,
  assertSameList,
  failure,
  items,
  ODD_NAMES,
  ODD_TEXT,
  ODD_TREE_NAMES,
  oddTree,
  sha256,
  words,
} from "./go_cases.ts";

Deno.test("our typed client, calling the Go server", async (t) => {
  await using server = await serveGoProbe();
  const go = createClient(probe, server.url);

  await t.step("gets one value, many values and none", async () => {
    assertEquals(await go.ping().one(), { Index: 1, Name: "pong" });
    assertEquals(await go.group.leaf().one(), "leaf");
    assertEquals(await go.count({ number: 3, delay: "1.5ms" }), items(3));
    assertEquals(await go.count({ number: 0 }), []);
  });

  await t.step("gets bytes, and their expected length", async () => {
    const response = go.bytes({ size: 100_000 });
    assertEquals((await response.head()).length, 100_000);
    assertEquals(sha256(await response.bytes()), sha256(new Uint8Array(100_000)));
    assertEquals(await go.bytes({ size: 0 }).bytes(), new Uint8Array());
  });

  await t.step("sends every type of option", async () => {
    const { Options, Args } = ALL_FLAGS.result;
    assertEquals(await go.flags({ ...Options, word: Args }), [ALL_FLAGS.result]);
  });

  await t.step("gets the digits of a large integer", async () => {
    assertEquals(await go.json({ text: "9007199254740993" }), [9007199254740993n]);
  });

  await t.step("gets all the values, and then the error in the trailer", async () => {
    const { values, error } = await failure(go.count({ number: 5000, fail: true }));
    assertSameList(values, items(5000));
    assertEquals(error.message, "disk on fire");
  });

  await t.step("gets half the bytes, and then the error in the trailer", async () => {
    const { values, error } = await failure(go.bytes({ size: 1_000_000, fail: true }));
    assertEquals(values.reduce((size, chunk) => size + chunk.length, 0), 500_000);
    assertEquals(error.message, "disk on fire");
  });

  await t.step("reads a trailer that is not ASCII", async () => {
    const { error } = await failure(go.each({ word: ["a", "!名前 é"] }));
    assertEquals(error.message, "cannot take !名前 é");
  });

  await t.step("gets early errors with their kinds", async () => {
    const denied = (await failure(go.deny())).error;
    assertEquals([denied.kind, denied.message], ["forbidden", "not yours"]);
    assertEquals((await failure(go.json({ text: "{" }))).error.kind, "client");
  });

  await t.step("streams arguments as the lines of a part", async () => {
    const sent = [ODD_TEXT, ...words(20_000)];
    assertSameList(await go.echo({ word: ReadableStream.from(sent) }), sent);
  });

  await t.step("sends as many arguments as Go takes, and fails beyond", async () => {
    assertSameList(await go.echo({ word: words(9998) }), words(9998));
    // With `encoding` these pass its limit, so Go would drop them all and run the command.
    const many = await failure(go.flags({ word: words(10_000) }));
    assertMatch(many.error.message, /at most 10,?000/);
    const long = await failure(go.flags({ word: ["x".repeat(2_000_000)] }));
    assertMatch(long.error.message, /431 to a URL of 2000\d+ bytes/);
  });

  await t.step("uploads odd names, symlinks, modes, times and source paths", async () => {
    await using dir = await oddTree();
    const input = async () => ({
      path: await readPaths([dir.tree], { recursive: true }),
      hash: true,
    });
    const stored = await go.put(await input());
    assertEquals(stored.map((entry) => entry.Name), ODD_TREE_NAMES);
    assertEquals(stored, await createClient(probe).put(await input()));
    const sourced = await go.put({ ...await input(), nocopy: true });
    for (const name of ODD_NAMES) {
      const entry = sourced.find((entry) => entry.Name === `tree/${name}`);
      assertEquals(entry?.Abspath, `${dir.tree}/${name}`);
    }
  });

  await t.step("uploads many files while Go is already answering", async () => {
    const names = words(3000);
    const stored = await go.put({ path: names.map((path) => ({ path, body: "x".repeat(1024) })) });
    assertSameList(stored, names.map((Name) => ({ Name, Kind: "file", Size: 1024 })));
  });

  await t.step("stops the command by a deadline, and by cancelling", async () => {
    assertEquals((await failure(go.hang({}, { timeout: 200 }))).error.kind, "timeout");
    await until(async () => await go.active().one() === 0, "the deadline to end the call");
    for await (const _ of go.hang()) {
      assertEquals(await go.active().one(), 1);
      break;
    }
    await until(async () => await go.active().one() === 0, "the cancel to end the call");
  });

  await t.step("is refused if it has only the types, as Go takes no named arguments", async () => {
    const { error } = await failure(createRemoteClient<typeof probe>(server.url).flags());
    assertMatch(error.message, /only a cmdstream server/);
  });

  await t.step("says that the answer is incomplete when the server is killed", async () => {
    const response = go.hang();
    await response.head();
    server.kill("SIGKILL");
    assertEquals((await failure(response)).error.code, "ERR_INCOMPLETE");
  });
});

Deno.test("our untyped client, calling the Go server", async (t) => {
  await using server = await serveGoProbe();
  const go = createUntypedClient(server.url);

  await t.step("sends every type of option", async () => {
    const { Options: options, Args: args } = ALL_FLAGS.result;
    assertEquals(await go("flags", { options, args }), [ALL_FLAGS.result]);
  });

  await t.step("tells bytes from values, and reports the trailer after either", async () => {
    const values = await failure(go("count", { options: { n: 2, fail: true } }));
    assertEquals([values.values, values.error.message], [items(2), "disk on fire"]);
    const bytes = await failure(go("bytes", { options: { fail: true } }));
    assertEquals([bytes.values, bytes.error.message], [[new Uint8Array(2)], "disk on fire"]);
  });

  await t.step("uploads odd names from FormData", async () => {
    const files = new FormData();
    for (const name of ODD_NAMES) files.append("f", new File(["x"], name, { lastModified: 5000 }));
    const stored = await go("put", { files });
    assertEquals(stored, ODD_NAMES.map((Name) => ({ Name, Kind: "file", Size: 1, Mtime: 5 })));
  });

  await t.step("reports the refusals that Go sends as plain text", async () => {
    const { error } = await failure(go("flags", { options: { int: "x" } }));
    assertEquals(error.kind, "client");
    assertMatch(error.message, /could not convert value "x"/);
    assertEquals((await failure(go("admin/reset"))).error.code, "ERR_UNKNOWN_COMMAND");
  });
});
