/** A call to a server, over any transport. What only some calls need is loaded by those. */
import type { CommandRequest } from "../command/request.ts";
import { ambient } from "../execute/extension.ts";
import { escapeText } from "../files/escape.ts";
import { formatOffer, MARK } from "../protocol/abilities.ts";
import { pump } from "../protocol/pump.ts";
import { digestOfCall, formatQuery, LONG_CALL, parametersOf } from "../protocol/query.ts";
import { canceled, clientError, CommandError } from "../stream/error.ts";
import type { BatchSource } from "../stream/events.ts";
import { DEFAULT_LIMITS, overLimit } from "../stream/limits.ts";
import { Inbox } from "./inbox.ts";
import { headersOf, type Remote } from "./remote.ts";
import type { Unpooled, WireSettings } from "./remote_options.ts";
import {
  belongsInBody,
  type Call,
  decoderFor,
  DoneSignal,
  type Send,
  type Spelling,
  type Wire,
  type WireRequest,
  type WireResponse,
} from "./wire.ts";

/** The remote behind every transport that leaves the process. */
export function remoteOver(send: Send, settings: WireSettings): Remote {
  const { limits = DEFAULT_LIMITS, framed = true, resume = {}, onFailure } = settings;
  const wire: Wire = { ...settings, send, limits, framed, current: false, older: new Map() };
  const once: Remote["execute"] = (request, sink) => {
    const called = call(wire, { request, sink });
    if (onFailure) called.catch(onFailure);
    return called;
  };

  /** Watches a call for a sign that it is resumable, and only then loads the code for that. */
  const watch: Remote["execute"] = async (request, sink) => {
    const startTime = performance.now();
    let latest: Inbox;
    // Each attempt has an inbox of its own, since it can be stopped while the call goes on.
    const attempt = (request: CommandRequest): BatchSource => {
      if (!sink.open) throw sink.stopper.reason ?? canceled();
      const inbox = latest = new Inbox();
      once(request, inbox).then(
        () => inbox.settle(),
        (error) => inbox.settle(CommandError.from(error)),
      );
      return inbox;
    };
    const source = attempt(request);
    sink.onEnd(() => latest.open && latest.stop(sink.stopper.reason ?? canceled()));
    const known = request.route || request.cursor !== undefined;
    for (;;) {
      const batch = known ? [] : await source.read();
      if (known || batch.some((event) => event.type === "head" && event.head.resumable)) {
        // Not at the first cut: a page could not fetch it then.
        const { follow } = await import("./resume/follow.ts");
        const options = resume || {};
        return await follow(sink, { request, options, startTime, attempt, source, batch });
      }
      if (!await sink.copy(batch)) return;
    }
  };
  return {
    execute: (request, sink) =>
      (resume && framed && (!request.route || request.route.command.resumable) ? watch : once)(
        request,
        sink,
      ),
  };
}

/** Sends a call with the mark, which a server either knows or refuses with nothing run. */
async function call(wire: Wire, { request, sink }: Pick<Call, "request" | "sink">): Promise<void> {
  const { limits } = wire;
  const { route, path, args, options, upload, encoding } = request;
  const signature = wire.sign && { authorization: await wire.sign() };
  const headers = {
    ...ambient.headers?.(),
    ...wire.headers,
    ...signature,
    ...headersOf(request.headers),
  };
  let escaped = "";
  for (const name of path) escaped += `/${escapeText(name)}`;
  const call: Call = { wire, request, sink, headers, path: escaped, exchange };
  if (route?.localOnly) {
    throw clientError(`"${path.join(" ")}" runs only locally, and cannot be sent to a daemon`);
  }
  let count = args.length;
  for (const name in options) count += options[name]!.length;
  if (count > limits.argumentCount) throw overLimit(limits, "argumentCount");
  const parameters = parametersOf(request, true);
  const query = formatQuery(parameters);
  if (query.length > limits.querySize) throw overLimit(limits, "querySize");

  // An upload can be read only once, so it cannot be spent on a refusal.
  if (!wire.current && (upload || wire.older.size > 0)) {
    if (await (await import("./wire_older.ts")).callIfOlder(call)) return;
  }
  const mark = encoding === undefined ? MARK : `${MARK}.${encoding}`;
  const digest = digestOfCall(path.join("/"), {
    parameters: [["encoding", [mark]], ...parameters],
    upload: Boolean(upload),
  });
  await call.exchange({
    encoding: `encoding=${encoding === undefined ? mark : escapeText(mark)}`,
    query,
    // A runtime that traces records the whole URL.
    long: belongsInBody(request, query) || (query !== "" && "traceparent" in headers),
    accept: formatOffer(digest, {
      framed: wire.framed,
      pieces: encoding !== undefined && route?.command.resumable,
    }),
    marked: true,
  });
}

async function exchange(this: Call, spelling: Spelling): Promise<void> {
  const { wire, sink, request } = this;
  const { encoding, query, long, accept, marked } = spelling;
  const headers: Record<string, string> = { ...this.headers };
  if (accept) headers.accept = accept;
  if (long) headers["content-type"] = LONG_CALL;
  const signal = new DoneSignal();
  const outgoing: WireRequest = {
    target: `${this.path || "/"}?${encoding}${long || !query ? "" : `&${query}`}`,
    headers,
    body: long ? { prelude: `${query}\n` } : undefined,
    unpooled: (request as Unpooled).unpooled,
    signal,
    fail: (error) => sink.stop(CommandError.from(error)),
  };
  const upload = request.upload &&
    (await import("./wire_upload.ts")).addUpload(outgoing, { call: this, sealed: marked });
  let response: WireResponse | undefined, decoder;
  try {
    if (!sink.open) throw sink.stopper.reason ?? canceled();
    const sending = wire.send(outgoing);
    response = sending instanceof Promise ? await sink.stopper.race(sending) : sending;
    upload?.hear();
    decoder = decoderFor(response, { limits: wire.limits, upload });
    if (decoder) await pump(sink, { body: response.body, decoder });
    else {
      const { readPlainAnswer } = await import("./wire_plain_answer.ts").catch((cause) => {
        throw unread(response!, cause);
      });
      await readPlainAnswer(this, { response, target: outgoing.target });
    }
  } catch (error) {
    signal.abort();
    const sealed = decoder?.sealed;
    if (!response || (sealed && !response.header("retry-after"))) throw error;
    const { afterFailure } = await import("./wire_older.ts").catch(() => Promise.reject(error));
    await afterFailure(this, { error, response, long, perhapsOlder: marked && !sealed });
  } finally {
    signal.abort();
    if (decoder?.sealed) wire.current = true;
  }
}

/** A page whose server is down may get a proxy's answer, and not the code that would read it. */
function unread({ status }: WireResponse, cause: unknown): CommandError {
  return new CommandError(`the server answered ${status}, with no frames`, {
    kind: "transport",
    code: "ERR_HTTP_STATUS",
    details: { status },
    cause,
  });
}
