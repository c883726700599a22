import { utf8 } from "../util/bytes.ts";
import type { Slab } from "../util/slab.ts";
import type { EntryInput } from "./entry.ts";
import { splitTime } from "./entry_time.ts";
import { BLOCK, OCTAL_LIMIT, padded, putBlock, putText, TYPE } from "./tar_block.ts";

const PLAIN = /^[ -~]{0,100}$/;

/** What a header holds of text that needs a pax record, for a reader that knows none. */
function standIn(text: string): string {
  return text.slice(0, 100).replace(/[^ -~]/g, "_");
}

/** A pax record, with one character for each of its bytes. It starts with its own length. */
function record(key: string, value: string): string {
  if (/[^ -~]/.test(value)) {
    value = Array.from(utf8(value), (byte) => String.fromCharCode(byte)).join("");
  }
  const rest = ` ${key}=${value}\n`;
  const guess = rest.length + String(rest.length).length;
  return `${rest.length + String(guess).length}${rest}`;
}

function decimal(seconds: number, nanos: number): string {
  const before1970 = seconds < 0 && nanos > 0;
  const whole = before1970 ? `-${-seconds - 1}` : seconds;
  return `${whole}.${String(before1970 ? 1e9 - nanos : nanos).padStart(9, "0")}`;
}

/** The header blocks of an entry, followed by `room` bytes of zeros for its content. */
export function tarHeader(
  entry: EntryInput,
  { size, room, slab }: { size: number; room: number; slab: Slab },
): Uint8Array {
  const kind = entry.kind ?? "file";
  let name = kind === "directory" ? `${entry.path}/` : entry.path;
  let target = entry.kind === "symlink" ? entry.target : "";
  let [seconds, nanos] = entry.mtime
    ? splitTime(entry.mtime, entry.mtimeNanos)
    : [Math.floor(Date.now() / 1000), 0];
  let pax = "";
  if (!PLAIN.test(name)) [pax, name] = [record("path", name), standIn(name)];
  if (!PLAIN.test(target)) [pax, target] = [pax + record("linkpath", target), standIn(target)];
  if (size >= OCTAL_LIMIT) pax += record("size", String(size));
  const fits = seconds >= 0 && seconds < OCTAL_LIMIT;
  if (nanos || !fits) pax += record("mtime", decimal(seconds, nanos));
  if (!fits) seconds = 0;
  // Tar has a mode and a time for everything, so a comment says which of them are made up.
  const unknown = `${entry.mode === undefined ? " mode" : ""}${entry.mtime ? "" : " mtime"}`;
  if (unknown) pax += record("comment", `unknown:${unknown}`);

  const at = pax ? BLOCK + padded(pax.length) : 0;
  const bytes = slab.take(at + BLOCK + room);
  if (pax) {
    putBlock(bytes, { type: TYPE.pax, name: "PaxHeader", mode: 0o644, size: pax.length, seconds });
    putText(bytes, { at: BLOCK, text: pax });
  }
  const mode = (entry.mode ?? (kind === "file" ? 0o644 : 0o755)) & 0o7777;
  putBlock(bytes.subarray(at), { type: TYPE[kind], name, mode, size, seconds, target });
  return bytes;
}
