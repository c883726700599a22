import { clientSampler, each } from "./processes.ts";
import type { Workload } from "./workload.ts";

/** A workload that moves 1 GiB from memory to memory, less its goals. */
export function transfer(job: "download" | "upload"): Omit<Workload, "goals"> {
  return {
    title: `1 GiB ${job}`,
    unit: "MiB/s",
    contenders: each(["cmdstream", "limit", "Go"], (name, setting) => {
      const size = setting.scaled(2 ** 30);
      return clientSampler(name, {
        ...setting,
        job,
        size,
        figure: ({ seconds }) => size / 2 ** 20 / seconds,
      });
    }),
  };
}
