import type { CommandError } from "./error.ts";

/** Tells a producer to stop: by a signal, and by failing what it waits for. */
export class Stopper {
  #reason: CommandError | undefined;
  #controller: AbortController | undefined;
  /** Not a `Set`: under this churn V8 keeps each of its old tables until a full collection. */
  #waiting: ((reason: CommandError) => void)[] | undefined;

  /** Why the producer was told to stop, if it was. */
  get reason(): CommandError | undefined {
    return this.#reason;
  }

  /** The signal, made on first use, because most short calls never look. */
  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      if (this.#reason) this.#controller.abort(this.#reason);
    }
    return this.#controller.signal;
  }

  /** Whether anybody has taken the signal, and so may be waiting for it. */
  get watched(): boolean {
    return this.#controller !== undefined;
  }

  /** Fires, once. */
  fire(reason: CommandError): void {
    if (this.#reason) return;
    this.#reason = reason;
    this.#controller?.abort(reason);
    for (const reject of this.#waiting ?? []) reject(reason);
    this.#waiting = undefined;
  }

  /**
   * Settles as `work` does, or rejects when told to stop. `Promise.race` with
   * one long-lived promise would leak a reaction for each use.
   */
  race<T>(work: PromiseLike<T> | T): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#reason) reject(this.#reason);
      else if (this.#waiting) this.#waiting.push(reject);
      else this.#waiting = [reject];
      Promise.resolve(work).then((value) => {
        this.#forget(reject);
        resolve(value);
      }, (error) => {
        this.#forget(reject);
        reject(error);
      });
    });
  }

  #forget(reject: (reason: CommandError) => void): void {
    const waiting = this.#waiting;
    const at = waiting?.lastIndexOf(reject) ?? -1;
    if (at < 0) return;
    waiting![at] = waiting!.at(-1)!;
    waiting!.pop();
  }
}
