import { assertCallable, bind, type Bound } from "../command/bind.ts";
import { encoderFor } from "../command/encoder.ts";
import { RouteNode, unknownCommand } from "../command/route.ts";
import { loadEncoding } from "../encoding/encodings.ts";
import { startDeadline } from "../execute/deadline.ts";
import { type Host, runCommand } from "../execute/run_command.ts";
import { hideSecrets } from "../execute/secrets.ts";
import type { Reply } from "../host/listen_types.ts";
import { MANIFEST_PATH } from "../protocol/address.ts";
import { Channel } from "../stream/channel.ts";
import { CommandError, isUnexpected } from "../stream/error.ts";
import { closeAfter } from "../stream/pipes.ts";
import { printable } from "../util/printable.ts";
import { loadLazyGlobals } from "../util/turn.ts";
import { type Access, Authenticator } from "./auth.ts";
import { CallTracker } from "./call_tracker.ts";
import { answerCheck, type Exchange, exchangeFor } from "./exchange.ts";
import type { IncomingCall } from "./incoming.ts";
import type { Plan } from "./plan.ts";
import { findRoute } from "./read_call.ts";
import { readRequest } from "./read_request.ts";
import { respond } from "./responder.ts";
import { type Passage, Watchers } from "./watchers.ts";

export type { ServiceOptions } from "./settings.ts";

const MANIFEST = `/${MANIFEST_PATH}`;

type Found = ReturnType<typeof findRoute>;

/** Answers calls, whatever carries them: authenticates, parses, runs and encodes. */
export class Service {
  readonly plan: Plan;
  readonly calls: CallTracker;
  readonly host: Host;
  readonly authenticator: Authenticator;
  #routes = new Map<string, Found>();
  #watchers: Watchers | undefined;
  #failure: CommandError | undefined;

  /** `failure` is why the tree cannot be served, if it cannot. */
  constructor(plan: Plan, failure: CommandError | undefined) {
    loadLazyGlobals();
    const { root, host, grants, options: { authenticate } } = this.plan = plan;
    const calls = this.calls = new CallTracker(host.limits);
    this.host = { ...host, closing: (channel) => calls.closingFor(channel) };
    this.authenticator = new Authenticator(root, {
      grants: failure ? [] : grants,
      authenticate,
      log: (error) => plan.log(error),
    });
    this.#watchers = Watchers.of(plan);
    // With no tree nobody can be let in, so only a server that is open to all says why.
    this.#failure = failure && (grants || authenticate)
      ? new CommandError("the server could not load its commands")
      : failure;
  }

