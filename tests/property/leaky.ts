/** Each of these must fail. leaks_test.ts runs them. */
import { createClient } from "../../mod.ts";
import { scriptedServer } from "../faults/raw.ts";
import probe from "../fixtures/probe.ts";
import { until } from "../support/process.ts";
import { leakTest } from "./leaks.ts";

const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
const silent = await scriptedServer(() => {});

leakTest("timer", () => createClient(probe).hang().head());
leakTest("file", () => Deno.openSync(import.meta.filename!));
leakTest("connection", () => Deno.connect(listener.addr as Deno.ConnectOptions));
leakTest("request", () => {
  createClient(probe, silent.url).ping();
  return until(() => silent.sockets.size > 0, "the request");
}, { patience: 1 });
leakTest("rejection", () => void Promise.reject(new Error("nobody handles this")));
