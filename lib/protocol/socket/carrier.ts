import { pull } from "../../util/iterate.ts";
import type { Connection } from "./connection.ts";

/** A two-way byte stream with no web streams in it, which would be a fifth of a short call. */
export interface Carrier {
  /** Hands over each chunk that arrives, and resolves at the end. `take` may ask it to wait. */
  read(take: (chunk: Uint8Array) => Promise<void> | undefined): Promise<void>;
  /** Sends a chunk, and leaves its buffer alone. The next write waits for any promise. */
  write(chunk: Uint8Array): Promise<void> | undefined;
  /** Says that nothing more will be written. */
  close(): Promise<void> | undefined;
  /** Stops reading. */
  release(): void;
}

/** What the calls of a socket travel on. */
export type Medium = Connection | Carrier;

/** Whether a medium is one of ours. An application's streams may transfer what they are given. */
export function isCarrier(medium: Medium): medium is Carrier {
  return !("readable" in medium);
}

/** A pair of web streams as a carrier. */
export function carrierOf({ readable, writable }: Connection): Carrier {
  const input = pull(readable);
  const writer = writable.getWriter();
  return {
    async read(take): Promise<void> {
      for (let result; !(result = await input.next()).done;) {
        const waiting = take(result.value);
        if (waiting) await waiting;
      }
    },
    write: (chunk) => writer.write(chunk),
    close: () => writer.close(),
    release: () => void input.release(),
  };
}
