import type { CommandRequest } from "../command/request.ts";
import type { Emitter } from "../stream/emitter.ts";

/**
 * Runs a call somewhere. This one method is all that separates local from remote.
 * Hooks, deadlines and cancellation are the caller's business, so one executor
 * can wrap another, or choose between two.
 *
 * @example Usage
 * ```ts
 * import { type Executor, httpExecutor } from "@cmdstream/cmdstream";
 *
 * const daemon = httpExecutor("127.0.0.1:5001");
 * const traced: Executor = {
 *   execute(request, out) {
 *     console.error(request.path.join(" "));
 *     return daemon.execute(request, out);
 *   },
 * };
 * ```
 */
export interface Executor {
  /**
   * Sends the call's output into `out`. Resolves only if the command finished,
   * and rejects with its error otherwise. The caller closes `out`, which may be
   * any emitter, such as one that wraps another.
   */
  execute(request: CommandRequest, out: Emitter): Promise<void>;
}

/** An executor that writes to something other than an emitter. */
export interface ExecutorInto<Out> {
  execute(request: CommandRequest, out: Out): Promise<void>;
}
