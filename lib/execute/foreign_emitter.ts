import { Channel } from "../stream/channel.ts";
import { ChannelEmitter } from "../stream/channel_emitter.ts";
import { batchCopier } from "../stream/copy.ts";
import { withCursor } from "../stream/cursor.ts";
import type { Emitter, RunEmitter } from "../stream/emitter.ts";
import { canceled, CommandError } from "../stream/error.ts";
import { asNote, type BatchSource, type CallEvent, endOf } from "../stream/events.ts";
import { closeAfter } from "../stream/pipes.ts";
import type { Stopper } from "../stream/stopper.ts";
import type { Inlet, Sink, Stoppable } from "../stream/views.ts";
import { atMost } from "../util/turn.ts";
import { CLEANUP_MS } from "./deadline.ts";
import type { Executor, ExecutorInto } from "./executor.ts";

/** An executor's work. */
export interface Work {
  run(channel: Inlet): Promise<void>;
  /** Whether the emitter's signal only asks it to end by itself. */
  graceful?: boolean;
}

const METHODS = [
  "emit",
  "emitAll",
  "report",
  "note",
  "writeStderr",
  "progress",
  "flush",
  "setLength",
  "setContentType",
  "setExitCode",
  "close",
] as const satisfies readonly (keyof RunEmitter)[];

const handedOut = /* @__PURE__ */ new WeakMap<
  Emitter,
  { inlet: Inlet; methods: Partial<Emitter> }
>();

/**
 * The emitter to give to an executor. It is a plain object, so that a spread, a proxy or a
 * changed method wraps it as well as an emitter that is written out.
 */
export function emitterFor(inlet: Inlet): Emitter {
  const emitter = new ChannelEmitter(inlet);
  const methods: Record<string, unknown> = {};
  for (const name of METHODS) methods[name] = emitter[name].bind(emitter);
  const out = {
    ...methods,
    get signal(): AbortSignal {
      return emitter.signal;
    },
  } as Emitter;
  handedOut.set(out, { inlet, methods });
  return out;
}

/**
 * Runs an executor's work on the channel behind `out`. An emitter that is not a call's own, such
 * as one that wraps another, gets the output of a new channel through its methods.
 */
export function onChannel(out: Emitter, work: Work): Promise<void> {
  const given = handedOut.get(out);
  const untouched = given && METHODS.every((name) => out[name] === given.methods[name]);
  const inlet = untouched ? given.inlet : ChannelEmitter.inletOf(out);
  return inlet ? work.run(inlet) : forward(out, work);
}

/** A channel as the sink of one call. */
export class ChannelSink implements Sink {
  readonly stopper: Stopper;
  readonly copy: Sink["copy"];
  readonly #channel: Inlet;

  constructor(channel: Inlet) {
    this.stopper = channel.stopper;
    this.copy = batchCopier(channel);
    this.#channel = channel;
  }

  get open(): boolean {
    return this.#channel.open;
  }

  stop(reason: CommandError): void {
    this.#channel.stop(reason);
  }

  onEnd(cleanup: () => void): void {
    this.#channel.onEnd(cleanup);
  }
}

/** Lets an executor that hands over whole batches write to emitters. */
export function overSinks(executor: ExecutorInto<Sink>): Executor {
  return {
    execute: (request, out) =>
      onChannel(out, { run: (channel) => executor.execute(request, new ChannelSink(channel)) }),
  };
}

/** A call that has no channel, and can be given one to read from. */
export interface Borrower extends Stoppable {
  readFrom(source: BatchSource): void;
}

/** Lets any executor take such calls, through a channel for each. */
export function withChannels(executor: Executor): ExecutorInto<Borrower> {
  return {
    async execute(request, call): Promise<void> {
      if (!call.open) return;
      const channel = new Channel();
      const run = async (): Promise<void> => await executor.execute(request, emitterFor(channel));
      call.readFrom(channel);
      call.onEnd(() => call.stopper.reason && channel.stop(call.stopper.reason));
      closeAfter(channel, run());
      await new Promise<void>((resolve) => channel.onEnd(resolve));
    },
  };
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
      for (const [i, value] of event.values.entries()) {
        await out.emit(event.cursors ? withCursor(value, event.cursors[i]!) : value);
      }
      return;
    case "bytes":
      return await out.emit(event.bytes);
    case "error":
      return await out.report(event.error);
    case "note":
      return await out.note(event.text);
    case "stderr":
      return await (out.writeStderr?.(event.bytes) ?? out.note(asNote(event.bytes)));
    case "progress":
      return await out.progress(event.progress);
    case "end":
      if (event.exitCode !== undefined) out.setExitCode(event.exitCode);
      if (event.error) throw event.error;
  }
}
