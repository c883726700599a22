import { ENDLESS, readItems, type Session, untilActive } from "./session.ts";

/** Opens many slow streams, and reads them all while all are open. */
export async function streams(session: Session): Promise<void> {
  const open = Array.from(
    { length: session.size },
    () => session.client.count({ number: ENDLESS, delay: "200ms" })[Symbol.asyncIterator](),
  );
  await Promise.all(open.map((items) => readItems(items, { from: 0, to: 25 })));
  await untilActive(session, session.size);
  await Promise.all(open.map((items) => items.return!()));
}
