/** What `fetch` can do and say outside a browser. */
import { notConnected, unreachable } from "../protocol/connection_errors.ts";
import { unshared } from "../stream/chunks.ts";
import { CommandError } from "../stream/error.ts";
import { utf8 } from "../util/bytes.ts";
import { pull, streamOf } from "../util/iterate.ts";
import { noAnswer, type WireRequest } from "./wire.ts";

/** `fetch` resends a request when a reused connection dies, unless its body is a stream. */
export async function streamedBody(request: WireRequest, onRead: () => void): Promise<BodyInit> {
  const { body } = request;
  const chunks = body?.entries
    ? (await import("./wire_body.ts")).bodyChunks(request)
    : pull(body ? [utf8(body.prelude)] : []);
  return streamOf({
    release: chunks.release,
    async next(): Promise<IteratorResult<Uint8Array, unknown>> {
      onRead();
      const result = await chunks.next();
      // Small files share a buffer, even with other calls, and an application's `fetch` may transfer it.
      return result.done ? result : { value: unshared(result.value) };
    },
  });
}

/** How runtimes say that a request never left. */
const NOT_SENT = /ENOTFOUND|EAI_AGAIN|dns error|connect E[A-Z]+|connect error|certificate/;

/** The error for why a fetch failed. `touched` is whether it read any of an upload. */
export function failureOf(
  cause: Error,
  { origin, touched }: { origin: string; touched: boolean },
): CommandError {
  if (!/ECONNREFUSED|Connection ?refused/i.test(cause.message)) {
    return NOT_SENT.test(cause.message) ? notConnected(origin, { cause }) : noAnswer(cause);
  }
  const refused = unreachable(origin, { cause });
  // Without the code no fallback runs, for it would get an upload that has lost its start.
  return touched ? new CommandError(refused.message, { kind: "transport", cause }) : refused;
}
