import type { CommandRequest } from "../../command/request.ts";
import { CommandError } from "../../stream/error.ts";
import { type Batch, type BatchSource, endOf } from "../../stream/events.ts";
import type { Sink } from "../../stream/views.ts";
import { formatDuration } from "../../util/duration.ts";
import { after, deferred } from "../../util/turn.ts";
import type { ResumeOptions } from "../remote_options.ts";
import { delayAfter, mayPass } from "./backoff.ts";
import { Position } from "./position.ts";

/** A stream that stays up this long counts as progress, or a quiet log could not be followed. */
const STEADY_MS = 30_000;

/** A resumable call whose first attempt is under way. */
export interface Followed {
  request: CommandRequest;
  options: ResumeOptions;
  /** When the call began, by `performance.now()`. */
  startTime: number;
  attempt(request: CommandRequest): BatchSource;
  /** The first attempt, and what has been read of it but not passed on. */
  source: BatchSource;
  batch: Batch;
}

/** Copies a resumable call into its sink, with as many attempts as it takes. */
export async function follow(sink: Sink, call: Followed): Promise<void> {
  const { request, options, startTime } = call;
  const position = new Position(request.cursor);
  let { source, batch } = call;
  for (let failures = 0, resumed = false;; resumed = true) {
    const attemptTime = performance.now();
    const error = await copyAttempt(sink, { source, batch, position, resumed });
    if (!error) return;
    const { advanced, accepted, lost } = position;
    const begun = resumed || accepted || lost;
    if (!sink.open || !mayPass(error, { begun })) throw resumed ? final(error) : error;
    if (request.upload) throw cannotResume(error, "its upload cannot be sent again");
    if (lost) {
      throw cannotResume(error, "the server sends no cursors for it, and may be an older version");
    }

    if (advanced || (accepted && performance.now() - attemptTime > STEADY_MS)) failures = 0;
    const delay = delayAfter(error, { ...options, failures: ++failures });
    if (delay === undefined) throw cannotResume(error, `${failures - 1} attempts brought nothing`);
    await note(sink, `${error.message} (reconnecting in ${formatDuration(delay)})`);
    await pause(sink, delay);

    // The caller keeps the deadline. The server is told what is left of it.
    const timeout = request.timeout &&
      Math.max(1, Math.ceil(request.timeout - (performance.now() - startTime)));
    position.restart();
    source = call.attempt({ ...request, cursor: position.cursor, resumed: true, timeout });
    batch = [];
  }
}

interface Attempt extends Pick<Followed, "source" | "batch"> {
  position: Position;
  resumed: boolean;
}

/** Passes on what is new in one attempt. Returns its error, if that is one for `follow` to judge. */
async function copyAttempt(
  sink: Sink,
  { source, batch, position, resumed }: Attempt,
): Promise<CommandError | undefined> {
  for (let announced = !resumed;; batch = await source.read()) {
    const end = endOf(batch);
    const events = position.pass(batch);
    // These values would begin again at the start.
    if (resumed && position.lost) throw final(new CommandError(NO_CURSORS, { kind: "transport" }));
    if (!announced && position.accepted) {
      announced = true;
      await note(sink, "reconnected");
    }
    // An attempt that is to be made again has no say in the exit code.
    const again = end?.error !== undefined && mayPass(end.error, { begun: true });
    if (end) events.pop();
    // A code of 0 excuses only what its own attempt reported.
    const exitCode = end?.exitCode === 0 && position.unexcused > 0 ? undefined : end?.exitCode;
    await sink.copy(end && !again ? [...events, { type: "end", exitCode }] : events);
    if (end) return end.error;
  }
}

const NO_CURSORS = "the server no longer sends cursors for this command";

async function note(sink: Sink, text: string): Promise<void> {
  await sink.copy([{ type: "note", text }]);
}

async function pause(sink: Sink, ms: number): Promise<void> {
  const { promise, resolve } = deferred<void>();
  await sink.stopper.race(promise).finally(after(ms, resolve));
}

function cannotResume(cause: CommandError, why: string): CommandError {
  return new CommandError(`${cause.message} (cannot resume the call: ${why})`, {
    kind: "transport",
    code: "ERR_INCOMPLETE",
    cause,
  });
}

/** The error of a further attempt. It must not say that the command never started. */
function final(error: CommandError): CommandError {
  const unstarted = /^ERR_(UNREACHABLE|CONNECT|TLS|UNKNOWN_COMMAND)$/.test(error.code ?? "");
  if (!unstarted && error.kind !== "client" && error.message !== NO_CURSORS) return error;
  const code = unstarted ? "ERR_INCOMPLETE" : error.code ?? "ERR_INCOMPLETE";
  // The caller's own call was in order.
  const kind = error.kind === "client" ? "transport" : error.kind;
  const message = `cannot resume the call: ${error.message}`;
  return new CommandError(message, { kind, code, details: error.details, cause: error });
}
