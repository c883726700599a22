/** Tar is made of blocks of this many bytes. */
export const BLOCK = 512;

/** The type flags that a tree uses. `pax` holds more fields for the header after it. */
export const TYPE = { file: 48, symlink: 50, directory: 53, pax: 120 } as const;

/** Where a ustar header keeps each field, and how long it is. */
export const FIELD = {
  name: [0, 100],
  mode: [100, 8],
  size: [124, 12],
  mtime: [136, 12],
  checksum: [148, 8],
  target: [157, 100],
} as const;
export const TYPE_AT = 156;

/** The first number that the octal digits of a size or a time cannot hold. */
export const OCTAL_LIMIT = 8 ** 11;

type Field = readonly [at: number, length: number];

/** What one header block says. Its text is ASCII. */
export interface Block {
  type: number;
  name: string;
  mode: number;
  size: number;
  seconds: number;
  target?: string;
}

/** A size, rounded up to whole blocks. */
export function padded(size: number): number {
  return Math.ceil(size / BLOCK) * BLOCK;
}

/** Writes text that has a character for each byte, and returns the sum of the bytes. */
export function putText(bytes: Uint8Array, { at, text }: { at: number; text: string }): number {
  let sum = 0;
  for (let i = 0; i < text.length; i++) sum += bytes[at + i] = text.charCodeAt(i);
  return sum;
}

/** Writes a number, and returns the sum of its bytes. */
function putNumber(bytes: Uint8Array, { field, value }: { field: Field; value: number }): number {
  const at = field[0];
  let i = at + field[1] - 1;
  let sum = 0;
  if (value >= OCTAL_LIMIT) {
    // GNU's form for what is too large: a high bit, then base 256.
    for (; i > at; value = Math.floor(value / 256)) sum += bytes[i--] = value % 256;
    return sum + (bytes[at] = 128);
  }
  // Past its last digit, it fits the 32 bits of a shift.
  sum += bytes[--i] = 48 + (value & 7);
  for (let rest = value / 8 | 0; i > at; rest >>= 3) sum += bytes[--i] = 48 + (rest & 7);
  return sum;
}

/** Fills the first block of some zeroed bytes. */
export function putBlock(bytes: Uint8Array, block: Block): void {
  const sum = BLANK_CHECKSUM + (bytes[TYPE_AT] = block.type) +
    putText(bytes, { at: FIELD.name[0], text: block.name }) +
    putNumber(bytes, { field: FIELD.mode, value: block.mode }) +
    putText(bytes, { at: 108, text: OWNERS }) +
    putNumber(bytes, { field: FIELD.size, value: block.size }) +
    putNumber(bytes, { field: FIELD.mtime, value: block.seconds }) +
    putText(bytes, { at: FIELD.target[0], text: block.target ?? "" }) +
    putText(bytes, { at: 257, text: MAGIC });
  putNumber(bytes, { field: FIELD.checksum, value: sum });
}

const BLANK_CHECKSUM = 8 * 32;
const OWNERS = "0000000\x000000000";
const MAGIC = "ustar\x0000";

/** The sum of a block's bytes, with spaces in place of the sum itself. */
export function checksumOf(block: Uint8Array): number {
  let sum = BLANK_CHECKSUM;
  for (let i = 0; i < 148; i++) sum += block[i]!;
  for (let i = 156; i < BLOCK; i++) sum += block[i]!;
  return sum;
}

/** A number in a header, or NaN. */
export function numberAt(block: Uint8Array, [at, length]: Field): number {
  let value = 0;
  if (block[at] === 128) {
    for (let i = at + 1; i < at + length; i++) value = value * 256 + block[i]!;
    return value;
  }
  for (let i = at; i < at + length && block[i] !== 0; i++) {
    const digit = block[i]! - 48;
    value = digit >= 0 && digit < 8 ? value * 8 + digit : NaN;
  }
  return value;
}
