import type { Executor, ExecutorInto } from "../execute/executor.ts";
import { clientError, CommandError } from "../stream/error.ts";
import type { Sink } from "../stream/views.ts";

/** The way to a server. It hands over whole batches, so a call needs no emitter and no channel. */
export type Remote = ExecutorInto<Sink>;

/** The remote behind each `execute` function that has one. */
export const remotes: WeakMap<Executor["execute"], Remote> = /* @__PURE__ */ new WeakMap();

/** Whether a client's target is the address of a server. */
export function isAddress(target: unknown): target is string | URL {
  return typeof target === "string" || target instanceof URL;
}

/** A remote as an executor. The library's own clients go past it, to the remote. */
export function executorOver(remote: Remote): Executor {
  const executor = onFirstCall(async () =>
    (await import("../execute/foreign_emitter.ts")).overSinks(remote)
  );
  remotes.set(executor.execute, remote);
  return executor;
}

/** An executor whose code loads with its first call. */
export function onFirstCall<Out>(load: () => Promise<ExecutorInto<Out>>): ExecutorInto<Out> {
  let loading: Promise<ExecutorInto<Out>> | undefined;
  let loaded: ExecutorInto<Out> | undefined;
  return {
    execute: (request, out) =>
      loaded?.execute(request, out) ??
        (loading ??= load().finally(() => loading = undefined))
          .then((it) => (loaded = it).execute(request, out)),
  };
}

/** Runs a call on `fallback` if `remote` could not connect. */
export function withFallback(remote: Executor, fallback: Executor): Executor {
  return {
    async execute(request, out): Promise<void> {
      try {
        await (request.route?.localOnly ? fallback : remote).execute(request, out);
      } catch (error) {
        // Only an error that was made in this process has a cause.
        const { code, cause } = CommandError.from(error);
        if (code !== "ERR_UNREACHABLE" || cause === undefined || request.route?.localOnly) {
          throw error;
        }
        await fallback.execute(request, out);
      }
    },
  };
}

/** Headers by their lower-case names. */
export function headersOf(init: HeadersInit | undefined): Record<string, string> {
  try {
    return init ? Object.fromEntries(new Headers(init)) : {};
  } catch {
    // The runtime's own message would quote the value, which may be a credential.
    throw clientError("cannot send the headers: a name or a value is not valid");
  }
}
