/** Tests that fail if they leave a timer, a file or a connection behind. */
import { assertEquals } from "@std/assert";
import { globalAgent } from "node:http";
import { delay } from "../support/process.ts";

/** Connections that `node:http` has open. Its pool of idle ones is no leak. */
function nodeConnections(): number {
  const open = process.getActiveResourcesInfo().filter((kind) =>
    /^(TCPSocket|Pipe)Wrap$/.test(kind)
  );
  return open.length + Object.values(globalAgent.sockets).flat().length;
}

/**
 * Deno's sanitizers see timers, files and Deno's own connections. They do not see
 * those of `node:net`, which are counted here.
 */
export function leakTest(name: string, body: () => unknown, { patience = 1000 } = {}) {
  Deno.test(name, { sanitizeOps: true, sanitizeResources: true }, async () => {
    const before = nodeConnections();
    await body();
    for (let waits = 0; nodeConnections() > before && waits < patience; waits++) await delay(10);
    assertEquals(Math.max(0, nodeConnections() - before), 0, "node:net connections were left open");
  });
}
