/** Where and how `serve` listens, on every runtime. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { webSocketExecutor } from "../../../mod.ts";
import { tcpServer } from "../../faults/raw.ts";
import { Background, runOk } from "../../support/process.ts";
import { tempDir } from "../../support/temp.ts";
import { curl, onEach, refusalOn, serveOn } from "./support.ts";
import { clientOf } from "./tree.ts";

onEach("serve throws at once, and says why it cannot listen", async (runtime) => {
  await using taken = await tcpServer(() => {});
  await using dir = await tempDir({ file: "mine" });
  const cases = [
    [`127.0.0.1:${taken.port}`, /: Address already in use$/],
    [`unix:${dir.path}/no/s`, /: No such file or directory$/],
    [`unix:${dir.path}/file`, /: it is there already, and is no socket$/],
    [`unix:${dir.path}/${"s".repeat(110)}`, /at most 107 bytes$/],
  ] as const;
  for (const [listen, reason] of cases) {
    const message = await refusalOn(runtime, { listen });
    assertMatch(message, /^cannot listen on "/);
    assertMatch(message, reason);
  }
  assertEquals(await Deno.readTextFile(`${dir.path}/file`), "mine");
  assertMatch(await refusalOn(runtime, { tls: { cert: "a", key: "b" } }), /^cannot listen on "/);
});

onEach("serve listens on a host's name", async (runtime) => {
  const argv = await runtime.argv(`${import.meta.dirname}/program.ts`);
  await using server = new Background([...argv, '{"listen":"localhost:0"}']);
  const [url] = await server.printed(/http:\/\/localhost:[1-9]\d*(?=\n)/);
  assertMatch((await curl(`${url}/api/v0/ping`)).stdout, /pong/);
});

onEach("a dead server's socket is taken over, and a live one's is not", async (runtime) => {
  await using dir = await tempDir();
  const path = `${dir.path}/a.sock`;
  const listen = `unix:${path}`;
  const ping = async () => assertEquals((await clientOf(listen).ping().one()).Name, "pong");
  {
    await using _killed = await serveOn(runtime, { listen, socketMode: 0o660 });
    assertEquals(Deno.statSync(path).mode! & 0o777, 0o660);
    assertMatch(await refusalOn(runtime, { listen }), /another server is listening$/);
    await ping();
  }
  assert(Deno.statSync(path).isSocket);
  await using server = await serveOn(runtime, { listen, socketMode: 0o600 });
  assertEquals([server.url, Deno.statSync(path).mode! & 0o777], [listen, 0o600]);
  await ping();
  // No page can reach a Unix socket, so any name may stand for the host.
  assertMatch((await curl("http://any/api/v0/ping", ["--unix-socket", path])).stdout, /pong/);
  server.kill("SIGTERM");
  assertEquals(await server.exited, 0);
  assertEquals([...Deno.readDirSync(dir.path)], []);
});

/** Makes `<name>.pem` and `<name>.key`, signed by `signer` or else by itself. */
async function certify(folder: string, name: string, signer?: string) {
  const flags = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 ` +
    `-out ${name}.pem -keyout ${name}.key -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1` +
    (signer ? ` -CA ${signer}.pem -CAkey ${signer}.key -addext basicConstraints=CA:FALSE` : "");
  await runOk(["openssl", ...flags.split(" ")], { cwd: folder });
  const [cert, key] = ["pem", "key"].map((end) => `${folder}/${name}.${end}`) as [string, string];
  const pem = { cert: Deno.readTextFileSync(cert), key: Deno.readTextFileSync(key) };
  return { pem, file: cert, flags: ["--cert", cert, "--key", key] };
}

onEach("serve speaks TLS, and can ask for a client's certificate", async (runtime) => {
  await using dir = await tempDir();
  const ca = await certify(dir.path, "ca");
  const { pem: tls } = await certify(dir.path, "server", "ca");
  const known = await certify(dir.path, "worker-7", "ca");
  const stranger = await certify(dir.path, "stranger");
  const whoami = ({ url }: { url: string }, flags: string[] = []) =>
    curl(`${url}/api/v0/whoami`, ["--cacert", ca.file, ...flags]);

  await using open = await serveOn(runtime, { tls });
  assertEquals((await whoami(open)).stdout, '"nobody"\n');

  await using strict = await serveOn(runtime, { tls, clientCa: ca.pem.cert });
  for (const flags of [[], stranger.flags]) {
    const { code, stdout } = await whoami(strict, flags);
    assertEquals([code > 0, stdout], [true, ""]);
  }
  assertEquals((await whoami(strict, known.flags)).stdout, '"worker-7"\n');
  await strict.printed(/ended whoami/);
  assertEquals(strict.stderr.match(/^ended /gm)!.length, 1);

  for (
    const [{ url }, pem, name] of [[open, {}, "nobody"], [strict, known.pem, "worker-7"]] as const
  ) {
    const trusting = { tls: { ca: ca.pem.cert, ...pem } };
    await using executor = webSocketExecutor(url.replace("https", "wss"), trusting);
    assertEquals(await clientOf(executor).whoami(), [name]);
  }

  for (const wrong of [{ tls, clientCa: "none" }, { tls: { ...tls, key: known.pem.key } }]) {
    assertMatch(await refusalOn(runtime, wrong), /^cannot listen on "/);
  }
  await using taken = await tcpServer(() => {});
  const settings = { tls, clientCa: ca.pem.cert, listen: `127.0.0.1:${taken.port}` };
  assertMatch(await refusalOn(runtime, settings), /Address already in use$/);
});
