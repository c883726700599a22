import type { Bytes } from "../../util/bytes.ts";
import type { Abilities } from "../abilities.ts";
import { Sealer } from "../proof/sealer.ts";
import { successFrame } from "./encode.ts";
import { HEADER_SIZE, putUint32 } from "./envelope.ts";
import { FRAME, SEAL_SIZE } from "./protocol.ts";

/** Short answers share a block, since on Deno making a buffer costs more than encoding one. */
const BLOCK = 16384;

const encoder = /* @__PURE__ */ new TextEncoder();
let block: Bytes | undefined;
let used = 0;

/**
 * The whole answer of a call that succeeded with one value, if that is short. Its buffer holds
 * other answers too, so it is only for what copies or writes it.
 */
export function encodeSingle(json: string, can: Abilities): Bytes | undefined {
  const end = successFrame(can);
  // A character takes at most three bytes.
  const most = SEAL_SIZE + HEADER_SIZE + json.length * 3 + 2 + end.length;
  if (most > BLOCK / 2) return;
  if (!block || used + most > block.length) [block, used] = [new Uint8Array(BLOCK), 0];
  const start = used;
  const frame = start + (can.proof ? SEAL_SIZE : 0);
  const { written } = encoder.encodeInto(`[${json}]`, block.subarray(frame + HEADER_SIZE));
  block[frame] = FRAME.values;
  putUint32(block, frame + 1, written);
  block.set(end, frame + HEADER_SIZE + written);
  used = frame + HEADER_SIZE + written + end.length;
  const answer = block.subarray(start, used);
  if (can.proof) new Sealer().sealFor([block.subarray(frame, used)], answer);
  return answer;
}
