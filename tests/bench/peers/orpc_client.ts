import { createORPCClient } from "@orpc/client";
import { RPCLink } from "@orpc/client/fetch";
import type { RouterClient } from "@orpc/server";
import { runClient } from "../contenders/jobs.ts";
import type { Router } from "./orpc_server.ts";
import { apiOf } from "./shared.ts";

await runClient((url) =>
  apiOf(createORPCClient<RouterClient<Router>>(new RPCLink({ url: `${url}/api/v0` })))
);
