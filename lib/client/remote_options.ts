import type { CommandRequest } from "../command/request.ts";
import type { Extension } from "../execute/extension.ts";
import type { Credential } from "../protocol/credential.ts";
import type { Limits } from "../stream/limits.ts";

/** How a resumable call goes on after its connection is lost. */
export interface ResumeOptions {
  /** How many attempts in a row may bring nothing new before the call fails. 10 by default. */
  attempts?: number;
  /** About how long to wait before the first of them, in milliseconds. It doubles from 100. */
  delay?: number;
  /** Where the delay stops growing, in milliseconds. 5,000 by default. */
  maxDelay?: number;
}

/** Settings for any executor that calls a server. */
export interface RemoteOptions {
  /** How to sign in. */
  auth?: Credential;
  /** In place of `auth`: gives a credential for each call, and for each attempt to resume one. */
  getAuth?(): Credential | Promise<Credential>;
  /** Headers for every request. */
  headers?: HeadersInit;
  /** Limits to change from their defaults. */
  limits?: Partial<Limits>;
  /** How resumable calls go on after a lost connection. With `false` they fail like any other. */
  resume?: ResumeOptions | false;
  /** Extensions, such as tracing, that wrap each call. */
  extensions?: readonly Extension[];
}

/** Those settings when they are checked, as the code that makes the calls takes them. */
export interface WireSettings extends Pick<RemoteOptions, "resume"> {
  /** The headers of every request, with any credential that does not change. */
  headers?: Record<string, string>;
  limits?: Limits;
  /** Whether to ask for frames, which is the default. */
  framed?: boolean;
  /** Gives the `Authorization` header for one attempt. */
  sign?(): Promise<string>;
  /** Hears of each attempt that failed. */
  onFailure?(error: unknown): void;
}

/** A request that may have the mark of {@linkcode unpooled}. */
export type Unpooled = CommandRequest & { unpooled?: boolean };

/**
 * Marks a request whose connection is closed after it, and not kept for another. Keeping one sets
 * a timer, and a process's first timer takes Deno 10 ms.
 */
export function unpooled(request: CommandRequest): Unpooled {
  return { ...request, unpooled: true };
}
