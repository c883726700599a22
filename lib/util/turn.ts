interface Immediates {
  setImmediate?(callback: () => void): unknown;
  clearImmediate(handle: unknown): void;
}

/**
 * Calls back on the next turn of the event loop, after timers and sockets have
 * had theirs. Returns a function that calls it off.
 */
export function onNextTurn(callback: () => void): () => void {
  // Looked up on use: Deno loads its timers on first touch, which takes 10 ms.
  const host = globalThis as unknown as Immediates;
  if (host.setImmediate) {
    const handle = host.setImmediate(callback);
    return () => host.clearImmediate(handle);
  }
  const handle = setTimeout(callback, 0);
  return () => clearTimeout(handle);
}

/** Ways to wait without timers, which a host lends to a process that may be short-lived. */
export interface Loan {
  onTurn: typeof onNextTurn;
  /** A delay that does not keep the process alive. */
  delay(ms: number): Promise<unknown>;
}

let loan: Loan | undefined;
/** About so many lent turns take as long as loading Deno's timers does. */
let turnsLeft = 100;
/** A process that has waited this long can afford to load them. */
const LENT_MS = 200;

/** Spares this process its timers for as long as that pays. */
export function lend(ways: Loan): void {
  loan = ways;
}

/** Calls back on the next turn by the cheapest means, which may not look at the sockets. */
export function onAnyTurn(callback: () => void): () => void {
  return loan && turnsLeft-- > 0 ? loan.onTurn(callback) : onNextTurn(callback);
}

/** {@linkcode after}, for a long wait during which something else keeps the process alive. */
export function afterUnseen(ms: number, callback: () => void): () => void {
  if (!loan || turnsLeft <= 0 || ms < LENT_MS) return after(ms, callback);
  let cancel: (() => void) | undefined = ignore;
  loan.delay(LENT_MS).then(() => {
    if (!cancel) return;
    turnsLeft = 0;
    cancel = after(ms - LENT_MS, callback);
  });
  return () => cancel = void cancel?.();
}

/** Resolves on the next turn of the event loop. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => onNextTurn(resolve));
}

const LONGEST_TIMER = 2 ** 31 - 1;

/**
 * Calls back after a delay of any length (`setTimeout` fires at once past 24
 * days). Returns a function that calls it off.
 */
export function after(ms: number, callback: () => void): () => void {
  const arm = (left: number): ReturnType<typeof setTimeout> =>
    left > LONGEST_TIMER
      ? setTimeout(() => handle = arm(left - LONGEST_TIMER), LONGEST_TIMER)
      : setTimeout(callback, left);
  let handle = arm(ms);
  return () => clearTimeout(handle);
}

/** Waits for a promise, but no longer than `ms`. */
export async function atMost(ms: number, work: Promise<unknown>): Promise<void> {
  const { promise, resolve } = deferred<void>();
  const cancel = after(ms, resolve);
  await Promise.race([work, promise]).finally(cancel);
}

/** A promise with the functions that settle it. */
export interface Deferred<T> {
  promise: Promise<T>;
  resolve(value: T): void;
  reject(reason: unknown): void;
}

/** `Promise.withResolvers`, which Node 20 lacks. */
export function deferred<T>(): Deferred<T> {
  let resolve!: Deferred<T>["resolve"];
  let reject!: Deferred<T>["reject"];
  const promise = new Promise<T>((...settle) => [resolve, reject] = settle);
  return { promise, resolve, reject };
}

/**
 * Deno loads these globals on first touch, and runs pending microtasks as it does, in the middle
 * of whatever touched them. A server, whose calls begin outside any microtask, loads them first.
 */
export function loadLazyGlobals(): unknown[] {
  loan = undefined;
  return [
    setTimeout,
    (globalThis as unknown as Immediates).setImmediate,
    TransformStream,
    AbortController,
  ];
}

/** For outcomes that are reported elsewhere. */
export function ignore(): void {}
