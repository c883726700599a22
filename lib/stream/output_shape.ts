import { quote } from "../util/words.ts";
import { misuse } from "./error.ts";
import { type Head, isMediaType, type Values } from "./events.ts";

/** Holds a command to what it said of its output: its kind and its length. */
export class OutputShape {
  #head: Head | undefined;
  #started = false;
  #bytes: boolean | undefined;
  #sent = 0;

  /** Whether the head is out. */
  get started(): boolean {
    return this.#started;
  }

  /** Whether the output has any exact length that was promised. */
  get whole(): boolean {
    return !this.#head?.exact || this.#sent === this.#head.length;
  }

  /** Whether the output has begun as values, and these can follow unchecked. */
  takes({ cursors }: Values): boolean {
    return this.#started && this.#bytes === false && (!this.#head?.resumable || Boolean(cursors));
  }

  /** Adds to the head. */
  declare(head: Head): void {
    const { length, contentType } = head;
    if (this.#started) {
      throw misuse("cannot set the length or content type after the output began");
    }
    if (length !== undefined && !(Number.isSafeInteger(length) && length >= 0)) {
      throw misuse(`cannot set the length to ${length}: want a whole number`);
    }
    if (contentType !== undefined && !isMediaType(contentType)) {
      throw misuse(
        `cannot set the content type to ${quote(contentType)}: want a media type`,
      );
    }
    this.#head = { ...this.#head, ...head };
    if (head.bytes || head.exact || contentType) this.#bytes = true;
  }

  /** Fixes the head, and returns it if there is anything in it. */
  start(): Head | undefined {
    this.#started = true;
    return this.#bytes ? { ...this.#head, bytes: true } : this.#head;
  }

  /** Checks that a value may follow. */
  admitValue(value: unknown, cursor: string | undefined): void {
    if (cursor === undefined ? this.#head?.resumable : typeof cursor !== "string" || !cursor) {
      throw misuse(
        "cannot emit a value with no cursor: use withCursor, and text that is not empty",
      );
    }
    if (value === undefined) throw misuse("cannot emit undefined; emit null");
    // A Map, a Blob, a promise and their like would all be written as {}.
    const tag = (value as { [Symbol.toStringTag]?: string } | null)?.[Symbol.toStringTag];
    if (tag !== undefined && typeof value === "object") {
      throw misuse(`cannot emit a ${tag}: want JSON data, a Uint8Array, or a stream of either`);
    }
    if (this.#bytes) {
      const why = this.#head?.exact ? ": an exact length counts bytes" : "";
      throw misuse(`cannot emit a value into a byte stream${why}`);
    }
    this.#bytes = false;
  }

  /** Checks that so many bytes may follow. */
  admitBytes(count: number, cursor: string | undefined): void {
    if (cursor !== undefined || this.#head?.resumable) {
      throw misuse("cannot resume a byte stream: emit values, each with its cursor");
    }
    if (this.#bytes === false) throw misuse("cannot emit bytes after values");
    if (this.#started && !this.#bytes) {
      throw misuse(
        "cannot emit bytes after a flush that announced values: declare output: byteStream()",
      );
    }
    this.#bytes = true;
    this.#sent += count;
    if (this.#head?.exact && this.#sent > this.#head.length!) this.admitEnd();
  }

  /** Checks that the output may end here. */
  admitEnd(): void {
    if (this.whole) return;
    throw misuse(
      `the command promised exactly ${this.#head!.length} bytes and sent ${this.#sent}`,
    );
  }
}
