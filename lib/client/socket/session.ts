import { ConnectError, type OnAbandon } from "../../host/connect_types.ts";
import { notConnected, unreachable } from "../../protocol/connection_errors.ts";
import type { Medium } from "../../protocol/socket/carrier.ts";
import { clientError, CommandError } from "../../stream/error.ts";
import type { Limits } from "../../stream/limits.ts";
import { deferred } from "../../util/turn.ts";
import type { WireSettings } from "../remote_options.ts";
import { noticeCloses } from "../stale.ts";
import { DoneSignal, type Send, type WireRequest, type WireResponse } from "../wire.ts";
import { SocketSender } from "./send.ts";

/** Makes a connection. */
export type Connect = (onAbandon: OnAbandon) => Medium | Promise<Medium>;

/** What is behind a socket executor. */
export interface Session extends Pick<WireSettings, "onFailure"> {
  send: Send;
  closed: Promise<void>;
  close(): void;
}

/** Calls over one connection, or over as many as it takes. */
export function openSession(source: Medium | Connect, limits: Limits): Session {
  const sender = typeof source === "function"
    ? new Reconnector(source, limits)
    : new SocketSender(source, limits);
  return {
    send: (request) => sender.send(request),
    onFailure: sender instanceof Reconnector ? (error) => sender.judge(error) : undefined,
    closed: sender.closed,
    close: () => sender.close(),
  };
}

/** A connection that is being made, for all the calls that wait for one. */
interface Dialing {
  sender: Promise<SocketSender>;
  waiting: number;
  abandoned: DoneSignal;
}

/** Gives each call a connection that has not ended. */
class Reconnector {
  readonly #connect: Connect;
  readonly #limits: Limits;
  readonly #ending = deferred<void>();
  readonly #senders = new Set<SocketSender>();
  #current: SocketSender | undefined;
  #dialing: Dialing | undefined;
  #lastUsed = 0;
  #open = true;

  constructor(connect: Connect, limits: Limits) {
    this.#connect = connect;
    this.#limits = limits;
  }

  get closed(): Promise<void> {
    return this.#ending.promise;
  }

  close(): void {
    this.#open = false;
    this.#dialing?.abandoned.abort();
    for (const sender of this.#senders) sender.close();
    Promise.all(Array.from(this.#senders, ({ closed }) => closed)).then(() =>
      this.#ending.resolve()
    );
  }

  /** A server that has gone silent, or is shutting down, may never close its connection. */
  judge(error: unknown): void {
    const { code } = CommandError.from(error);
    if (code === "ERR_INCOMPLETE" || code === "ERR_SHUTDOWN") this.#current?.retire();
  }

  send(request: WireRequest): WireResponse | Promise<WireResponse> {
    const ready = this.#open && this.#current?.usable;
    const noticed = ready ? noticeCloses(this.#lastUsed) : undefined;
    if (!ready || noticed) return this.#sendLater(request, noticed);
    this.#lastUsed = Date.now();
    return this.#current!.send(request);
  }

  async #sendLater(request: WireRequest, noticed?: Promise<unknown>): Promise<WireResponse> {
    if (noticed) await noticed;
    if (!this.#open) throw closedExecutor();
    const sender = this.#current?.usable ? this.#current : await this.#waitForOne(request);
    request.signal.throwIfAborted();
    this.#lastUsed = Date.now();
    return sender.send(request);
  }

  #waitForOne({ signal }: WireRequest): Promise<SocketSender> {
    if (!this.#dialing) {
      const abandoned = new DoneSignal();
      abandoned.addEventListener("abort", () => {
        if (this.#dialing?.abandoned === abandoned) this.#dialing = undefined;
      });
      const sender = this.#dial(abandoned).finally(() => abandoned.abort());
      this.#dialing = { sender, waiting: 0, abandoned };
    }
    const dialing = this.#dialing;
    dialing.waiting++;
    signal.addEventListener("abort", () => --dialing.waiting === 0 && dialing.abandoned.abort());
    return dialing.sender;
  }

  async #dial(abandoned: DoneSignal): Promise<SocketSender> {
    let connection;
    try {
      connection = await this.#connect((abandon) => abandoned.addEventListener("abort", abandon));
    } catch (cause) {
      if (!this.#open) throw closedExecutor();
      if (cause instanceof CommandError) throw cause;
      const absent = ConnectError.from(cause).failure === "absent";
      throw (absent ? unreachable : notConnected)("the server", { cause });
    }
    const sender = new SocketSender(connection, this.#limits);
    if (abandoned.aborted) {
      sender.close();
      throw closedExecutor();
    }
    this.#senders.add(sender);
    sender.closed.then(() => this.#senders.delete(sender));
    return this.#current = sender;
  }
}

function closedExecutor(): CommandError {
  return clientError("cannot call the server: the executor is closed");
}
