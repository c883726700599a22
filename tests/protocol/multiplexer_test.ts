import { assertEquals, assertMatch } from "@std/assert";
import type { Carrier } from "../../lib/protocol/socket/carrier.ts";
import { MESSAGE } from "../../lib/protocol/socket/lane.ts";
import { Multiplexer } from "../../lib/protocol/socket/multiplexer.ts";
import { encodeOpening } from "../../lib/protocol/socket/opening.ts";
import { Outbox } from "../../lib/protocol/socket/outbox.ts";
import { DEFAULT_LIMITS } from "../../lib/stream/limits.ts";

function opening(id: number): Uint8Array {
  const outbox = new Outbox({ lends: false });
  outbox.add({ type: MESSAGE.open, id, payload: encodeOpening({ target: "/", headers: {} }, id) });
  return outbox.take()!;
}

Deno.test("no call starts after a faulty message, even if it came in the same turn", async () => {
  const released = Promise.withResolvers<void>();
  let take: Parameters<Carrier["read"]>[0] | undefined;
  const carrier: Carrier = {
    read: (given) => (take = given, released.promise),
    write: () => undefined,
    close: () => undefined,
    release: released.resolve,
  };
  let calls = 0;
  const multiplexer = new Multiplexer(carrier, { limits: DEFAULT_LIMITS, onOpen: () => calls++ });
  for (const id of [0, 0, 1, 2]) take!(opening(id));
  await multiplexer.closed;
  assertEquals(calls, 1);
  assertMatch(String(multiplexer.error), /opened a call that it may not/);
});
