import { encodeMultipart, multipartPieces, newBoundary } from "../files/multipart_encoder.ts";
import { chunksOf, isBlob } from "../files/upload.ts";
import { LONGEST_STRETCH, SEAL_SIZE } from "../protocol/frames/protocol.ts";
import { Sealer } from "../protocol/proof/sealer.ts";
import { UploadWindow } from "../protocol/upload_window.ts";
import { clientError } from "../stream/error.ts";
import { coalesce, sizeOf, utf8 } from "../util/bytes.ts";
import { iterate, pull, type Puller } from "../util/iterate.ts";
import type { WireBody, WireRequest } from "./wire.ts";

/** How the entries of a new request are to be sent. */
export function newUpload(sealed: boolean): NonNullable<WireBody["upload"]> {
  return { boundary: newBoundary(), sealed, window: new UploadWindow() };
}

/** A request's body, in batches of chunks. A failed read is reported, and then thrown. */
export async function* bodyBatches(
  { body, fail, signal }: WireRequest,
): AsyncGenerator<Uint8Array[]> {
  if (!body) return;
  if (!body.entries) return yield [utf8(body.prelude)];
  signal.throwIfAborted();
  const { boundary, sealed, window } = body.upload!;
  const batches = encodeMultipart(body.entries, { boundary, prelude: body.prelude });
  const sealer = sealed ? new Sealer() : undefined;
  signal.addEventListener("abort", () => {
    batches.release();
    window.acknowledge(Infinity);
  });
  try {
    for (let toTell = sealer;;) {
      window.idleSince = Date.now();
      const next = Promise.resolve(batches.next());
      if (toTell) await window.hearingOr(next);
      if (toTell && window.heard) {
        // An empty stretch tells the server that its answer gets through.
        await window.take(SEAL_SIZE);
        yield [toTell.sealFor([])];
        toTell = undefined;
      }
      const result = await next;
      window.idleSince = undefined;
      if (result.done) return;
      // A batch is shorter than a stretch, so a stretch never ends inside a boundary.
      const batch = sealer?.seal(result.value) ?? result.value;
      await window.take(sizeOf(batch));
      signal.throwIfAborted();
      yield batch;
    }
  } catch (error) {
    if (!signal.aborted) fail(error);
    throw error;
  }
}

/** The same, one write's worth at a time. */
export function bodyChunks(request: WireRequest): Puller<Uint8Array> {
  return pull((async function* (): AsyncGenerator<Uint8Array> {
    for await (const batch of bodyBatches(request)) yield* coalesce(batch);
  })());
}

/**
 * The same as a `Blob`, for browsers, which cannot stream a request over HTTP/1.1. A `File` is read
 * once for its seals, and goes in by reference, so it is never in memory as a whole.
 */
export async function bodyBlob({ body, signal }: WireRequest): Promise<Blob> {
  if (!body?.entries) return new Blob([body?.prelude ?? ""]);
  const { boundary, sealed } = body.upload!;
  const sealer = sealed ? new Sealer() : undefined;
  const parts: (Blob | Uint8Array)[] = [];
  const add = (bytes: Uint8Array): void => {
    if (!(bytes instanceof Uint8Array)) {
      throw clientError("cannot upload a stream whose chunks are not bytes");
    }
    parts.push(...sealer?.seal([bytes]) ?? [bytes]);
    signal.throwIfAborted();
  };
  add(utf8(body.prelude));
  for await (const piece of multipartPieces(body.entries, boundary)) {
    if (!isBlob(piece)) { for await (const chunk of iterate(chunksOf(piece))) add(chunk); }
    else if (!sealer) parts.push(piece);
    else {
      for (let at = 0; at < piece.size; at += LONGEST_STRETCH) {
        const slice = piece.slice(at, at + LONGEST_STRETCH);
        parts.push(sealer.sealFor([new Uint8Array(await slice.arrayBuffer())]), slice);
        signal.throwIfAborted();
      }
    }
  }
  return new Blob(parts as BlobPart[]);
}
