/** Today's client and server, each against the other half of the first release, and against Go. */
import { assert, assertEquals, assertMatch, fail } from "@std/assert";
import * as today from "../../mod.ts";
import { serve } from "../../host.ts";
import { MIB } from "../faults/calls.ts";
import { join } from "../faults/raw.ts";
import { ROOT, run, runOk, startServer } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { serveGoProbe } from "./go.ts";

const RELEASE = "410a681";

type Library = typeof today & { serve: typeof serve };
const TODAY: Library = { ...today, serve };

/** The release as one module, which has its own dependencies inside. */
async function loadRelease(): Promise<Library> {
  const entry = 'export * from "./mod.ts"; export { serve } from "./deno.ts";';
  await using dir = await tempDir({ "entry.ts": entry });
  await runOk(["git", "archive", "-o", `${dir.path}/release.tar`, RELEASE], { cwd: ROOT });
  await runOk(["tar", "xf", "release.tar"], { cwd: dir.path });
  const bundle = [Deno.execPath(), "bundle", "-q", "-o", "release.js", "entry.ts"];
  await runOk(bundle, { cwd: dir.path, timeout: 300_000 });
  return await import(`file://${dir.path}/release.js`);
}

const released = await loadRelease();

/** The same program on either library. `ran` has each tag that was made. */
function treeOn({ arg, command, CommandError, option }: Library, ran: unknown[] = []) {
  return command({
    args: { name: arg.string({ optional: true }), file: arg.file({ optional: true }) },
    run: ({ args }) => ran.push(args.name),
    commands: {
      tag: command({
        args: { name: arg.string({ optional: true }), file: arg.file({ optional: true }) },
        run: ({ args }) => ran.push(args.name),
      }),
      echo: command({
        args: { file: arg.file({ optional: true }) },
        options: { word: option.list(), password: option.string({ secret: true }) },
        async *run({ args, options }) {
          yield* options.word ?? [];
          if (options.password) yield options.password;
          if (args.file) yield await new Response(args.file.body).text();
        },
      }),
      cat: command({ duplex: true, args: { file: arg.file() }, run: ({ args }) => args.file.body }),
      fail: command({
        options: { late: option.boolean() },
        *run({ options }) {
          if (options.late) yield 2n ** 70n;
          throw new CommandError("no", { kind: "client", code: "mine", details: { n: 1n } });
        },
      }),
    },
  });
}

function connect(library: Library, { url, socket }: { url: string; socket: boolean }) {
  if (!socket) return { ...library.httpExecutor(url), async [Symbol.asyncDispose]() {} };
  const webSocket = new WebSocket(`${url.replace("http", "ws")}/api/v0`);
  return library.socketExecutor(library.webSocketConnection(webSocket));
}

function errorOf(response: today.CommandResponse): Promise<today.CommandError> {
  return response.all().then(() => fail("the call passed for a success"), (error) => error);
}

const WORDS = Array.from({ length: 3000 }, (_, i) => `word ${i}&é`);

for (const socket of [false, true]) {
  const over = socket ? "on a WebSocket" : "over HTTP";
  const pairs = [["today's client", TODAY, released], [
    "the released client",
    released,
    TODAY,
  ]] as const;
  for (const [name, near, far] of pairs) {
    Deno.test(`${name} calls the other version's server ${over}`, async () => {
      const ran: unknown[] = [];
      await using server = far.serve(treeOn(far, ran), { listen: "127.0.0.1:0", grace: 0 });
      await using executor = connect(near, { url: server.url, socket });
      const typed = near.createClient(treeOn(near), executor);
      for (const client of [near.createRemoteClient<ReturnType<typeof treeOn>>(executor), typed]) {
        await client.tag({ name: "once" }, { timeout: "1m" });
        assertEquals(ran.splice(0), ["once"]);
        const file = () => new Blob(["content"]);
        assertEquals(await client.echo({ word: WORDS }), WORDS);
        assertEquals(await client.echo({ word: WORDS, file: file() }), [...WORDS, "content"]);
        assertEquals(await client.echo({ word: ["a"], password: "p", file: file() }), [
          "a",
          "p",
          "content",
        ]);
        const bytes = new Uint8Array(6 * MIB).map((_, i) => i % 251);
        assert(join(await client.cat({ file: bytes }).bytes()).equals(bytes));
        for (const late of [false, true]) {
          const { values, error } = client.fail({ late }).split();
          assertEquals(await Array.fromAsync(values), late ? [2n ** 70n] : []);
          const { message, kind, code, details } = (await error)!;
          assertEquals([message, kind, code, details], ["no", "client", "mine", { n: 1n }]);
        }
      }
      const text = near.createUntypedClient(executor)("echo", {
        options: { word: WORDS, enc: "textnl" },
      });
      assertEquals(join(await text.bytes()).toString(), `${WORDS.join("\n")}\n`);
    });
  }

  Deno.test(`the released daemon runs nothing that was not asked for ${over}`, async () => {
    const ran: unknown[] = [];
    const settings = { listen: "127.0.0.1:0", grace: 0, ignoreUnknownOptions: socket };
    await using server = released.serve(treeOn(released, ran), settings);
    await using executor = connect(TODAY, { url: server.url, socket });
    const { arg, command, option } = today;
    const list = command({
      args: { file: arg.file({ optional: true }) },
      options: { all: option.boolean() },
      run: () => "",
    });
    const newer = command({ commands: { list, tag: command({ commands: { list } }) } });
    const clients = [
      today.createClient(newer, executor),
      today.createRemoteClient<typeof newer>(executor),
    ];
    for (const client of clients) {
      for (const input of [{}, { all: true }, { file: new Uint8Array(9) }]) {
        assertMatch(
          (await errorOf(client.tag.list(input))).message,
          /"tag list": the daemon lacks it/,
        );
        assertMatch((await errorOf(client.list(input))).message, /"list": the daemon lacks it/);
      }
    }
    const resuming = today.createUntypedClient(executor)("tag", {}, { cursor: "5" });
    assertMatch((await errorOf(resuming)).message, /cannot go on from a cursor/);
    assertEquals(ran, []);
  });
}

