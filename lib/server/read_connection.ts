import { NamedHeaders } from "../host/listen_headers.ts";
import { isStreamed } from "../host/listen_web.ts";
import type { Medium } from "../protocol/socket/carrier.ts";
import type { Lane } from "../protocol/socket/lane.ts";
import { Multiplexer } from "../protocol/socket/multiplexer.ts";
import { malformedOpening, type Opening } from "../protocol/socket/opening.ts";
import { CommandError } from "../stream/error.ts";
import type { Stoppable } from "../stream/views.ts";
import { toBytes } from "../util/bytes.ts";
import { ignore } from "../util/turn.ts";
import type { IncomingCall } from "./incoming.ts";
import { pathIn } from "./plan.ts";
import { clientGone } from "./responder.ts";
import type { Service } from "./service.ts";

/** Answers the calls on a connection. It resolves when that has ended, and never rejects. */
export function serveOn(
  service: Service,
  medium: Medium,
  { signal, from }: { signal?: AbortSignal; from?: IncomingCall["from"] },
): Promise<void> {
  const multiplexer = new Multiplexer(medium, {
    limits: service.host.limits,
    onOpen: (lane, opening) => answer(service, { lane, opening, from }),
  });
  const close = (): void => multiplexer.close(new Error("the server closed it"));
  signal?.addEventListener("abort", close);
  if (signal?.aborted) close();
  return multiplexer.closed.finally(() => signal?.removeEventListener("abort", close));
}

async function answer(
  service: Service,
  { lane, opening, from }: {
    lane: Lane;
    opening: Opening | CommandError;
    from: IncomingCall["from"];
  },
): Promise<void> {
  service.calls.enter();
  const { body } = await service.reply(new LaneCall(lane, { opening, from }));
  if (isStreamed(body)) {
    const release = (): void => void body.release();
    lane.onBreak = release;
    if (lane.broken) body.release();
    await lane.send(body).catch(ignore);
  } else {
    lane.onBreak = undefined;
    // A short answer, its finish and its reset then leave in one write.
    const sending = lane.sendWhole(toBytes(body ?? ""));
    if (sending) await sending.catch(ignore);
  }
  lane.close();
  service.calls.leave();
}

/** A header that `Headers` would take as it is. */
const PLAIN_NAME = /^[a-z\d-]+$/;
const PLAIN_VALUE = /^(?! )[ -~]*(?<! )$/;

/** Throws if they are not headers. A real `Headers` is made only to judge the unusual. */
function headersIn({ headers }: Opening): Headers {
  if (headers?.constructor !== Object) return new Headers(headers);
  for (const name in headers) {
    const value = headers[name];
    if (typeof value === "string" && PLAIN_NAME.test(name) && PLAIN_VALUE.test(value)) continue;
    return new Headers(headers);
  }
  return new NamedHeaders(headers);
}

class LaneCall implements IncomingCall {
  readonly framed = true;
  readonly duplex = true;
  readonly path: string = "";
  readonly query: string = "";
  readonly request: { headers: Headers; body: Lane };
  readonly from: IncomingCall["from"];
  readonly refusal: CommandError | undefined;

  constructor(
    lane: Lane,
    { opening, from }: { opening: Opening | CommandError; from: IncomingCall["from"] },
  ) {
    this.from = from;
    let headers: Headers | undefined;
    try {
      if (opening instanceof CommandError) this.refusal = opening;
      else {
        const { target } = opening;
        this.path = pathIn(target);
        this.query = target.slice(this.path.length + 1);
        headers = headersIn(opening);
      }
    } catch {
      this.refusal = malformedOpening();
    }
    this.request = { headers: headers ?? new Headers(), body: lane };
  }

  stopWhenGone(call: Stoppable): void {
    const stop = (): void => call.stop(clientGone());
    this.request.body.onBreak = stop;
  }
}
