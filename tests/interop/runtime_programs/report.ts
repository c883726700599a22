import type { Case, Probe } from "./cases.ts";

/** The outcome of each case by its name: "ok", or what it threw. */
export type Report = Record<string, string>;

/** Runs cases in a runtime that has no `Deno.test`. */
export async function report(cases: Record<string, Case>, client: Probe, { kubo = false } = {}) {
  const outcomes: Report = {};
  for (const [name, check] of Object.entries(cases)) {
    outcomes[name] = await check(client, { kubo }).then(() => "ok", String);
  }
  return outcomes;
}

export function allOk(cases: Record<string, Case>): Report {
  return Object.fromEntries(Object.keys(cases).map((name) => [name, "ok"]));
}
