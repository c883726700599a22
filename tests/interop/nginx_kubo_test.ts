/**
 * What the Kubo dialect can and cannot promise behind nginx. By default nginx speaks HTTP/1.0 to
 * its upstream, where a cut looks like an end. docs/go.md has these results as a table.
 */
import { assertEquals } from "@std/assert";
import { createClient } from "../../mod.ts";
import probe from "../fixtures/probe.ts";
import { Background, ROOT, run, serveModule } from "../support/process.ts";
import { curl } from "./curl.ts";
import { buildGo, serveGoProbe } from "./go.ts";
import { assertFailed, items, jsonLines } from "./go_cases.ts";
import { kuboRpc } from "./kubo_rpc.ts";
import { POISON } from "./kubo_tree.ts";
import { startNginx } from "./nginx.ts";

for (const settings of ["", "proxy_http_version 1.1;"]) {
  const cutShows = settings !== "";
  const seen = cutShows ? "is seen" : "is missed";

  Deno.test(`plain Kubo clients behind nginx, with ${settings || "its defaults"}`, async (t) => {
    await using server = await serveModule();
    await using nginx = await startNginx([server.url], settings);
    await using store = await serveModule(`${ROOT}/tests/interop/kubo_tree.ts`);
    await using storeNginx = await startNginx([store.url], settings);
    const go = [await buildGo("probe"), "--api", nginx.url];

    await t.step(`a late error reaches Go, and the cut after it ${seen} by curl`, async () => {
      assertFailed(await run([...go, "count", "--delay=200ms", "--fail"]), /disk on fire/);
      const ran = await curl(`${nginx.url}/api/v0/count?n=50000&fail`);
      assertEquals(jsonLines<{ Message?: string }>(ran.stdout).at(-1)?.Message, "disk on fire");
      assertEquals(ran.code !== 0, cutShows);
    });

    await t.step("a cut in bytes of exact length is seen by all", async () => {
      assertFailed(await run([...go, "bytes", "--size=1000000", "--fail"]), /unexpected EOF/);
      assertFailed(await curl(`${nginx.url}/api/v0/bytes?size=1000000&fail`), /curl: \(18\)/);
      assertFailed(await kuboRpc(storeNginx.url, ["cat", POISON, { length: 1e6 }]), /terminated/);
    });

    await t.step(`a cut in bytes of no stated length ${seen}`, async () => {
      const byCurl = await curl(`${storeNginx.url}/api/v0/cat?arg=${POISON}`);
      const byRpc = await kuboRpc(storeNginx.url, ["cat", POISON]);
      assertEquals([byCurl.code !== 0, byRpc.code !== 0], [cutShows, cutShows]);
    });

    await t.step(`a server that is killed between values ${seen}`, async () => {
      await using client = new Background([...go, "hang"]);
      await client.printed(/waiting/);
      server.kill("SIGKILL");
      assertEquals(await client.exited !== 0, cutShows);
    });
  });

  Deno.test(`nginx drops a Go server's trailer, with ${settings || "its defaults"}`, async () => {
    await using server = await serveGoProbe();
    await using nginx = await startNginx([server.url], settings);
    assertEquals(await createClient(probe, nginx.url).count({ fail: true }), items(2));
  });
}
