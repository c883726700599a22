/** Each of these must fail. isolated_test.ts runs them. */
import { createClient } from "../../mod.ts";
import { scriptedServer } from "../faults/raw.ts";
import probe from "../fixtures/probe.ts";
import { until } from "../support/process.ts";
import { leakTest } from "./leaks.ts";

const silent = await scriptedServer(() => {});

leakTest("timer", () => createClient(probe).hang().head());
leakTest("file", () => Deno.openSync(import.meta.filename!));
leakTest("connection", () => {
  createClient(probe, silent.url).ping();
  return until(() => silent.sockets.size > 0, "the request");
}, { patience: 1 });
leakTest("rejection", () => void Promise.reject(new Error("nobody handles this")));
