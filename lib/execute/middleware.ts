import type { CallContext, Middleware } from "../command/command.ts";
import type { Emitter } from "../stream/emitter.ts";
import { CommandError, misuse } from "../stream/error.ts";
import type { CallControl } from "../stream/views.ts";
import { FINISHED } from "./deadline.ts";

/** What middleware wraps. */
export interface Wrapped {
  layers: readonly Middleware[];
  call: CallContext;
  out: Emitter;
  channel: CallControl;
  core(): Promise<void>;
}

/** Runs `core` inside at least one layer, outermost first. */
export function runMiddleware(wrapped: Wrapped): Promise<void> {
  return runLayer({ wrapped, unsettled: 0 }, 0);
}

async function runLayer(
  run: { wrapped: Wrapped; unsettled: number },
  index: number,
): Promise<void> {
  const { layers, call, out, channel, core } = run.wrapped;
  let running: Promise<void> | undefined;
  let succeeded = false;
  let over = false;
  const next = (): Promise<void> => {
    if (running || over) throw misuse("middleware may call next once, before it ends");
    running = index + 1 < layers.length ? runLayer(run, index + 1) : core();
    if ((succeeded = running === FINISHED)) return running;
    run.unsettled++;
    running.then(() => {
      run.unsettled--;
      succeeded = true;
    }, () => run.unsettled--);
    return running;
  };
  try {
    await layers[index]!(call, next, out);
    over = true;
    // Middleware that forgot to wait, or swallowed the error, changes nothing.
    if (running && !succeeded) await running;
  } catch (error) {
    over = true;
    await undefined;
    // A layer may fail while what it wraps is still running, or is yet to start.
    if (index === 0 && run.unsettled > 0) channel.stop(CommandError.from(error));
    throw error;
  }
}
