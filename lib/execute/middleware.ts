import type { CallContext, Middleware } from "../command/context.ts";
import type { Emitter } from "../stream/emitter.ts";
import { ignore, misuse } from "../stream/error.ts";

/** Runs `core` inside middleware, outermost first. */
export async function runMiddleware(
  [outer, ...inner]: readonly Middleware[],
  scope: { call: CallContext; out: Emitter; core(): Promise<void> },
): Promise<void> {
  if (!outer) return await scope.core();
  let running: Promise<void> | undefined;
  let over = false;
  const next = (): Promise<void> => {
    if (running || over) throw misuse("middleware may call next once, before it ends");
    running = runMiddleware(inner, scope);
    running.catch(ignore);
    return running;
  };
  try {
    await outer(scope.call, next, scope.out);
  } finally {
    over = true;
  }
  // Middleware that forgot to wait, or swallowed the error, changes nothing.
  await running;
}
