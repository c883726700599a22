import { canceled, clientError, CommandError } from "../stream/error.ts";
import type { CallControl, Stoppable } from "../stream/views.ts";
import { formatDuration } from "../util/duration.ts";
import { after } from "../util/turn.ts";

/**
 * Only the side that runs a command can end it normally at its deadline. A caller
 * waits this much longer for that end, and then gives up with an error.
 */
const PARTIAL_GRACE_MS = 1000;

/** How long a command that was told to stop gets to clean up. */
export const CLEANUP_MS = 1000;

/** Stands for work that succeeded with no wait, and so need not be watched. */
export const FINISHED: Promise<void> = /* @__PURE__ */ Promise.resolve();

/** The error of a deadline. It reads the same on every transport. */
function timedOut(ms: number): CommandError {
  return new CommandError(`the command timed out after ${formatDuration(ms)}`, {
    kind: "timeout",
  });
}

/** Starts a call's deadline, if it has one. */
export function startDeadline(
  channel: Stoppable,
  { timeout, partial }: { timeout: number | undefined; partial: boolean | undefined },
): void {
  if (timeout === undefined) return;
  if (!(timeout > 0 && timeout < 9e12)) {
    throw clientError("option --timeout takes a duration above zero, such as 500ms or 1m30s");
  }
  const grace = partial ? PARTIAL_GRACE_MS : 0;
  channel.onEnd(after(timeout + grace, () => channel.stop(timedOut(timeout))));
}

/** Starts the deadline at which a partial command's answer counts as whole. */
export function startPartialDeadline(channel: CallControl, timeout: number): void {
  channel.onEnd(after(timeout, () => channel.cutShort(timedOut(timeout))));
}

/** Stops a call when a signal fires, and lets go of the signal when it ends. */
export function stopOnAbort(channel: Stoppable, signal: AbortSignal | undefined): void {
  if (!signal) return;
  const stop = (): void => channel.stop(canceled(signal.reason));
  if (signal.aborted) return stop();
  signal.addEventListener("abort", stop);
  channel.onEnd(() => signal.removeEventListener("abort", stop));
}
