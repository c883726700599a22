import { delay } from "../../support/process.ts";
import { ENDLESS, readItems, type Session, untilActive } from "./session.ts";

/** Far more than the buffers between the two sides hold, so the commands must have resumed. */
const [MORE_VALUES, MORE_BYTES] = [1_000_000, 128 * 2 ** 20];

async function readZeros(chunks: AsyncIterator<Uint8Array>, count: number): Promise<void> {
  for (let read = 0; read < count;) {
    const { done, value } = await chunks.next();
    if (done) throw new Error(`the stream ended after ${read} bytes`);
    for (let i = 0; i < value.length; i++) {
      if (value[i] !== 0) throw new Error("wrong bytes: want zeros");
    }
    read += value.length;
  }
}

/** Leaves endless streams of values and of bytes unread for a time, then reads on. */
export async function stall(
  session: Session,
  meanwhile = () => delay(session.size * 1000),
): Promise<void> {
  const items = session.client.count({ number: ENDLESS })[Symbol.asyncIterator]();
  const chunks = session.client.bytes({ size: ENDLESS })[Symbol.asyncIterator]();
  await readItems(items, { from: 0, to: 1 });
  await readZeros(chunks, 1);
  await meanwhile();
  await untilActive(session, 2);
  await readItems(items, { from: 1, to: MORE_VALUES });
  await readZeros(chunks, MORE_BYTES);
  await Promise.all([items.return!(), chunks.return!()]);
}
