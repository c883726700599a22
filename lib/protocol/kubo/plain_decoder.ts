import { errorFromGo } from "../../encoding/error_json.ts";
import { JsonLinesDecoder, type ValueDecoder } from "../../encoding/json_lines.ts";
import type { CommandError } from "../../stream/error.ts";
import type { CallEvent } from "../../stream/events.ts";
import type { Limits } from "../../stream/limits.ts";
import type { EventDecoder } from "../frames/decode.ts";

/** An answer with no frames: JSON lines, XML elements or raw bytes. */
export type PlainFormat = "json" | "xml" | "bytes";

/**
 * A decoder for an answer with no frames, whose clean end is its success, unless
 * it holds an error in Go's shape or `lateError` has one by then.
 */
export async function plainDecoder(
  format: PlainFormat,
  { limits, lateError }: { limits: Limits; lateError?(): CommandError | undefined },
): Promise<EventDecoder> {
  if (format === "bytes") {
    return {
      push({ buffer, byteOffset, length }): CallEvent[] {
        // This throws for a chunk that is empty only because its buffer was transferred.
        const bytes = new Uint8Array(buffer, byteOffset, length);
        return length > 0 ? [{ type: "bytes", bytes }] : [];
      },
      end: () => [{ type: "end", error: lateError?.() }],
    };
  }
  const decoder: ValueDecoder & { line?: string } = format === "json"
    ? new JsonLinesDecoder(limits)
    : new (await import("../../encoding/xml_decoder.ts")).XmlDecoder(limits);
  function* events(values: Iterable<unknown>): Generator<CallEvent> {
    for (const value of values) {
      // Our encoder indents a value that only looks like an error.
      const error = decoder.line?.startsWith("{") && errorFromGo(value);
      yield error ? { type: "end", error } : { type: "values", values: [value] };
    }
  }
  return {
    push: (chunk) => events(decoder.push(chunk)),
    *end(): Generator<CallEvent> {
      const error = lateError?.();
      if (!error) yield* events(decoder.end());
      yield { type: "end", error };
    },
  };
}
