import { assertEquals, assertStringIncludes } from "@std/assert";
import { APP, PROBE, run, runOk, serveModule } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";

Deno.test("calls go over TLS to a server that the client trusts, and to no other", async () => {
  await using dir = await tempDir();
  const [cert, key] = [`${dir.path}/cert.pem`, `${dir.path}/key.pem`];
  await runOk([
    ...[
      "openssl",
      "req",
      "-x509",
      "-newkey",
      "rsa:2048",
      "-nodes",
      "-days",
      "1",
      "-out",
      cert,
      "-keyout",
      key,
    ],
    ...[
      "-subj",
      "/CN=probe",
      "-addext",
      "subjectAltName=IP:127.0.0.1",
      "-addext",
      "basicConstraints=CA:FALSE",
    ],
  ]);
  await using server = await serveModule(PROBE, ["--tls-cert", cert, "--tls-key", key]);

  for (const api of [server.url, server.url.replace("https", "wss")]) {
    const trusting = { env: { DENO_CERT: cert }, stdin: new Uint8Array(3_000_000) };
    assertEquals(JSON.parse(await runOk([...APP, "--api", api, "put"], trusting)).Size, 3_000_000);
    const { stdout, stderr, code } = await run([...APP, "--api", api, "count", "--fail"], trusting);
    assertEquals([stdout, stderr, code], ["0\n1\n", "Error: disk on fire\n", 1]);
  }
  const wary = await run([...APP, "--api", server.url, "ping"]);
  assertStringIncludes(wary.stderr, `cannot make a secure connection to ${server.url}`);
  assertEquals([wary.stdout, wary.code], ["", 1]);
});
