import type { Command } from "../command/command.ts";
import { loadTree } from "../command/tree.ts";
import type { HttpRequest, Reply, Site } from "../host/listen_types.ts";
import { normalizePrefix } from "../protocol/address.ts";
import { CommandError } from "../stream/error.ts";
import type { Gateway } from "./gateway.ts";
import { checkScopes } from "./grants.ts";
import type { IncomingCall } from "./incoming.ts";
import { pathIn, Plan, type PlanSettings } from "./plan.ts";
import type { Service } from "./service.ts";

/**
 * The part of a server that every program loads. It checks the settings at once, and holds
 * requests until the code that answers them, and any lazy commands, have been loaded.
 */
export class Front implements Site {
  readonly plan: Plan;
  /** Rejects if the server cannot work. Every call then fails. */
  readonly started: Promise<void>;
  readonly service: Promise<Service>;
  #gateway: Gateway | undefined;
  #loading: Promise<Gateway>;
  #closing: AbortController | undefined;
  #closed = false;

  constructor(tree: Command, options: PlanSettings) {
    const plan = this.plan = new Plan(tree, { options, closing: () => this.#closingSignal() });
    const check = (): void => {
      checkScopes(plan.grants, plan.root);
      for (const endpoint of plan.endpoints.values()) endpoint.check?.();
    };
    this.started = loadTree(tree)?.then(check) ?? Promise.resolve(check());
    const failure = this.started.then(() => undefined, CommandError.from);
    this.#loading = Promise.all([import("./gateway.ts"), failure])
      .then(([{ Gateway }, failure]) => this.#gateway = new Gateway(plan, failure));
    this.service = this.#loading.then(({ service }) => service);
  }

  answer(request: HttpRequest, context?: IncomingCall["context"]): Promise<Reply | Response> {
    return this.#gateway?.answer(request, context) ??
      this.#loading.then((gateway) => gateway.answer(request, context));
  }

  /** Whether a request is for a command or an endpoint. */
  owns(target: string): boolean {
    const path = pathIn(target);
    return this.plan.below(path) !== undefined || this.plan.endpointAt(path) !== undefined;
  }

  hasSocketAt(target: string): boolean {
    return normalizePrefix(pathIn(target)) === this.plan.prefix;
  }

  admitSocket(request: HttpRequest): Promise<Reply | ((socket: WebSocket) => void)> {
    return this.#loading.then((gateway) => gateway.admitSocket(request));
  }

  /** The refusal of the host and origin checks, if they refuse. */
  guard(request: HttpRequest): Promise<Reply> | undefined {
    try {
      this.plan.guards.check(request);
    } catch (error) {
      return this.#loading.then((gateway) => gateway.refuse(request, CommandError.from(error)));
    }
  }

  /** Refuses new calls, gives the others their grace, and closes the WebSockets. */
  shutdown(grace: number): Promise<void> {
    const stopping = this.#gateway?.shutdown(grace) ??
      this.#loading.then((gateway) => gateway.shutdown(grace));
    this.#closed = true;
    this.#closing?.abort();
    return stopping;
  }

  #closingSignal(): AbortSignal {
    return this.#closed ? AbortSignal.abort() : (this.#closing ??= new AbortController()).signal;
  }
}
