import type { ArrivingCall, EndedCall, Extension } from "../execute/extension.ts";
import type { Channel } from "../stream/channel.ts";
import { CommandError, misuse } from "../stream/error.ts";
import { deferred } from "../util/turn.ts";
import type { IncomingCall } from "./incoming.ts";
import type { Plan } from "./plan.ts";

/** A call on its way through a server. What is learnt of it is added. */
export interface Passage {
  readonly call: Pick<IncomingCall, "from"> & { request: { headers: Headers } };
  readonly channel: Channel;
  path?: readonly string[];
  identity?: string;
}

/** A transport's headers may only look like a `Headers`, so a hook that asks gets a real one. */
class Arriving implements ArrivingCall {
  #given: Headers;
  #headers: Headers | undefined;

  constructor(given: Headers) {
    this.#given = given;
  }

  get headers(): Headers {
    return this.#headers ??= new Headers(this.#given);
  }
}

/** The hooks that see every call. One that fails is logged, and the call goes on. */
export class Watchers {
  #plan: Plan;
  #around: Extension[];
  #atEnd: Pick<Extension, "onCallEnd">[];

  /** The watchers of a server, if it has any. */
  static of(plan: Plan): Watchers | undefined {
    const watchers = new Watchers(plan);
    return watchers.#around.length + watchers.#atEnd.length > 0 ? watchers : undefined;
  }

  private constructor(plan: Plan) {
    const { extensions = [] } = plan.options;
    this.#plan = plan;
    this.#around = extensions.filter((each) => each.aroundCall);
    this.#atEnd = [...extensions, plan.options].filter((each) => each.onCallEnd);
  }

  /** Calls `start` once, at once, inside the hooks, and tells them when the call has ended. */
  watch(passage: Passage, start: () => void): void {
    const ended = this.#ending(passage);
    const arriving = new Arriving(passage.call.request.headers);
    const enter = (depth: number): void => {
      const extension = this.#around[depth];
      if (!extension) return start();
      let entered = false;
      const proceed = (): Promise<EndedCall> => {
        if (!entered) {
          entered = true;
          enter(depth + 1);
        }
        return ended;
      };
      this.#safely(() => {
        const result = extension.aroundCall!(arriving, proceed);
        if (!entered) throw misuse("an extension's aroundCall did not call proceed at once");
        return result;
      });
      proceed();
    };
    enter(0);
  }

  #ending(passage: Passage): Promise<EndedCall> {
    const { channel, call } = passage;
    const startTime = Date.now();
    const began = performance.now();
    // A connection that has closed no longer tells.
    const address = call.from?.peer.address;
    const { promise, resolve } = deferred<EndedCall>();
    channel.onEnd(() => {
      const { end: { error, exitCode = 0 }, reports: nonFatalErrors } = channel.ending!;
      const { path, identity } = passage;
      const duration = performance.now() - began;
      resolve({ path, identity, address, startTime, duration, error, nonFatalErrors, exitCode });
    });
    promise.then((ended) => {
      for (const each of this.#atEnd) this.#safely(() => each.onCallEnd!(ended));
    });
    return promise;
  }

  #safely(hook: () => unknown): void {
    const log = (error: unknown): void => this.#plan.log(CommandError.from(error));
    try {
      const result = hook();
      if (result instanceof Promise) result.catch(log);
    } catch (error) {
      log(error);
    }
  }
}
