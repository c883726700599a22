/**
 * `deno task fuzz [seconds] [seed]` feeds mutated input to every parser, and fails on a hang, a
 * slow case or any error but a `CommandError`. Give a finding's seed to run that case first.
 */
import { TARGETS } from "./targets.ts";
import type { Order, Report } from "./worker.ts";

const HANG_MS = 30_000;

function fuzz(order: Omit<Order, "running">): Promise<Report> {
  const running = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(import.meta.resolve("./worker.ts"), { type: "module" });
  const { promise, resolve, reject } = Promise.withResolvers<Report>();
  const timer = setTimeout(() => {
    resolve({ cases: running[0]! - order.seed + 1, findings: [`seed ${running[0]}: it hangs`] });
  }, order.ms + HANG_MS);
  worker.onmessage = ({ data }) => resolve(data);
  worker.onerror = reject;
  worker.postMessage({ ...order, running });
  return promise.finally(() => {
    clearTimeout(timer);
    worker.terminate();
  });
}

const [seconds = 60, seed = 1] = Deno.args.map(Number);
if (!(seconds > 0 && seconds <= 86_400 && Number.isInteger(seed) && Math.abs(seed) < 2 ** 30)) {
  console.error("usage: deno task fuzz [seconds, up to a day] [seed, below 2^30]");
  Deno.exit(2);
}

const names = Object.keys(TARGETS);
let failed = 0;
for (const name of names) {
  const { cases, findings } = await fuzz({ name, seed, ms: seconds * 1000 / names.length });
  console.log(`${name}: ${cases} cases, ${findings.length} findings`);
  for (const finding of findings) console.log(`  ${finding}`);
  if (findings.length > 0) failed++;
}
console.log(`${names.length - failed} passed, ${failed} failed`);
Deno.exit(failed > 0 ? 1 : 0);
