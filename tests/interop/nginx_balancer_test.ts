/** nginx as a balancer over two replicas of the probe. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { createClient } from "../../mod.ts";
import probe from "../fixtures/probe.ts";
import { serveModule, until } from "../support/process.ts";
import { failure, items, sha256 } from "./go_cases.ts";
import { startNginx } from "./nginx.ts";

/** nginx would send the upstream's name, which the host guard does not know. */
const KEEP_HOST = "proxy_set_header Host $host;";

const WORKERS = 16;
const CALLS = 600;

Deno.test("with one of two replicas killed under load, every call is right or an error", async () => {
  await using doomed = await serveModule();
  await using survivor = await serveModule();
  await using nginx = await startNginx([doomed.url, survivor.url], KEEP_HOST);
  const client = createClient(probe, nginx.url);

  const calls = [
    (id: number) => ({ response: client.echo({ word: [`call ${id}`] }), right: [`call ${id}`] }),
    () => ({ response: client.count({ number: 2000 }), right: items(2000) }),
    () => ({ response: client.count({ number: 20, delay: "5ms" }), right: items(20) }),
    (id: number) => {
      const body = String(id).repeat(50_000);
      const right = [{ Name: "f", Kind: "file", Size: body.length, Sha256: sha256(body) }];
      return { response: client.put({ path: { path: "f", body }, hash: true }), right };
    },
  ];
  const succeeded: boolean[] = [];
  const check = async (id: number) => {
    const { response, right } = calls[id % calls.length]!(id);
    const split = response.split();
    const [values, error] = [await Array.fromAsync<unknown>(split.values), await split.error];
    assertEquals(values, error ? right.slice(0, values.length) : right);
    if (error) assertMatch(error.code!, /^ERR_(INCOMPLETE|HTTP_STATUS)$/);
    succeeded.push(!error);
  };

  // One open stream on each replica, so that the kill is sure to cut a call.
  const open = [client.hang(), client.hang()];
  await Promise.all(open.map((response) => response.head()));
  const cut = Promise.race(open.map(failure));

  let next = 0;
  await Promise.all(Array.from({ length: WORKERS }, async () => {
    while (next < CALLS) {
      if (next === CALLS / 2) doomed.kill("SIGKILL");
      await check(next++);
    }
  }));
  assertEquals((await cut).error.code, "ERR_INCOMPLETE");
  assert(succeeded.slice(0, CALLS / 2 - WORKERS).every(Boolean), "a call failed before the kill");

  succeeded.length = 0;
  for (let id = 0; id < 20; id++) await check(id);
  assert(succeeded.every(Boolean), "the survivor did not take over");
  for (const response of open) response.cancel();
  await until(async () => await client.active().one() === 0, "the survivor to be idle");
});

Deno.test("an upstream's name as the host is refused, with the setting to change", async () => {
  await using server = await serveModule();
  await using nginx = await startNginx([server.url, server.url]);
  const { error } = await failure(createClient(probe, nginx.url).ping());
  assertEquals(error.kind, "forbidden");
  assertMatch(error.message, /"replicas".*allowedHosts/);
});
