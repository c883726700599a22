/** Ways to make calls and to see how they end. */
import { assertMatch } from "@std/assert";
import { destinationOf } from "../../lib/client/connect_options.ts";
import { sendWithHttp1 } from "../../lib/client/http1/send.ts";
import { executorOver, onFirstCall, withFallback } from "../../lib/client/remote.ts";
import { remoteOver } from "../../lib/client/wire_call.ts";
import { network } from "../../lib/host/node/connect.ts";
import { parseAddress } from "../../lib/protocol/address.ts";
import {
  type Command,
  CommandError,
  type CommandResponse,
  createClient,
  createUntypedClient,
  type Executor,
  httpExecutor,
  type HttpOptions,
} from "../../mod.ts";
import { until } from "../support/process.ts";
import { type Transport, TRANSPORTS } from "../support/transports.ts";
import probe from "../fixtures/probe.ts";

export const REMOTE = TRANSPORTS.filter(({ dialect }) => dialect !== "local");

/** What `httpExecutor` builds on Node and Bun. */
function nodeExecutor(address: string, options: HttpOptions = {}): Executor {
  const { to, settings } = destinationOf(parseAddress(address), { options, direct: true });
  const usual = executorOver(
    onFirstCall(async () => remoteOver(await sendWithHttp1({ ...to, network }), settings)),
  );
  return options.fallback ? withFallback(usual, options.fallback) : usual;
}

/** The ways in which the client sends a request. */
export const SENDERS: [name: string, connect: typeof nodeExecutor][] = [
  ["Deno's sockets", httpExecutor],
  ["node:net", nodeExecutor],
  ["fetch", (address, options) => httpExecutor(address, { ...options, fetch })],
];

/** Registers a test for each transport. */
export function testEach(
  transports: Transport[],
  name: string,
  body: (transport: Transport) => Promise<void>,
) {
  for (const each of transports) Deno.test(`${name}: ${each.name}`, () => bounded(body(each)));
}

/** Turns a hang into a failure. The bound is generous: no test times anything. */
export async function bounded<T>(work: PromiseLike<T>, what = "the test"): Promise<T> {
  const { promise, reject } = Promise.withResolvers<never>();
  const timer = setTimeout(() => reject(new Error(`${what} hangs`)), 120_000);
  try {
    return await Promise.race([work, promise]);
  } finally {
    clearTimeout(timer);
  }
}

/** Opens a transport, and gives an untyped client for it. */
export async function open(
  transport: Transport,
  tree: Command,
  options?: Parameters<Transport["open"]>[1],
) {
  const link = await transport.open(tree, options);
  return { ...link, call: createUntypedClient(link.executor) };
}

/** Reads a response to its end, and keeps the error. */
export async function settle<T>(response: AsyncIterable<T>) {
  const values: T[] = [];
  try {
    for await (const value of response) values.push(value);
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    return { values, error };
  }
  return { values, error: undefined };
}

/** The error of a call that must fail. */
export async function failure(response: CommandResponse, pattern = /./): Promise<CommandError> {
  const { error } = await bounded(settle(response), "the call");
  if (!error) throw new Error("the call passed for a success");
  assertMatch(error.message, pattern);
  return error;
}

/** Waits until the probe runs so many other calls. By default, in this process. */
export async function untilActive(count: number, executor?: Executor) {
  const client = createClient(probe, executor ?? {});
  await until(async () => await client.active().one() === count, `${count} active calls`);
}

/** Resolves when a signal has fired. */
export function aborted(signal: AbortSignal): Promise<void> {
  if (signal.aborted) return Promise.resolve();
  return new Promise((resolve) => signal.addEventListener("abort", () => resolve()));
}

export const MIB = 1024 * 1024;

/** A file of zeros, with no length that a server could know beforehand. */
export function zeros(mebibytes: number) {
  const block = new Uint8Array(MIB);
  return { path: "zeros", body: ReadableStream.from(Array(mebibytes).fill(block)) };
}
