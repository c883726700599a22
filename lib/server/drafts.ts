/**
 * `JSON.stringify` takes longer to start than to write a small value. So a stream's small values
 * are only copied as they are emitted, and a batch of them is written in one go.
 */
import { BATCH_WEIGHT } from "../stream/batcher.ts";
import type { Values } from "../stream/events.ts";

/** Copying more fields than this costs more than it saves. */
const MOST_FIELDS = 6;
const LONGEST = 1024;
/** What a number, a boolean or null is taken to need. */
const SCALAR_LENGTH = 6;

/** A value that nothing can change any more, and about how long its JSON will be. */
export interface Draft {
  readonly value: unknown;
  /** It is infinite for a value that must be written at once after all. */
  readonly length: number;
}

/** A number, or a copy of a small record with nothing nested in it. Getters are read once. */
export function draftOf(value: unknown): Draft {
  if (typeof value === "number") return { value, length: SCALAR_LENGTH };
  const plain = typeof value === "object" && value !== null &&
    Object.getPrototypeOf(value) === Object.prototype && !("toJSON" in value);
  if (!plain) return { value, length: Infinity };
  const copy: Record<string, unknown> = { ...value };
  let length = 1;
  let fields = 0;
  for (const name in copy) {
    const field = copy[name];
    const scalar = typeof field === "number" || typeof field === "boolean" || field === null ||
      field === undefined;
    if (typeof field === "string") length += name.length + field.length + 6;
    else if (scalar) length += name.length + SCALAR_LENGTH + 4;
    else fields = MOST_FIELDS;
    if (++fields > MOST_FIELDS || length > LONGEST) return { value: copy, length: Infinity };
  }
  return { value: copy, length };
}

/** The same values as JSON texts. Where it can, one text holds many, with commas between them. */
export function written(event: Values): Values {
  const { values, cursors } = event as Values & { values: (Draft | string)[] };
  if (!cursors && values.every((each) => typeof each !== "string")) {
    const text = JSON.stringify((values as Draft[]).map((draft) => draft.value));
    // Escapes can make it several times its weight, which no frame need take.
    if (text.length <= BATCH_WEIGHT * 1.25) return { type: "values", values: [text.slice(1, -1)] };
  }
  const texts = values.map((each) =>
    typeof each === "string" ? each : JSON.stringify((each as Draft).value)
  );
  return { type: "values", values: texts, cursors };
}
