import { CommandError, type CommandResponse, createUntypedClient } from "../../../mod.ts";
import { delay } from "../../support/process.ts";
import { CHUNK, expect, repeat } from "../contenders/data.ts";
import { type Held, held } from "./memory.ts";
import { ENDLESS, type Session, untilActive } from "./session.ts";

export interface Growth {
  server: Held;
  client: Held;
}

const AT_ONCE = 16;

async function leaveAfterFirst(response: CommandResponse): Promise<void> {
  for await (const _ of response) return;
  throw new Error("the call ended with no value");
}

async function abortWhen(
  moment: Promise<unknown>,
  start: (options: { signal: AbortSignal }) => CommandResponse,
): Promise<void> {
  const controller = new AbortController();
  moment.then(() => controller.abort());
  const ending = await start({ signal: controller.signal }).all().then(
    () => "success",
    (error) => CommandError.from(error).kind,
  );
  expect("ending of an aborted call", { got: ending, want: "canceled" });
}

/** Cancels at a different point of a call for each index. Calls at full flow are slow, so few. */
function cancelOne({ client }: Session, index: number): Promise<void> {
  switch (index % 20) {
    case 0:
      return leaveAfterFirst(client.count({ number: ENDLESS }));
    case 1:
      return leaveAfterFirst(client.bytes({ size: ENDLESS }));
    case 2: {
      const path = repeat(new Uint8Array(CHUNK), ENDLESS);
      return abortWhen(delay(20), (options) => client.put({ path }, options));
    }
    default:
      return index % 2 === 0
        ? leaveAfterFirst(client.hang())
        : abortWhen(delay(index % 7 * 3), (options) => client.hang({}, options));
  }
}

async function cancelMany(session: Session): Promise<Growth> {
  let next = 0;
  await Promise.all(Array.from({ length: AT_ONCE }, async () => {
    while (next < session.size) await cancelOne(session, next++);
  }));
  await untilActive(session, 0);
  return {
    server: await createUntypedClient(session.target)<Held>("held").one(),
    client: await held(),
  };
}

/** What a second round of cancelled calls adds to the first, which compiles and fills caches. */
export async function cancel(session: Session): Promise<{ growth: Growth }> {
  const [before, after] = [await cancelMany(session), await cancelMany(session)];
  const added = (side: keyof Growth): Held => ({
    live: after[side].live - before[side].live,
    resident: after[side].resident - before[side].resident,
    descriptors: after[side].descriptors - before[side].descriptors,
  });
  return { growth: { server: added("server"), client: added("client") } };
}
