import { assertCallable, bind, type Bound } from "../command/bind.ts";
import { encoderFor } from "../command/encoder.ts";
import type { CommandRequest } from "../command/request.ts";
import { RouteNode, unknownCommand } from "../command/route.ts";
import { startDeadline, stopOnAbort } from "../execute/deadline.ts";
import { type Host, runCommand } from "../execute/run_command.ts";
import { hideSecrets } from "../execute/secrets.ts";
import { captureForFrames } from "../frames/encode.ts";
import { type Capture, Channel } from "../stream/channel.ts";
import { clientError, CommandError, isUnexpected } from "../stream/error.ts";
import { overLimit } from "../stream/limits.ts";
import { closeAfter } from "../stream/pipes.ts";
import { loadLazyGlobals } from "../stream/turn.ts";
import { type Access, authenticator, type Grant } from "./auth.ts";
import { readBody } from "./body_reader.ts";
import { CallTracker } from "./call_tracker.ts";
import { FramedDialect } from "./framed_dialect.ts";
import type { HeaderMap } from "./guards.ts";
import { KuboDialect } from "./kubo_dialect.ts";
import { parseQuery } from "./query.ts";
import { bodyTypeOf, EMPTY_QUERY, findRoute, readQuery, readUpload } from "./read_call.ts";
import { RequestBody } from "./request_body.ts";
import { type Exchange, Responder } from "./responder.ts";

/** The path, under the prefix, of the tree's manifest. No command can have it. */
export const MANIFEST_PATH = "_manifest";

/** Settings that hold on every transport of a server. */
export interface ServiceOptions {
  /** The credentials to accept. With this set, a call needs one of them. */
  auth?: readonly Grant[];
  /** Lets unknown options pass, as go-ipfs-cmds does. */
  ignoreUnknownOptions?: boolean;
  /** Tells callers only "internal error" of what is not a `CommandError`. */
  maskErrors?: boolean;
  /**
   * Hears of each unexpected error, before it is masked. With `maskErrors` and no
   * such function, they go to `console.error`.
   */
  onUnexpectedError?(error: CommandError): void;
  /** Milliseconds between signs of life on a quiet framed stream. 15,000 by default. */
  heartbeat?: number;
  /** Serves a description of the tree at `_manifest`, unless this is false. */
  manifest?: boolean;
}

/** A call as a transport hands it over. */
export interface IncomingCall {
  /** The path below the prefix. */
  path: string;
  query: string;
  request: Pick<Request, "headers" | "signal"> & { body: ReadableStream<Uint8Array> | null };
  framed: boolean;
  /** Whether the transport carries both directions at once, with flow control of its own. */
  duplex?: boolean;
  /** Fires when the caller has gone, on a transport where that costs little to watch. */
  gone?: AbortSignal;
  /** A Worker's context, without which its work is dropped when the client leaves. */
  context?: { waitUntil?(work: Promise<unknown>): void };
  /** Headers for the response. */
  headers?: HeaderMap;
  /** Why the transport's own guards refuse the call, if they do. */
  refusal?: CommandError;
}

/** Answers calls, whatever carries them: authenticates, parses, runs and encodes. */
export class Service {
  readonly calls: CallTracker;
  readonly host: Host;
  #root: RouteNode;
  #routes = new Map<string, { route: RouteNode; word?: string }>();
  #options: ServiceOptions;
  #authenticate: (headers: Headers) => Access;
  #captureForFrames: Capture;

  constructor(root: RouteNode, { host, options }: { host: Host; options: ServiceOptions }) {
    if (
      options.heartbeat !== undefined && !(options.heartbeat > 0 && options.heartbeat < Infinity)
    ) {
      throw new RangeError(
        `Cannot set heartbeat to ${options.heartbeat}: want milliseconds above 0`,
      );
    }
    loadLazyGlobals();
    this.host = host;
    this.calls = new CallTracker(host.limits);
    this.#root = root;
    this.#options = options;
    this.#authenticate = authenticator(options.auth, root);
    this.#captureForFrames = captureForFrames(host.limits);
  }

