import { CommandError, incomplete } from "../stream/error.ts";
import { type Batch, endOf } from "../stream/events.ts";
import type { Sink } from "../stream/views.ts";
import type { Puller } from "../util/iterate.ts";
import { afterUnseen } from "../util/turn.ts";
import { messageOf } from "../util/words.ts";
import type { EventDecoder } from "./frames/decode.ts";

/** How many heartbeats may go missing before the sender counts as dead. */
const MISSED_HEARTBEATS = 4;
/** A short interval must not turn a pause for garbage collection into a death. */
const LEAST_PATIENCE_MS = 2000;

/**
 * Decodes an answer into a sink. It resolves only on an outcome of success,
 * and otherwise rejects after all that could be decoded. It lets go of `body`.
 */
export async function pump(
  sink: Sink,
  { body, decoder }: { body: Puller<Uint8Array>; decoder: EventDecoder },
): Promise<void> {
  const watchdog = new Watchdog(sink, decoder);
  try {
    for (let more = true; more;) {
      const batch: Batch = [];
      try {
        watchdog.waiting();
        const result = await sink.stopper.race(body.next());
        watchdog.heard();
        for (const event of result.done ? decoder.end() : decoder.push(result.value)) {
          batch.push(event);
          if (endOf(batch)) break;
        }
      } catch (error) {
        batch.push({ type: "end", error: explain(error) });
      }
      more = await sink.copy(batch);
    }
  } finally {
    watchdog.stop();
    body.release(sink.stopper.reason);
  }
}

function explain(error: unknown): CommandError {
  if (error instanceof CommandError) return error;
  return incomplete(`the connection was cut (${messageOf(error)})`, error);
}

/** Stops a call whose sender has gone silent. A slow reader is not held against it. */
class Watchdog {
  #sink: Sink;
  #decoder: EventDecoder;
  #cancel: (() => void) | undefined;
  #waiting = false;
  #silentTicks = 0;

  constructor(sink: Sink, decoder: EventDecoder) {
    this.#sink = sink;
    this.#decoder = decoder;
  }

  waiting(): void {
    this.#waiting = true;
    if (!this.#cancel && this.#decoder.heartbeat) this.#arm();
  }

  heard(): void {
    this.#waiting = false;
    this.#silentTicks = 0;
  }

  stop(): void {
    this.#cancel?.();
  }

  #arm(): void {
    const tick = Math.max(this.#decoder.heartbeat!, LEAST_PATIENCE_MS / MISSED_HEARTBEATS);
    this.#cancel = afterUnseen(tick, () => {
      this.#cancel = undefined;
      if (!this.#waiting) return;
      if (++this.#silentTicks <= MISSED_HEARTBEATS) return this.#arm();
      this.#sink.stop(incomplete("the server stopped sending heartbeats"));
    });
  }
}
