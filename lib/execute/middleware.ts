import type { CallContext, Middleware } from "../command/context.ts";
import type { Emitter } from "../stream/emitter.ts";
import { ignore, misuse } from "../stream/error.ts";

/** What middleware wraps. */
export interface Wrapped {
  layers: readonly Middleware[];
  call: CallContext;
  out: Emitter;
  core(): Promise<void>;
}

/** Runs `core` inside the layers from `index` on, outermost first. */
export function runMiddleware(wrapped: Wrapped, index = 0): Promise<void> {
  return index < wrapped.layers.length ? runLayer(wrapped, index) : wrapped.core();
}

async function runLayer(wrapped: Wrapped, index: number): Promise<void> {
  let running: Promise<void> | undefined;
  let over = false;
  const next = (): Promise<void> => {
    if (running || over) throw misuse("middleware may call next once, before it ends");
    running = runMiddleware(wrapped, index + 1);
    running.catch(ignore);
    return running;
  };
  try {
    await wrapped.layers[index]!(wrapped.call, next, wrapped.out);
  } finally {
    over = true;
  }
  // Middleware that forgot to wait, or swallowed the error, changes nothing.
  await running;
}
