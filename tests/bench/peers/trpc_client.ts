import { createTRPCClient, httpBatchStreamLink } from "@trpc/client";
import { runClient } from "../contenders/jobs.ts";
import { apiOf } from "./shared.ts";
import type { Router } from "./trpc_server.ts";

await runClient((url) => {
  const links = [httpBatchStreamLink<Router>({ url: `${url}/api/v0` })];
  const client = createTRPCClient<Router>({ links });
  return apiOf({ count: client.count.query, ticks: client.ticks.query });
});
