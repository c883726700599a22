import { Channel } from "../stream/channel.ts";
import { intact } from "../stream/chunks.ts";
import { canceled, clientError } from "../stream/error.ts";
import { endOf } from "../stream/events.ts";
import { closeAfter } from "../stream/pipes.ts";
import type { Inlet } from "../stream/views.ts";
import { utf8 } from "../util/bytes.ts";
import { pull, type Puller } from "../util/iterate.ts";
import { bytesAtHand } from "./body_size.ts";
import type { EntryInput, FileBody } from "./entry.ts";
import { formatPartHeaders } from "./part_headers.ts";
import { chunksOf } from "./upload.ts";

/** A larger chunk is cut up, so that flow control can pause inside it. */
const LARGEST_PIECE = 256 * 1024;

/**
 * A new boundary with 192 random bits. It is as long as one may be and has few
 * distinct letters, which lets a parser's search take the longest strides.
 */
export function newBoundary(): string {
  const random = crypto.getRandomValues(new Uint8Array(64));
  return `------${Array.from(random, (byte) => "JKQVWXYZ"[byte & 7]).join("")}`;
}

/** A multipart body, as its framing and the contents between. */
export async function* multipartPieces(
  entries: AsyncIterable<EntryInput>,
  boundary: string,
): AsyncGenerator<FileBody> {
  let delimiter = `--${boundary}`;
  for await (const entry of entries) {
    yield `${delimiter}\r\n${formatPartHeaders(entry)}`;
    if (entry.kind === "symlink") yield entry.target;
    else if (entry.kind !== "directory") yield bytesAtHand(entry) ?? entry.body;
    delimiter = `\r\n--${boundary}`;
  }
  yield `${delimiter}--\r\n`;
}

/**
 * Encodes entries as `multipart/form-data`, after `prelude`. Nothing is read
 * before the first pull. What is ready comes as one batch, and a lone chunk leaves at
 * once. If a read fails, the closing boundary is never written.
 */
export function encodeMultipart(
  entries: AsyncIterable<EntryInput>,
  { boundary, prelude }: { boundary: string; prelude: string },
): Puller<Uint8Array[]> {
  const channel = new Channel();
  const write = async (): Promise<void> => {
    if (prelude) await writeBody(channel, prelude);
    for await (const piece of multipartPieces(entries, boundary)) {
      if (typeof piece === "string" && piece.length < LARGEST_PIECE / 4) {
        await send(channel, utf8(piece));
      } else if (piece instanceof Uint8Array && piece.length <= LARGEST_PIECE) {
        await send(channel, piece);
      } else await writeBody(channel, piece);
    }
  };
  const chunks = (async function* (): AsyncGenerator<Uint8Array[]> {
    closeAfter(channel, write());
    while (true) {
      const batch = await channel.read();
      yield batch.flatMap((event) => event.type === "bytes" ? [intact(event.bytes)] : []);
      const end = endOf(batch);
      if (end?.error) throw end.error;
      if (end) return;
    }
  })();
  return {
    next: () => chunks.next(),
    release: (reason) => Promise.resolve(channel.stop(canceled(reason))),
  };
}

function send(channel: Inlet, bytes: Uint8Array): Promise<void> {
  return channel.put(bytes) ?? channel.pace();
}

async function writeBody(channel: Inlet, body: FileBody): Promise<void> {
  const chunks = pull(chunksOf(body));
  try {
    while (true) {
      const result = await channel.stopper.race(chunks.next());
      if (result.done) return;
      if (!(result.value instanceof Uint8Array)) {
        throw clientError("cannot upload a stream whose chunks are not bytes");
      }
      for (let at = 0; at < result.value.length; at += LARGEST_PIECE) {
        await send(channel, result.value.subarray(at, at + LARGEST_PIECE));
      }
    }
  } finally {
    chunks.release();
  }
}
