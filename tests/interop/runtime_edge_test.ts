/** examples/edge, as it is, on both of its hosts. */
import { assertEquals } from "@std/assert";
import { once } from "node:events";
import { request } from "node:http";
import { gunzipSync } from "node:zlib";
import type { Tools } from "../../examples/edge/worker.ts";
import { createRemoteClient } from "../../mod.ts";
import { CMDSTREAM, ROOT, runOk } from "../support/process.ts";
import { onDenoServe, onWorkerd } from "./runtime_hosts.ts";

async function statusAs(host: string, url: string) {
  const options = { method: "POST", headers: { host }, agent: false };
  const [response] = await once(request(`${url}/api/v0/_manifest`, options).end(), "response");
  await once(response.resume(), "end");
  return response.statusCode;
}

for (const [runtime, start] of Object.entries({ workerd: onWorkerd, "deno serve": onDenoServe })) {
  Deno.test(`the edge example runs on ${runtime}`, async () => {
    await using host = await start(`${ROOT}/examples/edge/worker.ts`);
    const tools = createRemoteClient<Tools>(host.url);
    const text = "a line\n".repeat(200_000);
    const file = new File([text], "lines.txt");
    assertEquals(await tools.wc({ path: file }), [
      { name: "lines.txt", lines: 200_000, bytes: 1_400_000 },
    ]);
    assertEquals(gunzipSync(await tools.gzip({ file }).bytes()).toString(), text);
    assertEquals(await runOk([...CMDSTREAM, "call", host.url, "wc"], { stdin: "a\n" }), "1\t2\t\n");
    assertEquals(await statusAs("tools.example.com", host.url), 200);
    assertEquals(await statusAs("other.example.com", host.url), 403);
  });
}
