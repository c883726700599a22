/** What the two RPC frameworks have in common. */
import { type Item, NAME } from "../contenders/data.ts";
import type { Api } from "../contenders/jobs.ts";

/** Both frameworks stream what an async generator yields. */
export async function* items(count: number): AsyncGenerator<Item> {
  for (let i = 0; i < count; i++) yield { Index: i, Name: NAME };
}

type Streaming<T> = (input: { n: number }) => Promise<AsyncIterable<T>>;

export function apiOf(calls: { count: Streaming<Item>; ticks: Streaming<number> }): Api {
  return {
    async values(n, take) {
      for await (const item of await calls.count({ n })) take(item);
    },
    async ticks(n, take) {
      for await (const sentAt of await calls.ticks({ n })) take(sentAt);
    },
  };
}
