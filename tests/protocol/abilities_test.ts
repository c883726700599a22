/** What one side offers and the other takes up. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import {
  arg,
  command,
  createClient,
  createHandler,
  createRemoteClient,
  createUntypedClient,
  emitterTo,
  httpExecutor,
  option,
  responseFrom,
  rich,
  typed,
  withCursor,
} from "../../mod.ts";
import { failure, testEach } from "../faults/calls.ts";
import { FRAMED, join } from "../faults/raw.ts";
import { TRANSPORTS } from "../support/transports.ts";

const RICH = { when: new Date(5), data: Uint8Array.of(1), ratio: -Infinity, text: "~D", n: 1n };
const RAW = Uint8Array.of(13, 0xff, 0);

const tree = command({
  commands: {
    ticks: command({
      resumable: true,
      *run({ cursor = "0" }) {
        for (let i = Number(cursor) + 1; i <= 3; i++) yield withCursor(i, String(i));
      },
    }),
    rich: command({ output: rich(typed<typeof RICH>()), run: () => RICH }),
    stderr: command({ run: (_, out) => out.writeStderr(RAW) }),
    cat: command({ duplex: true, args: { file: arg.file() }, run: ({ args }) => args.file.body }),
    tag: command({
      args: { name: arg.string({ optional: true }) },
      run: ({ args }) => `made ${args.name}`,
    }),
    login: command({
      args: { file: arg.file({ optional: true }) },
      options: { password: option.string({ secret: true }) },
      run: ({ options }) => options.password!,
    }),
    own: command({
      options: { timeout: option.string(), encoding: option.string(), cursor: option.string() },
      run: ({ options }) => ({ ...options }),
    }),
  },
});

const FRAMES = TRANSPORTS.filter(({ dialect }) => dialect === "framed");

testEach(FRAMES, "cursors, rich values and raw stderr cross the wire", async (transport) => {
  await using link = await transport.open(tree);
  const client = createClient(tree, link.executor);
  const ticks = client.ticks({}, { cursor: "1" });
  assertEquals([await ticks, ticks.cursor], [[2, 3], "3"]);
  assertEquals(await client.rich().one(), RICH);
  const raw: Uint8Array[] = [];
  await client.stderr({}, { onStderr: (bytes) => void raw.push(bytes) });
  assertEquals(raw, [RAW]);
});

testEach(TRANSPORTS, "a duplex command gets each byte at once", async (transport) => {
  await using link = await transport.open(tree);
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const writer = writable.getWriter();
  const echoes = createClient(tree, link.executor).cat({ file: readable })[Symbol.asyncIterator]();
  for (const key of ["-", "-", "\r", "\r\n", "\r\n--", "\r\n------J", "\0", "\n", "a\r"]) {
    writer.write(join(key));
    let echo = "";
    while (echo.length < key.length) echo += join((await echoes.next()).value);
    assertEquals(echo, key);
  }
  writer.close();
  assert((await echoes.next()).done);
});

testEach(TRANSPORTS, "no part of a path is taken for an argument", async (transport) => {
  await using link = await transport.open(tree);
  const newer = command({
    commands: { tag: command({ commands: { list: command({ run: () => "" }) } }) },
  });
  const calls = [
    () => createClient(newer, link.executor).tag.list(),
    () => createRemoteClient<typeof newer>(link.executor).tag.list(),
    () => createUntypedClient(link.executor)("tag/list"),
  ];
  for (const call of calls) await failure(call(), /unknown command "tag list"/);
});

testEach(
  TRANSPORTS,
  "a command's own options are apart from the call's settings",
  async (transport) => {
    await using link = await transport.open(tree);
    const input = { timeout: "never", encoding: "latin1", cursor: "c" };
    const byName = createRemoteClient<typeof tree>(link.executor);
    for (const client of [createClient(tree, link.executor), byName]) {
      assertEquals(await client.own(input, { timeout: "1m" }).one(), input);
    }
    await failure(byName.tag({ timeout: "1s" } as never), /unknown option/);
  },
);

const handler = createHandler(tree);
const post = (target: string, accept = "*/*") =>
  handler(
    new Request(`http://localhost/api/v0/${target}`, { method: "POST", headers: { accept } }),
  );

Deno.test("a client that offers nothing gets the frames of version 1", async () => {
  const text = async (name: string) => await (await post(name, FRAMED)).text();
  assertMatch(await text("ticks"), /H.{4}{}V.{4}\[1,2,3]Z.{4}{"ok":true}$/s);
  assertMatch(
    await text("rich"),
    /"1970-01-01T00:00:00.005Z","data":"AQ==","ratio":"-Infinity","text":"~D"/,
  );
  assertMatch(await text("stderr"), /N.{4}"\\r\uFFFD\\u0000"/s);
});

