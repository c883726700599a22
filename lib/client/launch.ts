import type { CommandRequest } from "../command/request.ts";
import { startDeadline, stopOnAbort } from "../execute/deadline.ts";
import { TreeResponse } from "../files/tree_response.ts";
import { clientError, CommandError } from "../stream/error.ts";
import type { BatchSource } from "../stream/events.ts";
import type { CommandResponse } from "../stream/response.ts";
import { LISTENERS, type ResponseListeners } from "../stream/response_reader.ts";
import type { Stoppable } from "../stream/views.ts";
import { type Duration, parseDuration } from "../util/duration.ts";
import { checkSettings, type NamesOf } from "../util/settings.ts";

/** Options for one call. */
export interface CallOptions extends ResponseListeners {
  /** Cancels the call. */
  signal?: AbortSignal;
  /** A deadline, in milliseconds or as a Go duration. It holds on both sides. */
  timeout?: number | Duration;
  /** Headers for the request, which the command can read. */
  headers?: HeadersInit;
  /**
   * Sends the source paths of uploaded entries. A client that has the tree needs
   * no telling: it sends them where the argument asks for them.
   */
  sourcePaths?: boolean;
  /** Has a resumable command go on after the value that had this cursor. */
  cursor?: string;
}

/** The names of those options. */
export const CALL_SETTINGS: NamesOf<CallOptions> = {
  ...LISTENERS,
  signal: true,
  timeout: true,
  headers: true,
  sourcePaths: true,
  cursor: true,
};

/** What a call's output passes through: a channel, or an inbox. */
export interface Carrier extends Stoppable, BatchSource {
  settle(error?: CommandError): void;
}

/** What every request takes from the options of its call. */
export type Common = Pick<CommandRequest, "timeout" | "headers" | "cursor">;

/** A call that is about to start. */
export interface Launch {
  options: CallOptions | undefined;
  /** Whether the command may end normally at its deadline, or that is not known. */
  partial: boolean | undefined;
  /** Whether the command is known to give a tree of files. */
  tree?: boolean;
  /** Builds the request and has it executed. */
  run(common: Common): Promise<void>;
}

/** Starts a call. Every failure, however early, arrives through the response. */
export function launch(carrier: Carrier, call: Launch): CommandResponse {
  const { options = {} } = call;
  const fail = (error: unknown): void => carrier.settle(CommandError.from(error));
  try {
    checkSettings(options, CALL_SETTINGS);
    const { headers, cursor } = options;
    const timeout = typeof options.timeout === "string"
      ? parseDuration(options.timeout) ?? NaN
      : options.timeout;
    stopOnAbort(carrier, options.signal);
    startDeadline(carrier, { timeout, partial: call.partial });
    if (cursor !== undefined && (typeof cursor !== "string" || !cursor)) {
      throw clientError("cannot use the cursor: want the text that an earlier response gave");
    }
    call.run({ timeout, headers, cursor }).then(() => carrier.settle(), fail);
  } catch (error) {
    fail(error);
  }
  return new TreeResponse(carrier, {
    listeners: options,
    signal: options.signal,
    expected: call.tree,
  });
}
