/** tRPC: its fetch adapter, with queries that return generators for streams and no transformer. */
import { initTRPC } from "@trpc/server";
import { fetchRequestHandler } from "@trpc/server/adapters/fetch";
import { z } from "zod";
import { ticks } from "../contenders/data.ts";
import { LOOPBACK } from "../contenders/listen.ts";
import { items } from "./shared.ts";

const t = initTRPC.create({ isDev: false });
const counted = t.procedure.input(z.object({ n: z.number() }));
const router = t.router({
  ping: t.procedure.query(() => ({ Index: 1, Name: "pong" })),
  count: counted.query(({ input }) => items(input.n)),
  ticks: counted.query(({ input }) => ticks(input.n)),
});
export type Router = typeof router;

Deno.serve(LOOPBACK, (req) => fetchRequestHandler({ endpoint: "/api/v0", req, router }));
