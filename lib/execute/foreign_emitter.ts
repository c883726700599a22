import { Channel } from "../stream/channel.ts";
import type { Emitter } from "../stream/emitter.ts";
import { canceled, CommandError } from "../stream/error.ts";
import { type CallEvent, endOf } from "../stream/events.ts";
import { closeAfter } from "../stream/pipes.ts";
import { atMost } from "../stream/turn.ts";
import { CLEANUP_MS } from "./deadline.ts";

/** An executor's work. */
export interface Work {
  run(channel: Channel): Promise<void>;
  /** Whether the emitter's signal only asks it to end by itself. */
  graceful?: boolean;
}

/**
 * Runs an executor's work on the channel behind `out`. An emitter that is not a call's own, such
 * as one that wraps another, gets the output of a new channel through its methods.
 */
export function onChannel(out: Emitter, work: Work): Promise<void> {
  return out instanceof Channel && !out.standalone ? work.run(out) : forward(out, work);
}

async function forward(out: Emitter, { run, graceful }: Work): Promise<void> {
  const { signal } = out;
  if (signal.aborted) throw canceled(signal.reason);
  const channel = new Channel();
  const interrupt = (): void => {
    const reason = canceled(signal.reason);
    if (graceful) channel.stopper.fire(reason);
    else channel.stop(reason);
  };
  signal.addEventListener("abort", interrupt);
  const done = closeAfter(channel, run(channel));
  try {
    for (let ended = false; !ended;) {
      const batch = await channel.read();
      ended = endOf(batch) !== undefined;
      for (const event of batch) await deliver(event, out);
    }
    await done;
  } catch (error) {
    channel.stop(CommandError.from(error));
    await atMost(CLEANUP_MS, done);
    throw error;
  } finally {
    signal.removeEventListener("abort", interrupt);
  }
}

async function deliver(event: CallEvent, out: Emitter): Promise<void> {
  switch (event.type) {
    case "head": {
      const { bytes, contentType, length, exact } = event.head;
      if (length !== undefined) out.setLength(length, { exact });
      if (contentType) out.setContentType(contentType);
      // With no type there is no way to say that bytes will follow, so their first chunk does.
      if (!bytes || contentType) await out.flush();
      return;
    }
    case "values":
      for (const value of event.values) await out.emit(value);
      return;
    case "bytes":
      return await out.emit(event.bytes);
    case "error":
      return await out.report(event.error);
    case "note":
      return await out.note(event.text);
    case "progress":
      return await out.progress(event.progress);
    case "end":
      if (event.exitCode !== undefined) out.setExitCode(event.exitCode);
      if (event.error) throw event.error;
  }
}
