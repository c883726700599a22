/** Calls to a server that does not know the mark. */
import { escapeText } from "../files/escape.ts";
import { FIRST_MARK } from "../protocol/abilities.ts";
import { FRAMED } from "../protocol/frames/protocol.ts";
import { builtInNameIn, formatQuery, parametersOf } from "../protocol/query.ts";
import { clientError, CommandError } from "../stream/error.ts";
import { mediaTypeOf } from "../util/words.ts";
import { belongsInBody, type Call, type OlderServer, type WireResponse } from "./wire.ts";
import { check, withRetryAfter } from "./wire_check.ts";

/** Past this many, with `encoding` and `timeout`, Go drops the whole query and runs the command. */
const GO_PARAMETERS = 10_000;

/** Makes a call, and returns true, if its server is known or found to be an older one. */
export async function callIfOlder(call: Call): Promise<boolean> {
  const known = call.wire.older.get(call.path);
  const server = known && known.until > Date.now()
    ? known.server
    : (call.request.upload || known) && await check(call);
  if (server) await callOlder(call, server);
  return Boolean(server);
}

/** An answer that ended in an error. */
export interface Failure {
  error: unknown;
  response: WireResponse;
  /** Whether the request had its query in the body. */
  long: boolean;
  /** Whether the request had the mark, and the answer no seals. */
  perhapsOlder: boolean;
}

/** Makes a call again if it was refused only for its mark, and else throws why it failed. */
export async function afterFailure(call: Call, failure: Failure): Promise<void> {
  const { response, long } = failure;
  const error = withRetryAfter(failure.error, response);
  if (!failure.perhapsOlder) throw error;
  const { kind, code, message } = CommandError.from(error);
  const type = mediaTypeOf(response.header("content-type"));
  // A socket has no status. Nor is a refusal that a proxy has rewritten in the server's own words.
  const refused = response.status === 400 || (response.status === 200 && type === FRAMED);
  if (!refused || kind !== "client" || code === "ERR_UNKNOWN_COMMAND" || !call.sink.open) {
    throw error;
  }
  const { upload, byName, cursor, resumed, timeout } = call.request;
  // Only the mark can be at fault, or a name that goes with it, or what Go did not see in the body.
  const forTheMark = message.includes("encoding") || code === "ERR_HTTP_STATUS" || long || byName ||
    resumed || cursor !== undefined || (timeout !== undefined && message.includes(".timeout"));
  if (!forTheMark && (call.wire.current || call.request.path.length === 0)) throw error;
  const server = await check(call);
  if (!server || !forTheMark) throw error;
  if (upload) {
    throw clientError("the daemon has been replaced by an older one: make the call again");
  }
  await callOlder(call, server);
}

/** Makes a call as the first version did. The server is known to have its command. */
async function callOlder(call: Call, server: OlderServer): Promise<void> {
  const { request, wire } = call;
  const { byName, cursor, resumed, encoding = "json" } = request;
  if (cursor !== undefined || resumed) {
    throw clientError("the daemon cannot go on from a cursor: it is older than this client");
  }
  const clash = (byName || request.route) && builtInNameIn(request.options);
  if (clash && clash !== "cursor") {
    throw clientError(
      `the daemon would take the option "${clash}" for a setting of the call: it is older than this client`,
    );
  }
  const parameters = parametersOf(request, false);
  const query = formatQuery(parameters);
  if (server !== "cmdstream" && byName) {
    throw clientError(
      "only a cmdstream server takes a client with no tree: use createClient or createUntypedClient",
    );
  }
  if (
    server !== "cmdstream" &&
    parameters.reduce((n, [, texts]) => n + texts.length, 1) > GO_PARAMETERS
  ) {
    throw clientError(
      `a go-ipfs-cmds server takes at most ${GO_PARAMETERS} query parameters: send the arguments on stdin, or in several calls`,
    );
  }
  const secret = Object.keys(request.options).find((name) => request.route?.options[name]?.secret);
  if (secret && server === "unknown") {
    throw clientError(
      `cannot send the secret option "${secret}": it would be in the URL, and the server answers neither as cmdstream nor as go-ipfs-cmds does`,
    );
  }
  const long = server === "cmdstream" && belongsInBody(request, query);
  const mark = long || byName ? `encoding=${FIRST_MARK}&enc` : "encoding";
  await call.exchange({
    encoding: `${mark}=${escapeText(encoding)}`,
    query,
    long,
    accept: wire.framed ? `${FRAMED}, application/json` : undefined,
    marked: false,
  });
}