  /** Never rejects: every failure is in the response. */
  answer(call: IncomingCall): Promise<Response> {
    const channel = new Channel(this.#captureForFrames);
    const exchange: Exchange = {
      dialect: call.framed ? new FramedDialect() : new KuboDialect(channel),
      headers: call.headers,
      heartbeat: this.#options.heartbeat ?? 15_000,
      request: call.request,
    };
    if (this.#options.maskErrors || this.#options.onUnexpectedError) {
      channel.filterErrors(this.#present);
    }
    stopOnAbort(channel, call.gone);
    const done = closeAfter(channel, this.#run(call, { channel, exchange }));
    this.calls.watch(done);
    call.context?.waitUntil?.(done);
    return new Responder(channel, exchange).respond();
  }

  async #run(
    call: IncomingCall,
    { channel, exchange }: { channel: Channel; exchange: Exchange },
  ): Promise<void> {
    if (call.refusal) throw call.refusal;
    const { headers } = call.request;
    const { limits } = this.host;
    const access = this.#authenticate(headers);
    const { route, word } = this.#route(call.path, access);

    const bodyType = bodyTypeOf(headers);
    if (bodyType) {
      const stream = call.request.body;
      if (!stream) throw clientError("the request has a content type and no body");
      exchange.body = new RequestBody(readBody(stream, !headers.has("content-length")), {
        limits,
        fail: (error) => channel.stop(error),
      });
      exchange.acknowledges = call.framed && !call.duplex;
      exchange.hold = !call.duplex && !route.command.duplex;
      if (!bodyType.long && Number(headers.get("content-length")) > limits.uploadSize) {
        throw overLimit(limits, "uploadSize");
      }
    }
    this.calls.admit(channel, headers.get("x-call-id"));
    const queryText = bodyType?.long ? `${call.query}&${await exchange.body!.line()}` : call.query;
    const { args, options, encoding, timeout } = queryText === "" && word === undefined
      ? EMPTY_QUERY
      : readQuery(route, {
        texts: parseQuery(queryText, limits),
        word,
        lenient: this.#options.ignoreUnknownOptions ?? false,
      });
    exchange.body?.readAhead();
    const boundary = bodyType?.boundary;
    const upload = boundary ? readUpload(exchange.body!, { boundary, limits }) : undefined;
    const request: CommandRequest = { path: route.path, args, options, upload, timeout, headers };

    const asValues = call.framed && (encoding ?? "json") === "json";
    const encoder = asValues ? undefined : encoderFor(route, encoding ?? "json");
    if (encoder) exchange.dialect.useEncoding(encoder.contentType);
    startDeadline(channel, { timeout, partial: route.command.partial });
    hideSecrets({ route, request, channel });
    const binding = bind(route, request);
    const bound: Bound = binding instanceof Promise ? await binding : binding;
    if (encoder) channel.capture = (value) => encoder.encode(value, bound);
    await runCommand({ route, request, bound, channel, identity: access.identity }, this.host);
  }

  #route(path: string, access: Access): { route: RouteNode; word?: string } {
    if (path === `/${MANIFEST_PATH}`) {
      // A root command would take the name for its argument.
      if (this.#options.manifest === false) throw unknownCommand([MANIFEST_PATH]);
      const run = async (): Promise<unknown> => {
        const { describeRoute } = await import("../describe/manifest.ts");
        return describeRoute(this.#root, (route) => !route.localOnly && access.allows(route.path));
      };
      return { route: new RouteNode({ run }) };
    }
    let found = this.#routes.get(path);
    if (!found) {
      found = findRoute(this.#root, path);
      // Only the usual spelling is kept, so the map is no larger than the tree.
      if (path === `/${found.route.path.join("/")}`) this.#routes.set(path, found);
    }
    if (!access.allows(found.route.path)) {
      throw new CommandError(`the scopes of this credential do not cover ${found.route.label}`, {
        kind: "forbidden",
        code: "ERR_SCOPE",
      });
    }
    assertCallable(found.route, this.host);
    return found;
  }

  #present = (error: CommandError): CommandError => {
    if (!isUnexpected(error)) return error;
    const { maskErrors, onUnexpectedError = console.error } = this.#options;
    try {
      onUnexpectedError(error);
    } catch (failure) {
      console.error(failure);
    }
    return maskErrors ? new CommandError("internal error", { kind: error.kind }) : error;
  };
}
