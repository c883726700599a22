import type { CommandError } from "../../stream/error.ts";
import type { Batch, CallEvent } from "../../stream/events.ts";

/** How many non-fatal errors after the last value are remembered. Any more may be shown twice. */
const REMEMBERED = 10_000;

/** How far a resumable call has come, over all of its attempts. */
export class Position {
  /** Where the next attempt starts. */
  cursor: string | undefined;
  /** Whether the server has sent output with no cursor, or begun an answer that will have none. */
  lost = false;
  /** Whether this attempt has brought a value. */
  advanced = false;
  /** Whether the server took up this attempt. */
  accepted = false;
  /** How many of the non-fatal errors that the caller has seen are not from this attempt too. */
  unexcused = 0;
  #seen = 0;
  /** The non-fatal errors since the cursor, which a further attempt may report again. */
  #reported: string[] = [];
  #unrepeated: string[] = [];

  constructor(cursor: string | undefined) {
    this.cursor = cursor;
  }

  /** A further attempt begins. */
  restart(): void {
    this.#unrepeated = [...this.#reported];
    this.advanced = this.accepted = false;
    this.unexcused = this.#seen;
  }

  /** Moves past a batch, and returns what is new in it. */
  pass(batch: Batch): Batch {
    return batch.filter((event) => this.#isNew(event));
  }

  #isNew(event: CallEvent): boolean {
    if (event.type === "error") return this.#isNewError(event.error);
    if (event.type === "head") this.accepted = true;
    if (event.type === "values" && event.cursors) {
      this.cursor = event.cursors.at(-1);
      this.advanced = true;
      this.#reported = [];
      this.#unrepeated = [];
    } else if (event.type === "values" || event.type === "bytes") this.lost = true;
    else if (event.type === "head" && !event.head.resumable) this.lost = true;
    return true;
  }

  #isNewError({ kind, code, message }: CommandError): boolean {
    const key = `${kind} ${code} ${message}`;
    const at = this.#unrepeated.indexOf(key);
    if (at >= 0) {
      this.#unrepeated.splice(at, 1);
      this.unexcused--;
    } else {
      this.#seen++;
      if (this.#reported.length < REMEMBERED) this.#reported.push(key);
    }
    return at < 0;
  }
}
