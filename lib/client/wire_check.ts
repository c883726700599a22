import { CHECK, lacksCommand, MARK } from "../protocol/abilities.ts";
import { FRAMED } from "../protocol/frames/protocol.ts";
import { CommandError, incomplete } from "../stream/error.ts";
import { ignore } from "../util/turn.ts";
import { mediaTypeOf, messageOf } from "../util/words.ts";
import { type Call, decoderFor, DoneSignal, type OlderServer, type WireResponse } from "./wire.ts";

/** How long a check holds. After that, the daemon may have been replaced. */
const BELIEVED_MS = 5000;

/** With the offer, not even a damaged check makes a server look older than it is. */
const ACCEPT = `${FRAMED}; can=proof, application/json`;

/** Asks what the server is, and runs nothing. Throws if it is older, and lacks the command. */
export async function check(
  { wire, path, request, sink, headers }: Call,
): Promise<OlderServer | undefined> {
  const signal = new DoneSignal();
  const ask = async (): Promise<OlderServer | undefined> => {
    const response = await wire.send({
      target: `${path}/${CHECK}?encoding=${MARK}`,
      headers: wire.framed ? { ...headers, accept: ACCEPT } : { ...headers },
      signal,
      fail: ignore,
    });
    const refusal = await refusalIn(response, wire);
    if (refusal === null) return;
    if (refusal?.code === "ERR_UNKNOWN_COMMAND" && request.path.length > 0) {
      throw refusal.message.includes("commands are under") ? refusal : lacksCommand(request.path);
    }
    if (refusal && refusal.kind !== "client") throw withRetryAfter(refusal, response);
    const type = refusal ? mediaTypeOf(response.header("content-type")) : "";
    if (type === FRAMED || type === "application/json") return "cmdstream";
    return type === "text/plain" && response.status === 400 ? "go" : "unknown";
  };
  try {
    const server = await sink.stopper.race(ask());
    wire.current = !server;
    if (server) wire.older.set(path, { server, until: Date.now() + BELIEVED_MS });
    else wire.older.clear();
    return server;
  } finally {
    signal.abort();
  }
}

/** The error in the answer to a check, if it has one. A server that knows the mark gives `null`. */
async function refusalIn(
  response: WireResponse,
  { limits }: Call["wire"],
): Promise<CommandError | null | undefined> {
  const decoder = decoderFor(response, { limits });
  if (!decoder) {
    if (response.status === 200) return;
    return await (await import("./wire_plain_answer.ts")).earlyError(response);
  }
  while (true) {
    const result = await Promise.resolve(response.body.next()).catch((cause) => {
      throw incomplete(`the connection was cut (${messageOf(cause)})`, cause);
    });
    for (const event of result.done ? decoder.end() : decoder.push(result.value)) {
      return decoder.sealed ? null : event.type === "end" ? event.error : undefined;
    }
  }
}

/** Adds to an error's details how many seconds its answer asks the client to wait, if it does. */
export function withRetryAfter(error: unknown, { status, header }: WireResponse): unknown {
  const text = status < 300 ? undefined : header("retry-after")?.trim();
  if (!text || !(error instanceof CommandError)) return error;
  const { message, kind, code, details = {} } = error;
  // A date is on the server's clock. `Date.parse` would find one in "1.5" too.
  const now = Date.parse(header("date") ?? "") || Date.now();
  const date = /^[A-Z][a-z]{2}/.test(text) ? Date.parse(text.replace(/(\d{4})$/, "$1 GMT")) : NaN;
  const retryAfter = /^\d+$/.test(text)
    ? Number(text)
    : Math.max(0, Math.ceil((date - now) / 1000));
  if (Number.isNaN(retryAfter) || details?.constructor !== Object) return error;
  return new CommandError(message, { kind, code, details: { status, retryAfter, ...details } });
}