  /** Never rejects: every failure is in the reply. */
  reply(call: IncomingCall): Promise<Reply> {
    const check = answerCheck(call);
    if (check) return Promise.resolve(check);
    const exchange = exchangeFor(call, { limits: this.host.limits, options: this.plan.options });
    const channel = new Channel((value) => exchange.dialect.capture(value));
    const passage: Passage = { call, channel, path: undefined, identity: undefined };
    // V8 makes a closure that goes straight into a field in old space, where it keeps its call alive.
    const onLateError = (error: CommandError): void => logLateError(passage, error);
    exchange.onLateError = onLateError;
    call.stopWhenGone?.(channel);
    const done = this.start(passage, () => this.#run(call, { passage, exchange }));
    call.context?.waitUntil?.(done);
    if (!passage.identifying) return respond(channel, exchange);
    // A responder that hears nothing for a while sends a 200, and the caller may yet get a 401.
    const identified = (): Promise<Reply> => respond(channel, exchange);
    return passage.identifying.then(identified, identified);
  }

  /** Begins a call under the server's hooks. Resolves when `run` has ended and closed it. */
  start(passage: Passage, run: () => Promise<void>): Promise<void> {
    const { channel } = passage;
    const { maskErrors, onUnexpectedError } = this.plan.options;
    if (maskErrors || onUnexpectedError) channel.filterErrors(this.#present);
    let done!: Promise<void>;
    if (this.#watchers) this.#watchers.watch(passage, () => done = closeAfter(channel, run()));
    else done = closeAfter(channel, run());
    this.calls.watch(done);
    return done;
  }

  /** Says who a call is from. Throws or rejects to refuse it. */
  identify(call: IncomingCall): Access | Promise<Access> {
    if (this.#failure) throw this.#failure;
    return this.authenticator.identify(call.request.headers, call.from);
  }

  /** Throws unless a caller may call a command. */
  permit(passage: Passage, { route, access }: { route: RouteNode; access: Access }): void {
    passage.path = route.path;
    if (!access.allows(route.path)) {
      throw new CommandError(`the scopes of this credential do not cover ${route.label}`, {
        kind: "forbidden",
        code: "ERR_SCOPE",
      });
    }
    assertCallable(route, this.host);
  }

  async #run(
    call: IncomingCall,
    { passage, exchange }: { passage: Passage; exchange: Exchange },
  ): Promise<void> {
    if (call.refusal) throw call.refusal;
    const { channel } = passage;
    const { limits } = this.host;
    const identifying = this.identify(call);
    const access = identifying instanceof Promise
      ? await (passage.identifying = identifying)
      : identifying;
    passage.identity = access.identity;
    const { route, word } = this.#route(call.path, { passage, access });

    this.calls.admit(channel, call.request.headers.get("x-call-id"));
    const lenient = this.plan.options.ignoreUnknownOptions ?? false;
    const reading = readRequest(call, { route, word, channel, exchange, limits, lenient });
    const request = reading instanceof Promise ? await reading : reading;
    const { encoding, timeout } = request;

    const loading = loadEncoding(encoding);
    if (loading) await loading;
    const asValues = call.framed && (encoding ?? "json") === "json";
    const encoder = asValues ? undefined : encoderFor(route, encoding ?? "json");
    if (encoder) {
      exchange.dialect.useEncoding(encoder.contentType, (value) => encoder.encode(value, bound));
    }
    startDeadline(channel, { timeout, partial: route.command.partial });
    hideSecrets({ route, request, channel });
    const binding = bind(route, request);
    const bound: Bound = binding instanceof Promise ? await binding : binding;
    const { identity, data: auth } = access;
    await runCommand({ route, request, bound, channel, identity, auth }, this.host);
  }

  #route(path: string, { passage, access }: { passage: Passage; access: Access }): Found {
    const { root, options } = this.plan;
    if (path === MANIFEST) {
      // A root command would take the name for its argument.
      if (options.manifest === false) throw unknownCommand([MANIFEST_PATH]);
      passage.path = [MANIFEST_PATH];
      const run = async (): Promise<unknown> => {
        const { describeRoute } = await import("../describe/manifest.ts");
        return describeRoute(root, (route) => !route.localOnly && access.allows(route.path));
      };
      return { route: new RouteNode({ run }) };
    }
    let found = this.#routes.get(path);
    if (!found) {
      found = findRoute(root, path);
      // Only the usual spelling is kept, so the map is no larger than the tree.
      if (path === `/${found.route.path.join("/")}`) this.#routes.set(path, found);
    }
    this.permit(passage, { route: found.route, access });
    return found;
  }

  #present = (error: CommandError): CommandError => {
    if (!isUnexpected(error)) return error;
    this.plan.log(error);
    const { maskErrors } = this.plan.options;
    return maskErrors ? new CommandError("internal error", { kind: error.kind }) : error;
  };
}

/** The Kubo dialect may have no place left for the message, so the operator gets it. */
function logLateError({ path = [] }: Passage, error: CommandError): void {
  const line = `cmdstream: /${path.join("/")} failed after its answer had begun: ${error.message}`;
  console.error("%s", printable(line).replaceAll("\n", "\n  "));
}