Deno.test("a secret reaches the released daemon in no URL", async () => {
  const urls: string[] = [];
  const handler = released.createHandler(treeOn(released));
  const fetch = (request: Request) => (urls.push(request.url), handler(request));
  const client = today.createClient(treeOn(TODAY), today.httpExecutor("localhost", { fetch }));
  assertEquals(await client.echo({ word: ["a"], password: "hunter2" }), ["a", "hunter2"]);
  assertEquals(urls.filter((url) => url.includes("hunter2")), []);
});

Deno.test("each version opens what the other has recorded", async () => {
  for (const [writer, reader] of [[TODAY, released], [released, TODAY]] as const) {
    for (const values of [WORDS, [new Uint8Array(3 * MIB).fill(7)]]) {
      const { writable, readable } = new TransformStream<Uint8Array>();
      const { emitter } = writer.emitterTo(writable);
      emitter.emitAll(values as unknown[]).then(() => emitter.close());
      assert(join(...await reader.responseFrom<string>(readable)).equals(join(...values)));
    }
  }
});

Deno.test("a Go server takes no part of a path for an argument, and still gets a secret", async () => {
  await using server = await serveGoProbe();
  for (const dialect of ["auto", "kubo"] as const) {
    const call = today.createUntypedClient(today.httpExecutor(server.url, { dialect }));
    for (const input of [{}, { args: ["a"] }, { files: new Uint8Array(1) }]) {
      assertMatch(
        (await errorOf(call("echo/list", input))).message,
        /"echo list": the daemon lacks it/,
      );
    }
    assertMatch((await errorOf(call("ping", {}, { cursor: "1" }))).message, /from a cursor/);
    const options = { string: today.option.string({ secret: true }) };
    const tree = today.command({
      commands: { flags: today.command({ options, run: (): unknown => 0 }) },
    });
    const client = today.createClient(tree, today.httpExecutor(server.url, { dialect }));
    assertEquals(await client.flags({ string: "s" }), [{ Options: { string: "s" }, Args: [] }]);
  }
});

Deno.test("the vault goes through a daemon of the first release, and starts none beside it", async () => {
  await using dir = await tempDir();
  const unpack = `git archive ${RELEASE} | tar -x -C "$0"`;
  await runOk(["bash", "-o", "pipefail", "-c", unpack, dir.path], { cwd: ROOT });
  const main = (root: string) => [Deno.execPath(), "run", "-A", `${root}/examples/vault/main.ts`];
  const options = { cwd: dir.path, env: { VAULT_DIR: "vault" }, stdin: "abc" };
  const vault = (line: string) => run([...main(ROOT), ...line.split(" ")], options);
  const start = "daemon start --listen=127.0.0.1:0";
  const older = [...main(dir.path), "daemon", "--listen=127.0.0.1:0", "--token=t0k"];
  await using daemon = await startServer(older, options);
  try {
    assertMatch((await vault("add")).stderr, /needs a credential/);
    assertEquals((await vault("add --api-auth=t0k")).code, 0);
    assertMatch((await vault(start)).stderr, /an older daemon is running already/);
    assertMatch((await vault("ls")).stderr, /needs a credential/);
    daemon.kill("SIGKILL");
    await daemon.exited;
    assertEquals((await vault("cat ba78")).stdout, "abc");
    assertEquals((await vault(start)).code, 0);
  } finally {
    await vault("daemon stop");
  }
});
