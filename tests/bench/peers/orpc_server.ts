/** oRPC: RPCHandler on its fetch adapter, with event iterators for streams and no plugins. */
import { os } from "@orpc/server";
import { RPCHandler } from "@orpc/server/fetch";
import { z } from "zod";
import { ticks } from "../contenders/data.ts";
import { LOOPBACK } from "../contenders/listen.ts";
import { items } from "./shared.ts";

const counted = os.input(z.object({ n: z.number() }));
const router = {
  ping: os.handler(() => ({ Index: 1, Name: "pong" })),
  count: counted.handler(({ input }) => items(input.n)),
  ticks: counted.handler(({ input }) => ticks(input.n)),
};
export type Router = typeof router;

const handler = new RPCHandler(router);

Deno.serve(LOOPBACK, async (request) => {
  const { response } = await handler.handle(request, { prefix: "/api/v0", context: {} });
  return response ?? new Response(null, { status: 404 });
});
