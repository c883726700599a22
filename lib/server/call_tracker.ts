import { CLEANUP_MS } from "../execute/deadline.ts";
import { clientError, type CommandError, shuttingDown } from "../stream/error.ts";
import { type Limits, overLimit } from "../stream/limits.ts";
import type { CallControl } from "../stream/views.ts";
import { atMost, type Deferred, deferred } from "../util/turn.ts";

/** How many call ids are remembered. A resend comes at once. */
const REMEMBERED_IDS = 20_000;

/** The calls that a server has in flight. */
export class CallTracker {
  #limits: Limits;
  /** Not a `Set`: under this churn V8 keeps what was deleted alive until a full collection. */
  #open: { channel: CallControl; index: number }[] = [];
  #running = 0;
  #ids = new Set<string>();
  #olderIds = new Set<string>();
  #closing = false;
  #signals = new WeakMap<CallControl, AbortController>();
  #idle: Deferred<void> | undefined;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /**
   * Lets a call in, or throws. Its place is free again when it ends, even if its
   * command never returns.
   */
  admit(channel: CallControl, id: string | null): void {
    if (this.#closing) throw shuttingDown();
    if (this.#open.length >= this.#limits.calls) throw overLimit(this.#limits, "calls");
    if (id) this.#remember(id.slice(0, 64));
    const place = { channel, index: this.#open.length };
    this.#open.push(place);
    channel.onEnd(() => {
      const last = this.#open.pop()!;
      if (last !== place) this.#open[last.index = place.index] = last;
    });
  }

  /** Why no call is let in any more, once a shutdown has begun. */
  get refusal(): CommandError | undefined {
    return this.#closing ? shuttingDown() : undefined;
  }

  /** A signal for one call, which fires when a shutdown begins. */
  closingFor(channel: CallControl): AbortSignal {
    if (this.#closing) return AbortSignal.abort(shuttingDown());
    const controller = new AbortController();
    this.#signals.set(channel, controller);
    return controller.signal;
  }

  /** Has a shutdown wait until {@linkcode leave} is called. */
  enter(): void {
    this.#running++;
  }

  leave(): void {
    if (--this.#running === 0) this.#idle?.resolve();
  }

  /** Refuses new calls, waits for the others, and stops those that are left. */
  async shutdown(grace: number): Promise<void> {
    this.#closing = true;
    for (const { channel } of [...this.#open]) this.#signals.get(channel)?.abort(shuttingDown());
    if (this.#running === 0) return;
    const { promise: idle } = this.#idle ??= deferred();
    await atMost(grace, idle);
    for (const { channel } of [...this.#open]) channel.stop(shuttingDown());
    await atMost(CLEANUP_MS, idle);
  }

  #remember(id: string): void {
    if (this.#ids.has(id) || this.#olderIds.has(id)) {
      throw clientError(
        "the connection was lost after the command began, and it is not run twice",
        "ERR_RESENT",
      );
    }
    if (this.#ids.size >= REMEMBERED_IDS) [this.#olderIds, this.#ids] = [this.#ids, new Set()];
    this.#ids.add(id);
  }
}
