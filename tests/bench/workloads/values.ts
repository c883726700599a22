import { clientSampler, each } from "../harness/processes.ts";
import { atLeast, type Workload } from "../harness/workload.ts";

/** Each takes about as long, so the slow ones send fewer. */
const COUNTS = { cmdstream: 2_000_000, limit: 2_000_000, Go: 200_000, oRPC: 50_000, tRPC: 50_000 };

export default {
  title: "Small values, server to typed client",
  unit: "values/s",
  contenders: each(
    ["cmdstream", "limit", "Go", "oRPC", "tRPC"],
    (name, setting) =>
      clientSampler(name, { ...setting, job: "values", size: setting.scaled(COUNTS[name]) }),
  ),
  goals: [atLeast(8, ["Go"]), atLeast(25, ["oRPC", "tRPC"]), atLeast(0.7, ["limit"])],
} satisfies Workload;
