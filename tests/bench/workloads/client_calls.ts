import { clientSampler, each } from "../harness/processes.ts";
import { atLeast, type Workload } from "../harness/workload.ts";

/** The same for both, since a client that makes more calls spends less of them being compiled. */
const COUNTS = { HTTP: [8_000, 16_000], WebSocket: [20_000, 60_000] } as const;

/** One-value calls from the typed client to its own server. */
export function clientCalls(job: "calls" | "manyCalls", transport: "HTTP" | "WebSocket"): Workload {
  return {
    title: `Typed calls, ${job === "calls" ? "one at a time" : "32 at once"}, ${transport}`,
    unit: "calls/s",
    repeats: 3,
    contenders: each(["cmdstream", "oRPC"], (name, setting) => {
      const size = setting.scaled(COUNTS[transport][job === "calls" ? 0 : 1]);
      return clientSampler(name, { ...setting, job, size, webSocket: transport === "WebSocket" });
    }),
    goals: [atLeast(2, ["oRPC"])],
  };
}
