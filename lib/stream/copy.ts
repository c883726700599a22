import type { Channel } from "./channel.ts";
import { canceled } from "./error.ts";
import { type Batch, type BatchSource, endOf, TAKE_SOURCE } from "./events.ts";
import { isStream, pull, type Source } from "./iterate.ts";

/** Sends all that a source yields into a channel, and lets go of the source. */
export async function copyInto(
  channel: Channel,
  source: Source<unknown>,
): Promise<void> {
  const take = (source as { [TAKE_SOURCE]?: () => BatchSource })[TAKE_SOURCE];
  if (take) return await relay(channel, take.call(source));

  const owned = isStream(source);
  const puller = pull(source);
  // Cancelling a stream ends a read in progress. A generator cannot be
  // interrupted, and is waited for like any command.
  const interrupt = (): void => void puller.release(channel.stopper.reason);
  if (owned) channel.signal.addEventListener("abort", interrupt);
  try {
    while (channel.open) {
      const result = await puller.next();
      if (result.done) break;
      await (owned ? channel.emitOwned(result.value) : channel.emit(result.value));
    }
    if (!channel.open) await channel.send();
  } finally {
    if (owned) channel.signal.removeEventListener("abort", interrupt);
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
    while (await relayBatch(channel, await source.read()));
  } catch (error) {
    interrupt();
    throw error;
  } finally {
    signal.removeEventListener("abort", interrupt);
  }
}

/** Copies one batch. Returns whether more follow, or throws the call's error. */
export async function relayBatch(channel: Channel, batch: Batch): Promise<boolean> {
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
        if (event.exitCode !== undefined) channel.adoptExitCode(event.exitCode);
        if (event.error) throw event.error;
        break;
      default:
        wait = channel.post(event);
    }
    if (wait) await wait;
  }
  if (endOf(batch)) return false;
  await channel.send();
  return true;
}
