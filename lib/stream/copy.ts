import type { Channel } from "./channel.ts";
import { canceled } from "./error.ts";
import { type Batch, type BatchSource, endOf, TAKE_SOURCE } from "./events.ts";
import { isGenerator, isStream, pull, type Source } from "./iterate.ts";

/** Sends all that a source yields into a channel, and lets go of the source. */
export async function copyInto(
  channel: Channel,
  { source, onReturn }: { source: Source<unknown>; onReturn(value: unknown): void },
): Promise<void> {
  const take = (source as { [TAKE_SOURCE]?: () => BatchSource })[TAKE_SOURCE];
  if (take) return await relay(channel, take.call(source));

  const owned = isStream(source);
  const puller = pull(source);
  // Letting go of a stream or a subscription ends a read in progress. A generator
  // cannot be interrupted, and is waited for like any command.
  const interruptible = owned || (Symbol.asyncIterator in Object(source) && !isGenerator(source));
  const interrupt = (): void => void puller.release(channel.stopper.reason);
  if (interruptible) channel.signal.addEventListener("abort", interrupt);
  try {
    while (channel.open) {
      const result = await puller.next();
      if (result.done) {
        onReturn(result.value);
        break;
      }
      await (owned ? channel.emitOwned(result.value) : channel.emit(result.value));
    }
    if (!channel.open) await channel.send();
  } finally {
    if (interruptible) channel.signal.removeEventListener("abort", interrupt);
    await puller.release(channel.stopper.reason);
  }
}

/** Copies another call into a channel, and throws the error that it ends with. */
export async function relay(channel: Channel, source: BatchSource): Promise<void> {
  const interrupt = (): void => source.stop(channel.stopper.reason ?? canceled());
  const { signal } = channel;
  signal.addEventListener("abort", interrupt);
  try {
    if (!channel.open) await channel.send();
    const copy = batchCopier(channel);
    while (await copy(await source.read()));
  } catch (error) {
    interrupt();
    throw error;
  } finally {
    signal.removeEventListener("abort", interrupt);
  }
}

/** Copies the batches of one call. Each says whether more follow, or throws the call's error. */
export function batchCopier(channel: Channel): (batch: Batch) => Promise<boolean> {
  const tally = { reports: 0 };
  return (batch) => copyBatch(batch, { channel, tally });
}

async function copyBatch(
  batch: Batch,
  { channel, tally }: { channel: Channel; tally: { reports: number } },
): Promise<boolean> {
  for (const event of batch) {
    let wait: Promise<void> | undefined;
    switch (event.type) {
      case "values":
        if (channel.passOn(event.values)) break;
        for (const value of event.values) {
          if ((wait = channel.put(value))) await wait;
        }
        break;
      case "bytes":
        wait = channel.put(event.bytes);
        break;
      case "head": {
        if (channel.started) break;
        // More may be emitted after this source, so its length binds nobody.
        const { exact: _, ...head } = event.head;
        channel.declare(head);
        wait = channel.flush();
        break;
      }
      case "end":
        if (event.exitCode !== undefined) channel.adoptExitCode(event.exitCode, tally.reports);
        if (event.error) throw event.error;
        break;
      default:
        if (event.type === "error") tally.reports++;
        wait = channel.post(event);
    }
    if (wait) await wait;
  }
  if (endOf(batch)) return false;
  await channel.send();
  return true;
}
