/** What a process holds, from Linux's /proc and from V8. Sizes are in bytes. */

/** `VmHWM` is the peak of resident memory, and `VmRSS` the present size. */
export function resident(pid: number, field: "VmHWM" | "VmRSS"): number {
  const status = Deno.readTextFileSync(`/proc/${pid}/status`);
  return Number(new RegExp(`^${field}:\\s*(\\d+) kB`, "m").exec(status)![1]) * 1024;
}

export interface Held {
  /** The heap and the buffers that survive a full collection. */
  live: number;
  resident: number;
  descriptors: number;
}

/** Needs `--v8-flags=--expose-gc`. */
export async function held(): Promise<Held> {
  // Finalizers run between collections, and free more.
  for (let i = 0; i < 3; i++) {
    (globalThis as unknown as { gc(): void }).gc();
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  const { heapUsed, external } = Deno.memoryUsage();
  return {
    live: heapUsed + external,
    resident: resident(Deno.pid, "VmRSS"),
    descriptors: [...Deno.readDirSync("/proc/self/fd")].length,
  };
}
