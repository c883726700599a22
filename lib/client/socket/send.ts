import { unreachable } from "../../protocol/connection_errors.ts";
import { FRAMED } from "../../protocol/frames/protocol.ts";
import type { Medium } from "../../protocol/socket/carrier.ts";
import type { Lane } from "../../protocol/socket/lane.ts";
import { Multiplexer } from "../../protocol/socket/multiplexer.ts";
import { CommandError } from "../../stream/error.ts";
import type { Limits } from "../../stream/limits.ts";
import { utf8 } from "../../util/bytes.ts";
import { ignore, onNextTurn } from "../../util/turn.ts";
import { messageOf } from "../../util/words.ts";
import type { WireRequest, WireResponse } from "../wire.ts";

const NOTHING = /* @__PURE__ */ new Uint8Array();

/** Why the calls of an executor end when it is closed. */
function closedHere(): Error {
  return new Error("it was closed on this side");
}

/** The error of a call that finds its connection ended, and so does not start. */
function ended(cause: unknown): CommandError {
  if (cause instanceof CommandError) return cause;
  return unreachable("the server", { cause, why: messageOf(cause) });
}

/** An answer on a socket has no headers, and is always in frames. */
function header(name: string): string | undefined {
  return name === "content-type" ? FRAMED : undefined;
}

/** Sends calls over one connection. */
export class SocketSender {
  readonly #multiplexer: Multiplexer;
  /** The lanes of calls that have ended. */
  #done: Lane[] = [];
  #calls = 0;
  #used = false;
  #retired = false;

  constructor(medium: Medium, limits: Limits) {
    this.#multiplexer = new Multiplexer(medium, { limits });
  }

  /** Whether it takes more calls. */
  get usable(): boolean {
    return this.#multiplexer.error === undefined && !this.#retired;
  }

  get closed(): Promise<void> {
    return this.#multiplexer.closed;
  }

  close(): void {
    this.#multiplexer.close(closedHere());
  }

  /** Closes the connection once its calls have ended, unless it has yet to carry one. */
  retire(): void {
    if (!this.#used) return;
    this.#retired = true;
    if (this.#calls === 0) this.close();
  }

  send(request: WireRequest): WireResponse {
    const multiplexer = this.#multiplexer;
    if (multiplexer.error !== undefined) throw ended(multiplexer.error);
    if (this.#done.length > 0) this.#closeLanes();
    const lane = multiplexer.open(request);
    this.#used = true;
    this.#calls++;
    request.signal.addEventListener("abort", () => {
      // The server's own reset is about to come, or else the next call's write can carry ours.
      if (!lane.broken && this.#done.push(lane) === 1) onNextTurn(() => this.#closeLanes());
      if (--this.#calls === 0 && this.#retired) this.close();
    });
    // A failed read has stopped the call, and a broken lane shows in the answer.
    const { body } = request;
    const sending = body?.entries
      ? this.#upload(lane, request)
      : lane.sendWhole(body?.prelude ? utf8(body.prelude) : NOTHING);
    sending?.catch(ignore);
    return { status: 200, header, body: lane };
  }

  async #upload(lane: Lane, request: WireRequest): Promise<void> {
    // The upload stays untouched for a fallback until the connection is known to work.
    const [{ bodyChunks }] = await Promise.all([
      import("../wire_body.ts"),
      this.#multiplexer.opened,
    ]);
    if (!lane.broken) await lane.send(bodyChunks(request));
  }

  #closeLanes(): void {
    for (const lane of this.#done.splice(0)) lane.close();
  }
}
