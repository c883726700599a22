/** Inputs made from a seed. */
import { Buffer } from "node:buffer";
import { join } from "../faults/raw.ts";
import { chunked } from "../property/generators.ts";
import type { Target } from "./targets.ts";

/** Rolls a whole number below `sides`. */
type Dice = (sides: number) => number;

function diceOf(seed: number): Dice {
  let state = Math.imul(seed ^ (seed >>> 15), 0x9e3779b1) | 1;
  return (sides) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor((state >>> 0) / 2 ** 32 * sides);
  };
}

const LONG_RUN = 200_000;

const TOKENS = [
  ..."\"'\\%&=;:@/?#<>[]{}-. \t\r\n\0é😀",
  ...["\r\n", "--", "..", "%00", "%ff", "null", "-1", "1e999", "9".repeat(20), "E0", "\\ud800"],
  ...["__proto__", "constructor", "toString", "</Stream>", "<![CDATA[", "<!--", "&#x110000;"],
].map((token) => join(token));

function mutate(bytes: Uint8Array, roll: Dice): Uint8Array {
  const at = roll(bytes.length + 1);
  const span = bytes.subarray(at, at + 1 + roll(roll(2) ? 4 : 40));
  const token = TOKENS[roll(TOKENS.length)]!;
  const splice = (added: Uint8Array, removed = 0) =>
    join(bytes.subarray(0, at), added, bytes.subarray(at + removed));
  switch (roll(7)) {
    case 0:
      return splice(new Uint8Array([roll(256)]), 1);
    case 1:
      return splice(join(), span.length);
    case 2:
      return splice(token);
    // Keeping the size keeps a frame's length true.
    case 3:
    case 4:
      return splice(token, token.length);
    case 5:
      return roll(2) ? splice(span) : bytes.subarray(0, at);
  }
  if (roll(16) > 0) return splice(span);
  // A long run of one thing shows a parser that takes quadratic time, or recurses.
  const unit = roll(2) || span.length === 0 ? token : span;
  return splice(Buffer.alloc(LONG_RUN - LONG_RUN % unit.length, unit));
}

/** The input that a seed stands for, in chunks. */
export function inputOf({ samples }: Target, seed: number): Uint8Array[] {
  const roll = diceOf(seed);
  let bytes: Uint8Array = join(samples[roll(samples.length)]!);
  for (let rounds = 1 + roll(4); rounds > 0; rounds--) bytes = mutate(bytes, roll);
  const least = 1 + (bytes.length >> 8);
  return chunked(bytes, [1, 2, 3].map(() => least + roll(roll(2) ? 8 : bytes.length)));
}
