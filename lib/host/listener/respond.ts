import type { IncomingMessage, ServerResponse } from "node:http";
import type { Puller } from "../../util/iterate.ts";
import { ignore } from "../../util/turn.ts";
import type { Reply, Site } from "../listen_types.ts";
import { isStreamed, toReply } from "../listen_web.ts";
import { hasBody } from "./body.ts";
import { NodeRequest } from "./request.ts";

/** How long the rest of a request is discarded after its reply: in all, and with nothing coming. */
const LINGER_MS = 30_000;
const LINGER_IDLE_MS = 2_000;
/** A body up to this size leaves in one write with the head. */
const SMALL_BODY = 16 * 1024;
/** What middleware has put in these is kept. */
const LISTS = ["vary", "set-cookie"];

/** One request to a `node:http` server, and its response. */
export interface Pair {
  message: IncomingMessage;
  response: ServerResponse;
  /** The path and the query, if they are not the message's. */
  target?: string;
}

/** Answers a request to a `node:http` server. */
export function respond(site: Site, pair: Pair): void {
  const { message, response } = pair;
  const request = new NodeRequest(message, pair);
  site.answer(request).then((answer) => {
    const reply = toReply(answer);
    const { body } = reply;
    try {
      writeHead(reply, pair);
    } catch (error) {
      if (isStreamed(body)) body.release();
      console.error(error);
      return void response.destroy();
    }
    if (isStreamed(body)) return stream(body, { ...pair, request });
    if (!isArriving(message) && (body?.length ?? 0) <= SMALL_BODY) return void response.end(body);
    response.write(body ?? "");
    return finish({ ...pair, request });
  });
}

function writeHead({ status, headers, body }: Reply, { message, response }: Pair): void {
  if (!isStreamed(body) && status !== 204 && status !== 304 && message.method !== "HEAD") {
    const length = typeof body === "string" ? byteLength(body) : body?.length ?? 0;
    headers["content-length"] ??= String(length);
  }
  for (const name of LISTS) {
    const earlier = headers[name] && response.getHeader(name);
    if (earlier) headers[name] = [earlier, headers[name]!].flat().map(String);
  }
  response.writeHead(status, headers);
}

let buffers: typeof import("node:buffer") | undefined;

function byteLength(text: string): number {
  return (buffers ??= process.getBuiltinModule("node:buffer")).Buffer.byteLength(text);
}

function isArriving(message: IncomingMessage): boolean {
  return !message.complete && hasBody(message);
}

type Exchange = Pair & { request: NodeRequest };

async function stream(body: Puller<Uint8Array>, exchange: Exchange): Promise<void> {
  const { message, response } = exchange;
  let open = true;
  let wake = ignore;
  const leave = (): void => {
    open = false;
    body.release();
    wake();
  };
  if (response.destroyed || message.socket.destroyed) return leave();
  if (message.method === "HEAD") leave();
  response.on("close", leave).on("drain", () => wake()).flushHeaders();
  let failed = false;
  try {
    while (open) {
      const { done, value } = await body.next();
      if (done || !open) break;
      // What has come together leaves in one system call.
      let room = response.write(value);
      for (const chunk of body.atHand?.() ?? []) room = response.write(chunk);
      if (!room) await new Promise<void>((resolve) => wake = resolve);
    }
  } catch (error) {
    failed = true;
    // A string is a cut that was meant.
    if (open && typeof error !== "string") console.error(error);
  }
  response.off("close", leave);
  await (failed ? cut(exchange) : finish(exchange));
}

/** Resolves when all that was written has left, or never will. */
function flushed(response: ServerResponse): Promise<unknown> | undefined {
  if (response.destroyed || !(response.writableLength > 0)) return;
  return new Promise((resolve) => response.once("close", resolve).write("", resolve));
}

/** It ends last of all, since Node may close the connection of a response that has ended. */
async function finish({ message, response, request }: Exchange): Promise<void> {
  request.release();
  const whole = !isArriving(message) || response.destroyed ? undefined : discard(message);
  await flushed(response);
  // Without a length, the client waits for the end before it stops sending.
  if (whole && !response.chunkedEncoding) await whole;
  response.end();
  message.resume();
  if (await whole === false) message.socket.destroy();
}

/**
 * Throws away the rest of a request, for a bounded time, and says whether it came to its end.
 * Closing a connection with data unread resets it, and the client would lose its answer.
 */
function discard(message: IncomingMessage): Promise<boolean> {
  return new Promise((resolve) => {
    const stop = (): void => {
      clearTimeout(idle);
      clearTimeout(overall);
      message.off("data", onData).socket.off("close", stop);
      resolve(message.complete);
    };
    const onData = (): void => {
      clearTimeout(idle);
      idle = setTimeout(stop, LINGER_IDLE_MS);
    };
    let idle = setTimeout(stop, LINGER_IDLE_MS);
    const overall = setTimeout(stop, LINGER_MS);
    message.on("data", onData).once("end", stop).resume().socket.once("close", stop);
  });
}

async function cut({ message, response }: Exchange): Promise<void> {
  await flushed(response);
  try {
    // With no chunks, a plain close is how a body ends well.
    if (message.httpVersion === "1.0") message.socket.resetAndDestroy();
  } catch {
    // Only TCP can be reset.
  }
  response.destroy();
}