Deno.test("a server takes up only what is offered, and passes over what it does not know", async () => {
  const text = await (await post("ticks", `${FRAMED}; can=teleport+cursors`)).text();
  assertMatch(text, /{"resumable":true}.{5}\["1","2","3"]V.{4}\[1,2,3]Z.{4}{"ok":true}$/s);
});

Deno.test("a plain client may give a cursor to a resumable command, and to no other", async () => {
  assertEquals(await (await post("ticks?cursor=2")).text(), "3\n");
  assertMatch(await (await post("tag?cursor=2")).text(), /not resumable/);
});

Deno.test("a recording keeps cursors, and no cut parts a value from its cursor", async () => {
  const { writable, readable } = new TransformStream<Uint8Array>();
  const recording = new Response(readable).bytes();
  const { emitter } = emitterTo(writable);
  for (const value of ["a", "b"]) {
    await emitter.emit(withCursor(value, value));
    await emitter.note("between");
  }
  emitter.close();
  const bytes = await recording;
  const last = new Set();
  for (let cut = 0; cut <= bytes.length; cut++) {
    const response = responseFrom(ReadableStream.from([bytes.subarray(0, cut)]));
    const values = await Array.fromAsync(response.split().values);
    assertEquals(response.cursor, values.at(-1));
    last.add(response.cursor);
  }
  assertEquals([...last], [undefined, "a", "b"]);
});

Deno.test("a secret option is in no URL, from any kind of client", async () => {
  const urls: string[] = [];
  const input = { password: "hunter2" };
  for (const dialect of ["auto", "kubo"] as const) {
    const executor = httpExecutor("localhost", {
      dialect,
      fetch: (request) => (urls.push(request.url), handler(request)),
    });
    const answers = [
      await createClient(tree, executor).login({ ...input, file: new Uint8Array(1) }),
      await createClient(tree, executor).login(input),
      await createRemoteClient<typeof tree>(executor).login(input),
      await createUntypedClient(executor)("login", { options: input }),
    ];
    assertEquals(answers.flat(), Array(4).fill("hunter2"));
  }
  assertEquals([urls.length, urls.filter((url) => url.includes("hunter2"))], [10, []]);
});

Deno.test("a proxy's own page does not make a secret go in the URL", async () => {
  const urls: string[] = [];
  const fetch = ({ url }: Request) => {
    urls.push(url);
    return new Response("<html>", { status: 400, headers: { "content-type": "text/html" } });
  };
  const client = createClient(tree, httpExecutor("localhost", { fetch }));
  await failure(client.login({ password: "hunter2" }), /cannot send the secret option/);
  assertEquals(urls.filter((url) => url.includes("hunter2")), []);
});

/** An executor whose URLs a proxy changes on their way to a handler. */
function rewriting(to: typeof handler, change: (url: URL) => void) {
  return httpExecutor("localhost", {
    fetch(request) {
      const url = new URL(request.url);
      change(url);
      return to(new Request(url, request));
    },
  });
}

Deno.test("a proxy may respell a URL, and may not change what it says", async () => {
  const tag = (change: (url: URL) => void) =>
    createClient(tree, rewriting(handler, change)).tag({ name: "a b~'" });
  assertEquals(await tag((url) => url.searchParams.sort()), ["made a b~'"]);
  for (
    const change of [(url: URL) => url.searchParams.delete("arg"), (url: URL) => url.search = ""]
  ) {
    assertEquals((await failure(tag(change))).code, "ERR_DAMAGED");
  }
});

Deno.test("a proxy may add parameters at either end of a query, and they count", async () => {
  const app = command({
    args: { word: arg.string({ variadic: true }) },
    options: { region: option.string(), tier: option.int(), key: option.string({ secret: true }) },
    run: ({ args, options }) => [...args.word, options.region, options.tier].join(),
  });
  const handler = createHandler(app);
  const through = (change: (query: string) => string) =>
    createClient(app, rewriting(handler, (url) => url.search = change(url.search.slice(1))));
  const word = ["a", "b"];
  for (const around of ["?&region=eu&tier=2", "region=eu&tier=2&?", "tier=2&?&region=eu"]) {
    const client = through((query) => around.replace("?", query));
    // With a secret, the client's own parameters are in the body.
    for (const key of [undefined, "k"]) assertEquals(await client({ word, key }), ["a,b,eu,2"]);
  }
  const damages = [
    (query: string) => `${query}&arg=c`,
    (query: string) => `${query.replace("&arg=b", "")}&region=eu`,
    (query: string) => query.replace("&", "&region=eu&"),
  ];
  for (const change of damages) {
    assertEquals((await failure(through(change)({ word }))).code, "ERR_DAMAGED");
  }
});
