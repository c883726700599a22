import { errorToJson } from "../../encoding/error_json.ts";
import { stringifyExact } from "../../encoding/json.ts";
import { BATCH_WEIGHT } from "../../stream/batcher.ts";
import { asNote, type Batch, type End, type Head, type Values } from "../../stream/events.ts";
import { utf8 } from "../../util/bytes.ts";
import type { Abilities } from "../abilities.ts";
import { frameHeader, HEADER_SIZE, putUint32 } from "./envelope.ts";
import { FRAME } from "./protocol.ts";

/** The most that one bytes frame carries. */
const LARGEST_BYTES = 2 ** 30;
const ROOM_FOR_HEADER = "\0".repeat(HEADER_SIZE);

/** Encodes text that starts with room for the header. */
function frameOf(type: number, text: string): Uint8Array {
  const frame = utf8(text);
  frame[0] = type;
  putUint32(frame, 1, frame.length - HEADER_SIZE);
  return frame;
}

function jsonFrame(type: number, value: unknown): Uint8Array {
  return frameOf(type, ROOM_FOR_HEADER + stringifyExact(value));
}

/** The brackets go on before the join, which saves a copy of the whole text. */
function valuesFrame(run: string[]): Uint8Array {
  run[0] = `${ROOM_FOR_HEADER}[${run[0]}`;
  run[run.length - 1] += "]";
  return frameOf(FRAME.values, run.join(","));
}

/** A sign of life, which promises the next within `interval` milliseconds. */
export function heartbeatFrame(interval: number): Uint8Array {
  return jsonFrame(FRAME.heartbeat, { interval });
}

/** Says how many bytes of the request's body the server has read, and whether it waits for more. */
export function acknowledgementFrame(read: number, waiting?: true): Uint8Array {
  return jsonFrame(FRAME.acknowledgement, { read, waiting });
}

/** Encodes a batch whose values are captured already, for a reader with some abilities. */
export function encodeFrames(batch: Batch, can: Abilities): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  // Bytes that follow each other share a frame.
  let open: { header: Uint8Array; length: number } | undefined;
  for (const event of batch) {
    if (event.type !== "bytes") open = undefined;
    switch (event.type) {
      case "values":
        for (const [start, end] of runsOf(event)) {
          const cursors = can.cursors && event.cursors?.slice(start, end);
          if (cursors) chunks.push(jsonFrame(FRAME.cursors, cursors));
          chunks.push(valuesFrame(event.values.slice(start, end) as string[]));
        }
        break;
      case "bytes":
        for (let at = 0; at < event.bytes.length; at += LARGEST_BYTES) {
          const piece = event.bytes.subarray(at, at + LARGEST_BYTES);
          if (!open || open.length + piece.length > LARGEST_BYTES) {
            chunks.push((open = { header: frameHeader(FRAME.bytes, 0), length: 0 }).header);
          }
          putUint32(open.header, 1, open.length += piece.length);
          chunks.push(piece);
        }
        break;
      case "head":
        chunks.push(jsonFrame(FRAME.head, headFor(event.head, can)));
        break;
      case "error":
        chunks.push(jsonFrame(FRAME.error, errorToJson(event.error)));
        break;
      case "note":
        chunks.push(jsonFrame(FRAME.note, event.text));
        break;
      case "stderr":
        for (let at = 0; at < event.bytes.length; at += BATCH_WEIGHT) {
          const piece = event.bytes.subarray(at, at + BATCH_WEIGHT);
          if (can.stderr) chunks.push(frameHeader(FRAME.stderr, piece.length), piece);
          else chunks.push(jsonFrame(FRAME.note, asNote(piece)));
        }
        break;
      case "progress":
        chunks.push(jsonFrame(FRAME.progress, event.progress));
        break;
      case "end":
        chunks.push(endFrame(event, can));
    }
  }
  return chunks;
}

function endFrame({ error, exitCode }: Omit<End, "type">, can: Abilities): Uint8Array {
  // Were all before it lost, the last frame would pass for a whole answer with no seals.
  const sealed = can.proof || undefined;
  return jsonFrame(FRAME.end, { ok: !error, error: error && errorToJson(error), exitCode, sealed });
}

const successes: Uint8Array[] = [];

/** The last frame of a call that simply succeeded. It is shared, and so only for copying. */
export function successFrame(can: Abilities): Uint8Array {
  return successes[can.proof ? 1 : 0] ??= endFrame({}, can);
}

/** A head that promises nothing that its reader will not get. */
function headFor({ resumable, rich, ...head }: Head, can: Abilities): Head {
  return { ...head, ...can.cursors && { resumable }, ...can.rich && { rich } };
}

/** Groups values so that only a frame with one large value is ever large. */
function runsOf({ values, cursors }: Values): [start: number, end: number][] {
  const runs: [number, number][] = [];
  let start = 0;
  let size = 0;
  for (let i = 0; i < values.length; i++) {
    const length = (values[i] as string).length + 1 + (cursors ? cursors[i]!.length : 0);
    if (size > 0 && size + length > BATCH_WEIGHT) {
      runs.push([start, i]);
      start = i;
      size = 0;
    }
    size += length;
  }
  runs.push([start, values.length]);
  return runs;
}
