/** Tests that fail if they leave a timer, a file or a connection behind. */
import { assertEquals } from "@std/assert";
import { delay } from "../support/process.ts";

/** The sockets that this process has open, by the kernel's account. */
function openSockets(): Set<string> {
  const links = [...Deno.readDirSync("/proc/self/fd")].map(({ name }) => {
    try {
      return Deno.readLinkSync(`/proc/self/fd/${name}`);
    } catch {
      return "closed since it was listed";
    }
  });
  return new Set(links.filter((link) => link.startsWith("socket:")));
}

/**
 * Deno's sanitizers see timers, files and `Deno.connect`. They do not see the sockets of
 * `node:net`, `fetch` or `Deno.serve`, so the kernel is asked too. That covers the whole process,
 * so these tests must have it to themselves.
 */
export function leakTest(name: string, body: () => unknown, { patience = 3000 } = {}) {
  Deno.test(name, { sanitizeOps: true, sanitizeResources: true }, async () => {
    const before = openSockets();
    await body();
    const left = () => openSockets().difference(before).size;
    for (let waits = 0; left() > 0 && waits < patience; waits++) await delay(10);
    // The kernel's word comes a turn before the runtime's.
    await delay(10);
    assertEquals(left(), 0, "sockets were left open");
  });
}
