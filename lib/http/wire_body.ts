import { encodeMultipart } from "../files/multipart_encoder.ts";
import { utf8 } from "../stream/bytes.ts";
import { pull, type Puller } from "../stream/iterate.ts";
import type { WireRequest } from "./wire.ts";

/** The chunks of a request's body. A failed read is reported, and then thrown. */
export function bodyChunks({ body, fail, signal }: WireRequest): Puller<Uint8Array> {
  if (!body?.entries) return pull(body ? [utf8(body.prelude)] : []);
  const chunks = encodeMultipart(body.entries, body);
  signal.addEventListener("abort", () => chunks.release());
  return {
    release: chunks.release,
    async next(): Promise<IteratorResult<Uint8Array, unknown>> {
      try {
        return await chunks.next();
      } catch (error) {
        if (!signal.aborted) fail(error);
        throw error;
      }
    },
  };
}
