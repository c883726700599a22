/** What the scenarios of a soak's client share. */
import type { Client, Target } from "../../../mod.ts";
import type probe from "../../fixtures/probe.ts";
import { until } from "../../support/process.ts";
import type { Item } from "../contenders/data.ts";
import { type Api, checkItem } from "../contenders/jobs.ts";

export interface Session {
  target: Target;
  client: Client<typeof probe>;
  api: Api;
  size: number;
  folder?: string;
}

/** More values or bytes than any run reads. */
export const ENDLESS = 1e15;

/** Waits until the server runs this many other calls. */
export async function untilActive({ client }: Session, count: number): Promise<void> {
  await until(async () => await client.active().one() === count, `${count} active calls`);
}

/** Reads and checks the values from index `from` up to `to`. */
export async function readItems(
  items: AsyncIterator<Item>,
  { from, to }: { from: number; to: number },
): Promise<void> {
  for (let index = from; index < to; index++) {
    const { done, value } = await items.next();
    if (done) throw new Error(`the stream ended after ${index} values`);
    checkItem(value, index);
  }
}
