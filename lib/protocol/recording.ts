/** The work behind `emitterTo` and `responseFrom`. */
import { ChannelSink } from "../execute/foreign_emitter.ts";
import { type Batch, type BatchSource, type CallEvent, endOf } from "../stream/events.ts";
import type { Limits } from "../stream/limits.ts";
import type { Inlet } from "../stream/views.ts";
import { coalesce, toBytes } from "../util/bytes.ts";
import type { Puller } from "../util/iterate.ts";
import { ABILITIES } from "./abilities.ts";
import { FramedDecoder } from "./frames/decode.ts";
import { encodeFrames } from "./frames/encode.ts";
import { LONGEST_STRETCH } from "./frames/protocol.ts";
import { plainDecoder, type PlainFormat } from "./kubo/plain_decoder.ts";
import { PlainEncoder } from "./kubo/plain_encoder.ts";
import { Sealer } from "./proof/sealer.ts";
import { pump } from "./pump.ts";

/** Writes all of a call, whose values are captured already, and then ends the writer. */
export async function record(
  source: BatchSource,
  { writer, encoding }: { writer: WritableStreamDefaultWriter<Uint8Array>; encoding: string },
): Promise<void> {
  const plain = encoding === "frames" ? undefined : new PlainEncoder({ json: encoding === "json" });
  const sealer = new Sealer();
  const xml = encoding === "xml" && await import("../encoding/xml.ts");
  for (let ended = false; !ended;) {
    const batch = await source.read();
    if (xml) {
      for (const event of batch) {
        if (event.type !== "values") continue;
        event.values = event.values.map((json) => xml.stringifyXml(JSON.parse(json as string)));
      }
    }
    for (const chunk of plain?.encode(batch) ?? sealed(batch, sealer)) {
      await writer.write(toBytes(chunk));
    }
    ended = endOf(batch) !== undefined;
  }
  await (plain?.error ? writer.abort(plain.error) : writer.close());
}

/** Seals stand only between frames, where a reader that does not know them passes over them. */
function sealed(batch: Batch, sealer: Sealer): Uint8Array[] {
  return coalesce(
    batch.flatMap(bounded).flatMap((event) => {
      const frames = encodeFrames([event], ABILITIES);
      return [sealer.sealFor(frames), ...frames];
    }),
  );
}

/** An event, in pieces that each fit a stretch. */
function bounded(event: CallEvent): CallEvent[] {
  if (event.type !== "bytes" && event.type !== "stderr") return [event];
  return Array.from({ length: Math.ceil(event.bytes.length / LONGEST_STRETCH) }, (_, i) => ({
    type: event.type,
    bytes: event.bytes.subarray(i * LONGEST_STRETCH, (i + 1) * LONGEST_STRETCH),
  }));
}

/** Sends what was recorded into a channel. */
export async function replay(
  channel: Inlet,
  { body, encoding, limits }: {
    body: Puller<Uint8Array>;
    encoding: "frames" | PlainFormat;
    limits: Limits;
  },
): Promise<void> {
  const decoder = encoding === "frames"
    ? new FramedDecoder(limits)
    : await plainDecoder(encoding, { limits });
  await pump(new ChannelSink(channel), { body, decoder });
}
