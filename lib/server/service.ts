import { assertCallable, bind, type Bound } from "../command/bind.ts";
import { encoderFor } from "../command/encoder.ts";
import type { CommandRequest } from "../command/request.ts";
import { RouteNode, unknownCommand } from "../command/route.ts";
import { loadEncoding } from "../encoding/encodings.ts";
import { startDeadline } from "../execute/deadline.ts";
import { type Host, runCommand } from "../execute/run_command.ts";
import { hideSecrets } from "../execute/secrets.ts";
import type { Reply } from "../host/listen_types.ts";
import { MANIFEST_PATH } from "../protocol/address.ts";
import { Channel } from "../stream/channel.ts";
import { CommandError, isUnexpected } from "../stream/error.ts";
import { loadLazyGlobals } from "../util/turn.ts";
import { type Access, Authenticator } from "./auth.ts";
import { CallTracker } from "./call_tracker.ts";
import { answerCheck, type Exchange, exchangeFor } from "./exchange.ts";
import type { IncomingCall } from "./incoming.ts";
import type { Plan } from "./plan.ts";
import { findRoute } from "./read_call.ts";
import { readRequest } from "./read_request.ts";
import { respond } from "./respond.ts";
import { type Passage, Watchers } from "./watchers.ts";

export type { ServiceOptions } from "./settings.ts";

const MANIFEST = `/${MANIFEST_PATH}`;

type Found = ReturnType<typeof findRoute>;

/** A call from a transport. */
interface Arrival extends Passage {
  readonly call: IncomingCall;
  readonly exchange: Exchange;
  /** Settles when the caller is known, if that takes time. */
  identifying: Promise<Access> | undefined;
}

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
    const arrival: Arrival = {
      call,
      channel,
      exchange,
      path: undefined,
      identity: undefined,
      identifying: undefined,
    };
    call.stopWhenGone?.(channel);
    const done = this.start(arrival, () => this.#identify(arrival));
    call.context?.waitUntil?.(done);
    if (!arrival.identifying) return respond(channel, exchange);
    // A responder that hears nothing for a while sends a 200, and the caller may yet get a 401.
    const identified = (): Promise<Reply> => respond(channel, exchange);
    return arrival.identifying.then(identified, identified);
  }

  /** Begins a call under the server's hooks. Resolves when `run` has ended and closed it. */
  start(passage: Passage, run: () => Promise<void>): Promise<void> {
    const { channel } = passage;
    const { maskErrors, onUnexpectedError } = this.plan.options;
    if (maskErrors || onUnexpectedError) channel.filterErrors(this.#present);
    if (!this.#watchers) return this.#closeAfter(channel, run);
    let done!: Promise<void>;
    this.#watchers.watch(passage, () => done = this.#closeAfter(channel, run));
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

  #closeAfter(channel: Channel, run: () => Promise<void>): Promise<void> {
    const close = (error?: CommandError): void => {
      channel.settle(error);
      this.calls.leave();
    };
    this.calls.enter();
    let work: Promise<void>;
    try {
      work = run();
    } catch (error) {
      work = Promise.reject(error);
    }
    return work.then(() => close(), (error) => close(CommandError.from(error)));
  }

  // Each step goes straight on to the next unless it must wait, as few calls do.
  #identify(arrival: Arrival): Promise<void> {
    if (arrival.call.refusal) throw arrival.call.refusal;
    const access = this.identify(arrival.call);
    if (!(access instanceof Promise)) return this.#read(arrival, access);
    arrival.identifying = access;
    return access.then((known) => this.#read(arrival, known));
  }

  #read(arrival: Arrival, access: Access): Promise<void> {
    const { call, channel, exchange } = arrival;
    const { limits } = this.host;
    arrival.identity = access.identity;
    const { route, word } = this.#route(call.path, { passage: arrival, access });
    this.calls.admit(channel, call.request.headers.get("x-call-id"));
    const lenient = this.plan.options.ignoreUnknownOptions ?? false;
    const request = readRequest(call, { route, word, channel, exchange, limits, lenient });
    if (!(request instanceof Promise)) return this.#run(arrival, { route, request, access });
    return request.then((read) => this.#run(arrival, { route, request: read, access }));
  }

  #run(
    arrival: Arrival,
    asked: { route: RouteNode; request: CommandRequest; access: Access },
  ): Promise<void> {
    const { call, channel, exchange } = arrival;
    const { route, request, access: { identity, data: auth } } = asked;
    const { encoding = "json", timeout } = request;
    const loading = loadEncoding(encoding);
    if (loading) return loading.then(() => this.#run(arrival, asked));
    let bound: Bound;
    if (!call.framed || encoding !== "json") {
      const encoder = encoderFor(route, encoding);
      exchange.dialect.useEncoding(encoder.contentType, (value) => encoder.encode(value, bound));
    }
    startDeadline(channel, { timeout, partial: route.command.partial });
    hideSecrets({ route, request, channel });
    const run = (parsed: Bound): Promise<void> =>
      runCommand({ route, request, bound: bound = parsed, channel, identity, auth }, this.host);
    const binding = bind(route, request);
    return binding instanceof Promise ? binding.then(run) : run(binding);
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
