import { Channel } from "../stream/channel.ts";
import type { Emitter } from "../stream/emitter.ts";
import { canceled, CommandError } from "../stream/error.ts";
import { type CallEvent, endOf } from "../stream/events.ts";
import { closeAfter } from "../stream/pipes.ts";

/**
 * Runs an executor's work on the channel behind `out`. An emitter that the library did not make,
 * such as one that wraps another, gets the output of a new channel through its methods.
 */
export function onChannel(out: Emitter, work: (channel: Channel) => Promise<void>): Promise<void> {
  return out instanceof Channel ? work(out) : forward(out, work);
}

async function forward(out: Emitter, work: (channel: Channel) => Promise<void>): Promise<void> {
  const { signal } = out;
  if (signal.aborted) throw canceled(signal.reason);
  const channel = new Channel();
  const interrupt = (): void => channel.stopper.fire(canceled(signal.reason));
  signal.addEventListener("abort", interrupt);
  const done = closeAfter(channel, work(channel));
  try {
    for (let ended = false; !ended;) {
      const batch = await channel.read();
      ended = endOf(batch) !== undefined;
      for (const event of batch) await deliver(event, out);
    }
    await done;
  } catch (error) {
    channel.stop(CommandError.from(error));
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
