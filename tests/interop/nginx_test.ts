/** Our client and server, with nginx between them. */
import { assertEquals, assertMatch } from "@std/assert";
import { createClient, httpExecutor } from "../../mod.ts";
import probe from "../fixtures/probe.ts";
import { APP, Background, PROBE, run, runOk, serveModule, until } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { curl } from "./curl.ts";
import { buildGo } from "./go.ts";
import {
  assertFailed,
  assertSameList,
  failure,
  items,
  jsonLines,
  lines,
  sha256,
  words,
} from "./go_cases.ts";
import { freePort, startNginx } from "./nginx.ts";

const FIFTY_MB = new Uint8Array(50_000_000).map((_, i) => i % 251);

Deno.test("behind nginx with its default settings", async (t) => {
  await using server = await serveModule();
  await using nginx = await startNginx([server.url]);
  const client = createClient(probe, nginx.url);
  const app = (...args: string[]) => [...APP, "--api", nginx.url, ...args];

  await t.step("the command line prints and exits as it does locally", async () => {
    const calls = ["count -n 5000 --fail", "bytes --size 1000000 --fail", "each a !b c", "deny"];
    for (const args of [...calls, "ping"].map((call) => call.split(" "))) {
      const [remote, local] = await Promise.all([run(app(...args)), run([...APP, ...args])]);
      assertEquals([remote.code, remote.stderr], [local.code, local.stderr]);
      assertEquals(sha256(remote.stdoutBytes), sha256(local.stdoutBytes));
    }
  });

  await t.step("a value arrives while its stream is open, and leaving stops the call", async () => {
    for (const dialect of ["auto", "kubo"] as const) {
      const response = createClient(probe, httpExecutor(nginx.url, { dialect }))
        .hang({}, { timeout: "30s" });
      const { value } = await response[Symbol.asyncIterator]().next();
      assertEquals([value?.Name, await client.active().one()], ["waiting", 1]);
      response.cancel();
      await until(async () => await client.active().one() === 0, "the call to end");
    }
  });

  await t.step("an argument list far beyond nginx's request line arrives", async () => {
    assertSameList(lines(await runOk(app("echo", ...words(50_000)))), words(50_000));
  });

  await t.step("an upload beyond client_max_body_size is an error with the status", async () => {
    const { values, error } = await failure(client.put({ path: FIFTY_MB }));
    assertEquals([values, error.code, error.details], [[], "ERR_HTTP_STATUS", { status: 413 }]);
    assertFailed(await run(app("put"), { stdin: FIFTY_MB }), /answered 413/);
  });

  await t.step("a server that is killed mid-stream gives an incomplete answer", async () => {
    await using cli = new Background(app("hang"));
    await cli.printed(/waiting/);
    const download = client.bytes({ size: 2 ** 40 });
    await download.head();
    server.kill("SIGKILL");
    assertEquals(await cli.exited, 1);
    assertMatch(cli.stderr, /^Error: the answer is incomplete.*\n$/);
    assertEquals((await failure(download)).error.code, "ERR_INCOMPLETE");
  });
});

Deno.test("behind nginx with no cap on the size of a body", async (t) => {
  await using server = await serveModule();
  await using nginx = await startNginx([server.url], "client_max_body_size 0;");
  const app = (...args: string[]) => [...APP, "--api", nginx.url, ...args];
  const go = [await buildGo("probe"), "--api", nginx.url];

  await t.step("50 MB complete after a small file has been answered, by every client", async () => {
    await using dir = await tempDir({ a: "small", b: FIFTY_MB });
    const cwd = dir.path;
    const flags = ["-F", "f=@a", "-F", "f=@b"];
    const answers = [
      await runOk(app("put", "--hash", "a", "b"), { cwd }),
      await runOk([...go, "put", "--hash", "a", "b"], { cwd }),
      (await curl(`${nginx.url}/api/v0/put?hash`, { flags, cwd })).stdout,
    ];
    for (const answer of answers) {
      const hashes = jsonLines(answer).map((entry) => entry.Sha256);
      assertEquals(hashes, [sha256("small"), sha256(FIFTY_MB)]);
    }
  });

  await t.step("20,000 small files complete, in both dialects", async () => {
    const names = words(20_000);
    const path = names.map((path) => ({ path, body: "x".repeat(1024) }));
    for (const dialect of ["auto", "kubo"] as const) {
      const stored = await createClient(probe, httpExecutor(nginx.url, { dialect })).put({ path });
      assertSameList(stored, names.map((Name) => ({ Name, Kind: "file", Size: 1024 })));
    }
  });

  await t.step("an argument list as long as a shell allows arrives", async () => {
    // With their pointers, these take 1.9 of the 2 MiB that Linux gives a command line.
    assertSameList(lines(await runOk(app("echo", ...words(100_000)))), words(100_000));
  });
});

Deno.test("a heartbeat keeps a quiet stream alive beyond nginx's read timeout", async () => {
  const quietFor = async (heartbeat: string) => {
    await using server = await serveModule(PROBE, ["--heartbeat", heartbeat]);
    await using nginx = await startNginx([server.url], "proxy_read_timeout 4s;");
    const { values, error } = createClient(probe, nginx.url).count({ delay: "9s" }).split();
    return [await Array.fromAsync(values), (await error)?.code];
  };
  assertEquals(await Promise.all([quietFor("100ms"), quietFor("1h")]), [
    [items(2), undefined],
    [items(1), "ERR_INCOMPLETE"],
  ]);
});

Deno.test("nginx's 502 page is an error with the status", async () => {
  await using nginx = await startNginx([`http://127.0.0.1:${freePort()}`]);
  const { error } = await failure(createClient(probe, nginx.url).ping());
  assertEquals([error.code, error.details], ["ERR_HTTP_STATUS", { status: 502 }]);
  const ran = await run([...APP, "--api", nginx.url, "ping"]);
  assertEquals([ran.code, ran.stdout], [1, ""]);
  assertEquals(ran.stderr, "Error: the server answered 502 Bad Gateway\n");
});
