/** The probe's handler on other hosts, called by our client. */
import { assertEquals, assertStringIncludes } from "@std/assert";
import { createRemoteClient } from "../../mod.ts";
import type probe from "../fixtures/probe.ts";
import { until } from "../support/process.ts";
import type { Tree } from "./runtime_programs/slow_cleanup.ts";
import { onBun, onDenoServe, onWorkerd } from "./runtime_hosts.ts";
import { PROGRAMS } from "./runtime_peers.ts";
import { DUPLEX_CASES, LOSSY, QUIET_CANCEL } from "./runtime_programs/cases.ts";
import { connect, type Wire, WIRES } from "./runtime_programs/wires.ts";

const HOSTS = {
  "deno serve": () => onDenoServe(`${PROGRAMS}/on_deno.ts`),
  workerd: () => onWorkerd(`${PROGRAMS}/on_workerd.js`),
  Bun: () => onBun(`${PROGRAMS}/on_bun.js`),
};

for (const [runtime, start] of Object.entries(HOSTS)) {
  for (const wire of Object.keys(WIRES) as Wire[]) {
    Deno.test(`the handler on ${runtime} serves the probe over ${wire}`, async (t) => {
      await using host = await start();
      const { executor, kubo, close } = connect(wire, host.url);
      // Bun cuts a response with a reset, which loses what is still on its way.
      const cases = { ...DUPLEX_CASES, ...runtime === "Bun" && kubo && LOSSY };
      for (const [name, check] of Object.entries(cases)) {
        // workerd sees a disconnect only when it next writes, and this dialect has no heartbeat.
        if (runtime === "workerd" && kubo && name === QUIET_CANCEL) continue;
        await t.step(name, () => check(createRemoteClient<typeof probe>(executor), { kubo }));
      }
      await close();
    });
  }

  Deno.test(`the handler on ${runtime} refuses a foreign origin`, async () => {
    await using host = await start();
    const headers = { origin: "https://other.example" };
    const response = await fetch(`${host.url}/api/v0/ping`, { method: "POST", headers });
    assertEquals(response.status, 403);
    assertStringIncludes(await response.text(), "allowedOrigins");
  });
}

Deno.test("on workerd, a command cleans up after its client has gone", async () => {
  await using host = await onWorkerd(`${PROGRAMS}/slow_cleanup.ts`);
  const client = createRemoteClient<Tree>(host.url);
  for await (const _ of client.tick()) break;
  await until(() => client.cleaned().one(), "the command's finally block");
});
