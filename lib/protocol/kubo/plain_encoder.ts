import { joinEncoded } from "../../encoding/encodings.ts";
import { errorToGoLine } from "../../encoding/error_json.ts";
import type { CommandError } from "../../stream/error.ts";
import type { Batch, Head } from "../../stream/events.ts";
import { Outcome } from "../../stream/outcome.ts";
import { type Chunk, coalesce, toBytes } from "../../util/bytes.ts";

const ERROR_MARK = '"Type":"error"';

/** The line of a value in JSON. The space lets our own client tell a value from an error. */
export function jsonLine(json: string): string {
  return json.includes(ERROR_MARK) ? ` ${json}\n` : `${json}\n`;
}

/**
 * Writes a call with no frames: encoded values, or raw bytes. There is no place
 * for notes and progress. Non-fatal errors and the exit code become one error at
 * the end, on which the transport must cut the stream.
 */
export class PlainEncoder {
  /** The head, once any output has begun. */
  head: Head | undefined;
  /** The error that the call ended with. */
  error: CommandError | undefined;
  #json: boolean;
  #outcome = new Outcome();
  #sent = 0;
  #lastByte: Uint8Array | undefined;

  /** With `json`, an error after some values is written as a last line. */
  constructor({ json }: { json: boolean }) {
    this.#json = json;
  }

  /** Encodes a batch whose values are captured already. */
  encode(batch: Batch): Chunk[] {
    const chunks: Chunk[] = [];
    for (const event of batch) {
      if (event.type === "head") this.head = event.head;
      else if (event.type === "error") this.#outcome.add(event.error);
      else if (event.type === "bytes") chunks.push(this.#bytes(event.bytes));
      else if (event.type === "values") {
        this.head ??= {};
        chunks.push(this.#values(event.values));
      } else if (event.type === "end") {
        this.error = this.#outcome.summary(event);
        if (!this.error && this.#lastByte) chunks.push(this.#lastByte);
        if (this.error && this.#json && this.head && !this.head.bytes) {
          chunks.push(errorToGoLine(this.error));
        }
      }
    }
    return chunks.length > 1 ? coalesce(chunks.map(toBytes)) : chunks;
  }

  #values(values: unknown[]): Chunk {
    if (!this.#json || values.some((value) => typeof value !== "string")) {
      return joinEncoded(values);
    }
    const text = `${values.join("\n")}\n`;
    return text.includes(ERROR_MARK) ? (values as string[]).map(jsonLine).join("") : text;
  }

  // A reader takes the last byte of an exact length for success, so it waits for the outcome.
  #bytes(bytes: Uint8Array): Uint8Array {
    this.#sent += bytes.length;
    if (!this.head?.exact || this.#sent < this.head.length!) return bytes;
    this.#lastByte = bytes.subarray(-1);
    return bytes.subarray(0, -1);
  }
}
