import { assertEquals, assertMatch, assertStringIncludes, assertThrows } from "@std/assert";
import { serve, type ServeSettings } from "../../deno.ts";
import { CommandError } from "../../mod.ts";
import probe from "../fixtures/probe.ts";
import { CLI, PROBE, ROOT, run } from "../support/process.ts";

/** Where `serve` would listen. Nothing is ever bound: `Deno.serve` is replaced meanwhile. */
function wouldBind(settings: ServeSettings): string {
  const real = Object.getOwnPropertyDescriptor(Deno, "serve")!;
  const value = ({ hostname, port }: Deno.ServeTcpOptions) => {
    throw new Error(`would bind ${hostname} ${port}`);
  };
  Object.defineProperty(Deno, "serve", { value, configurable: true });
  try {
    const { message } = assertThrows(() => serve(probe, settings), CommandError);
    return message.replace(/.*would bind /, "");
  } finally {
    Object.defineProperty(Deno, "serve", real);
  }
}

Deno.test("serve binds loopback unless it is given a host", () => {
  assertEquals(wouldBind({}), "127.0.0.1 5001");
  assertEquals(wouldBind({ listen: ":8080" }), "127.0.0.1 8080");
  assertEquals(wouldBind({ listen: "[::1]:8080" }), "::1 8080");
  assertEquals(wouldBind({ listen: "/ip4/127.0.0.2/tcp/8080" }), "127.0.0.2 8080");
});

Deno.test("serve refuses any other address, until it has auth or is told otherwise", () => {
  const hosts = ["0.0.0.0", "0", "[::]", "192.0.2.1", "127.0.0.1.example", "localhost.example"];
  for (const listen of [...hosts.map((host) => `${host}:8080`), "/ip4/0.0.0.0/tcp/8080"]) {
    assertMatch(wouldBind({ listen }), /no authentication: set auth, or allowUnauthenticated$/);
    assertMatch(wouldBind({ listen, auth: [{ token: "t" }] }), /^\S+ 8080$/);
    assertMatch(wouldBind({ listen, allowUnauthenticated: true }), /^\S+ 8080$/);
  }
});

Deno.test("cli.ts serve refuses to listen beyond loopback with no --auth", async () => {
  // With no network permission, not even a broken guard could listen.
  const deno = [Deno.execPath(), "run", "-A", "--deny-net", "--config", `${ROOT}/deno.json`];
  const { code, stdout, stderr } = await run([
    ...deno,
    CLI,
    "serve",
    PROBE,
    "--listen",
    "0.0.0.0:0",
  ]);
  assertStringIncludes(stderr, "no authentication");
  assertEquals([code, stdout], [2, ""]);
});
