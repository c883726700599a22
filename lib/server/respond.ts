import type { Reply } from "../host/listen_types.ts";
import { type Batch, endOf } from "../stream/events.ts";
import type { Exchange } from "./exchange.ts";
import { Responder, type Source } from "./responder.ts";

/** A batch that waits for no I/O comes within so many microtasks, and so needs no timer. */
const PROMPT_TICKS = 32;
const READY = Promise.resolve();

/** Resolves when the status of a call's answer is known. */
export async function respond(
  channel: Source & { takeFirst(): Batch | undefined },
  exchange: Exchange,
): Promise<Reply> {
  let first: Batch | undefined;
  // Most calls have no upload and wait for no I/O, so there is nothing to watch.
  for (let i = 0; !exchange.body && !(first = channel.takeFirst()) && i < PROMPT_TICKS; i++) {
    await READY;
  }
  const value = first && singleIn(first);
  const reply = typeof value === "string" ? exchange.dialect.single(value) : undefined;
  if (!reply) return await new Responder(channel, exchange).respond(first);
  const { headers } = exchange.call;
  if (headers) reply.headers = { ...headers, ...reply.headers };
  return reply;
}

/** The value of a call that did nothing but return it. */
function singleIn(batch: Batch): unknown {
  const only = batch[0]!;
  const end = endOf(batch);
  const plain = batch.length === 2 && end?.single && !end.error && end.exitCode === undefined;
  if (plain && only.type === "values" && only.values.length === 1 && !only.cursors) {
    return only.values[0];
  }
}
