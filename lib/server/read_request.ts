import type { CommandRequest } from "../command/request.ts";
import type { RouteNode } from "../command/route.ts";
import { MARK } from "../protocol/abilities.ts";
import { damaged } from "../protocol/proof/unsealer.ts";
import { parseQuery, unescapeText } from "../protocol/parse_request.ts";
import { digestOfCall, type Parameters } from "../protocol/query.ts";
import { clientError } from "../stream/error.ts";
import { type Limits, overLimit } from "../stream/limits.ts";
import type { CallControl } from "../stream/views.ts";
import { quote } from "../util/words.ts";
import { readBody } from "./body_reader.ts";
import type { Exchange } from "./exchange.ts";
import type { IncomingCall } from "./incoming.ts";
import { bodyTypeOf, EMPTY_QUERY, readQuery, readUpload, strayBody } from "./read_call.ts";
import { RequestBody } from "./request_body.ts";

/** What it takes to read a request, once its command is known. */
export interface Reading {
  route: RouteNode;
  /** The last segment of the path, if it is an argument. */
  word: string | undefined;
  channel: CallControl;
  exchange: Exchange;
  limits: Limits;
  /** Whether unknown options may pass. */
  lenient: boolean;
}

/** The query of a marked call that has no input. */
const BARE = `encoding=${MARK}`;
const BARE_PARAMETERS: Parameters = [["encoding", [MARK]]];

/** How many parameters a proxy may add at the end of a URL. */
const MOST_ADDED = 8;

/** Reads a call's query and opens its upload. It takes time only if it must look into the body. */
export function readRequest(
  call: IncomingCall,
  reading: Reading,
): CommandRequest | Promise<CommandRequest> {
  const { route, channel, exchange, limits } = reading;
  const { headers } = call.request;
  exchange.path = route.path;
  exchange.dialect.useRoute(route);
  const contentType = headers.get("content-type");
  const length = headers.get("content-length");
  const type = bodyTypeOf(contentType);
  if (!type && (length === "0" || call.duplex)) return parse(call, { reading, query: call.query });

  const stream = call.request.body;
  if (!stream && type) throw clientError("the request has a content type and no body");
  if (!stream) return parse(call, { reading, query: call.query });
  const body = exchange.body = new RequestBody(readBody(stream, length === null), {
    limits,
    long: type?.long ?? true,
    sealed: type?.sealed ?? false,
    fail: (error) => channel.stop(error),
    onChange: () => exchange.onBody?.(),
  });
  if (!type) {
    // Neither chunks nor HTTP/2 say beforehand whether there is a body.
    return body.next().then(({ done }) => {
      if (!done) throw strayBody(contentType);
      return parse(call, { reading, query: call.query });
    });
  }
  const coding = headers.get("content-encoding");
  if (coding && coding.toLowerCase() !== "identity") {
    throw clientError(`cannot take a body with the Content-Encoding ${quote(coding)}`);
  }
  // Our client sends an upload in chunks if it can, so a length means that all of it is at hand.
  exchange.buffered = type.sealed && length !== null;
  exchange.hold = !call.duplex && (!route.command.duplex || exchange.buffered);
  const { boundary } = type;
  if (type.long) {
    return body.line().then((line) =>
      parse(call, { reading, query: `${call.query}&${line}`, boundary })
    );
  }
  if (Number(length) > limits.uploadSize) throw overLimit(limits, "uploadSize");
  return parse(call, { reading, query: call.query, boundary });
}

function parse(
  { path, query: inUrl, request: { headers } }: IncomingCall,
  { reading, query, boundary }: { reading: Reading; query: string; boundary?: string },
): CommandRequest {
  const { route, word, exchange: { body, offer }, limits, lenient } = reading;
  const bare = (query === "" || query === BARE) && word === undefined;
  const texts = bare ? undefined : parseQuery(query, limits);
  if (offer.call !== undefined) {
    const parameters = texts ? Object.entries(texts) : query ? BARE_PARAMETERS : [];
    const agrees = (parameters: Parameters): boolean =>
      digestOfCall(unescapeText(path) ?? path, { parameters, upload: Boolean(boundary) }) ===
        offer.call;
    if (!agrees(parameters) && !withoutAdded(parameters, parseQuery(inUrl, limits)).some(agrees)) {
      throw damaged("the request");
    }
  }
  const { args, options, encoding, timeout, cursor, resumed } = texts
    ? readQuery(route, { texts, word, lenient })
    : EMPTY_QUERY;
  body?.readAhead();
  const upload = boundary ? readUpload(body!, { boundary, limits }) : undefined;
  return { path: route.path, args, options, upload, timeout, headers, encoding, cursor, resumed };
}

/**
 * What a client may have sent, if a proxy has added parameters with new names at the ends of the
 * URL's query. A client's own start with the mark.
 */
function withoutAdded(parameters: Parameters, inUrl: object): Parameters[] {
  const names = Object.keys(inUrl);
  const mark = names.indexOf("encoding");
  return Array.from({ length: Math.min(names.length - mark, MOST_ADDED + 1) }, (_, after) => {
    const added = new Set(names.filter((_, i) => i < mark || i >= names.length - after));
    return parameters.filter(([name]) => !added.has(name));
  });
}
