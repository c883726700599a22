import { errorFromGo, errorFromGoMessage } from "../encoding/error_json.ts";
import { withoutSecrets } from "../protocol/address.ts";
import { plainDecoder, type PlainFormat } from "../protocol/kubo/plain_decoder.ts";
import { pump } from "../protocol/pump.ts";
import { CommandError, type ErrorKind, protocolError } from "../stream/error.ts";
import { type Head, isMediaType } from "../stream/events.ts";
import { concat } from "../util/bytes.ts";
import { mediaTypeOf, quote } from "../util/words.ts";
import { type Call, LONGEST_QUERY, type WireResponse } from "./wire.ts";

/** How much of an error page is read. */
const ERROR_BODY_BYTES = 1024 * 1024;

/** Sends an answer that has no frames into its call's sink. `target` is what it answers. */
export async function readPlainAnswer(
  { sink, wire: { limits } }: Call,
  { response, target }: { response: WireResponse; target: string },
): Promise<void> {
  if (target.length > LONGEST_QUERY && refusesUnread(response)) {
    throw tooLong(response.status, target.length);
  }
  if (response.status !== 200) throw await sink.stopper.race(earlyError(response));

  const format = formatOf(response);
  await sink.copy([{ type: "head", head: headOf(response, format) }]);
  const lateError = (): CommandError | undefined => {
    const message = response.trailer?.("x-stream-error") || response.header("x-stream-error");
    return message ? errorFromGoMessage(message) : undefined;
  };
  const decoder = await plainDecoder(format, { limits, lateError });
  await pump(sink, { body: response.body, decoder });
}

/** Whether an answer is how servers and proxies refuse a long URL. Deno's has no body. */
function refusesUnread({ status, header }: WireResponse): boolean {
  return status === 414 || status === 431 || (status === 400 && !header("content-type"));
}

function tooLong(status: number, length: number): CommandError {
  return new CommandError(
    `the server answered ${status} to a URL of ${length} bytes, which may be too long for it: send the arguments on stdin, or in several calls`,
    { kind: "client", code: "ERR_HTTP_STATUS", details: { status } },
  );
}

function formatOf(response: WireResponse): PlainFormat {
  const type = mediaTypeOf(response.header("content-type"));
  if (response.header("x-stream-output")) return "bytes";
  if (type === "application/json") return "json";
  if (type === "application/xml") return "xml";
  // Go marks no single value, so its text encodings come with neither header.
  if (response.header("x-chunked-output") || response.header("trailer")) return "bytes";
  throw protocolError(`the answer, of type ${quote(type)}, is not from a command server`);
}

function headOf(response: WireResponse, format: PlainFormat): Head {
  const head: Head = format === "bytes" ? { bytes: true } : {};
  const length = response.header("x-content-length");
  const contentType = response.header("content-type");
  if (length && /^\d{1,15}$/.test(length)) head.length = Number(length);
  if (head.bytes && isMediaType(contentType)) head.contentType = contentType;
  return head;
}

const KIND_BY_STATUS = new Map<number, ErrorKind>([
  [400, "client"],
  [401, "forbidden"],
  [403, "forbidden"],
  [404, "client"],
  [429, "rate-limited"],
]);

/** The error in an answer that is not a 200: ours, Go's or a proxy's. */
export async function earlyError(response: WireResponse): Promise<CommandError> {
  const { status } = response;
  const type = mediaTypeOf(response.header("content-type"));
  const text = type === "application/json" || type === "text/plain" ? await readText(response) : "";
  const code = status === 404 ? "ERR_UNKNOWN_COMMAND" : undefined;
  try {
    const error = errorFromGo(JSON.parse(text));
    if (error) return new CommandError(error.message, { kind: error.kind, code });
  } catch {
    // Not JSON, so the status must speak.
  }
  const kind = KIND_BY_STATUS.get(status) ?? "transport";
  const details = { status };
  // Go sends its parse errors as plain text.
  if (status === 400 && type === "text/plain" && text) {
    return new CommandError(text.slice(0, 1000), { kind, details });
  }
  const { STATUS_TEXT } = await import("@std/http/status");
  const reason: string | undefined = (STATUS_TEXT as Record<number, string>)[status];
  let message = `the server answered ${status}${reason ? ` ${reason}` : ""}`;
  if (status >= 300 && status < 400) {
    const location = withoutSecrets(response.header("location") ?? "");
    message += `, a redirect${location ? ` to ${quote(location)}` : ""}, which is not followed`;
  } else if (text) message += `: ${quote(text.split("\n", 1)[0]!)}`;
  return new CommandError(message, { kind, code: code ?? "ERR_HTTP_STATUS", details });
}

async function readText({ body }: WireResponse): Promise<string> {
  const chunks: Uint8Array[] = [];
  try {
    for (let size = 0; size < ERROR_BODY_BYTES;) {
      const result = await body.next();
      if (result.done) break;
      chunks.push(result.value);
      size += result.value.length;
      // Our server keeps the body open after its one line, while it discards the upload.
      if (result.value.at(-1) === 10 && result.value.at(-2) === 125) break;
    }
  } catch {
    // The status is the news, and what came of the body may add to it.
  }
  return new TextDecoder().decode(concat(chunks)).trim();
}
