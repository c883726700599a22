import { clientError, type CommandError } from "../stream/error.ts";
import { concat, utf8 } from "../util/bytes.ts";
import type { Puller } from "../util/iterate.ts";

const CR = 13;
const LF = 10;
const NOTHING = new Uint8Array();
const WORD = 4;
const HASH_BITS = 14;

/** The refusal of a body that is not multipart as RFC 2046 has it. */
export function malformed(why: string): CommandError {
  return clientError(`the upload is cut short or malformed: ${why}`);
}

function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

function hashAt(view: DataView, at: number): number {
  return Math.imul(view.getInt32(at, true), 0x9e3779b1) >>> 32 - HASH_BITS;
}

/** The first place, in steps, whose word has a mark. By itself, this loop compiles to half the time. */
function nextMarked(
  view: DataView,
  { at, step, marks }: { at: number; step: number; marks: Uint8Array },
): number {
  const last = view.byteLength - WORD;
  while (at <= last && marks[hashAt(view, at)] === 0) at = at + step | 0;
  return at;
}

/**
 * Reads a multipart body as lines, and as content up to a delimiter. It holds back only what may be
 * the start of a delimiter. By an empty chunk, a source that knows says that none has started.
 */
export class MultipartScanner {
  #source: Puller<Uint8Array>;
  #delimiter: Uint8Array;
  /** Has a mark for each four bytes that follow each other in the delimiter. */
  #marks = new Uint8Array(2 ** HASH_BITS);
  #chunk: Uint8Array = NOTHING;
  #at = 0;
  /** How much of the delimiter has just passed, and how much of that was no content anyway. */
  #matched = 0;
  #borrowed = 0;

  constructor(source: Puller<Uint8Array>, boundary: string) {
    this.#source = source;
    const view = viewOf(this.#delimiter = utf8(`\r\n--${boundary}`));
    for (let i = 0; i + WORD <= view.byteLength; i++) this.#marks[hashAt(view, i)] = 1;
    this.beginContent();
  }

  /** Content begins here. A delimiter may too, with no line end of its own. */
  beginContent(): void {
    this.#matched = this.#borrowed = 2;
  }

  /** The next piece of content, or nothing once the delimiter has passed. */
  async content(): Promise<Uint8Array | undefined> {
    const delimiter = this.#delimiter;
    while (this.#matched < delimiter.length) {
      if (this.#at === this.#chunk.length) {
        if (!this.#take(await this.#source.next())) throw malformed("it has no closing boundary");
        if (this.#chunk.length === 0 && this.#matched > this.#borrowed) return this.#giveUp();
      } else if (this.#matched === 0) {
        const start = this.#at;
        const end = this.#at = this.#find();
        if (end < this.#chunk.length) [this.#matched, this.#at] = [1, end + 1];
        if (end - start === this.#chunk.length) return this.#giveChunk();
        if (end > start) return this.#chunk.subarray(start, end);
      } else if (this.#chunk[this.#at] === delimiter[this.#matched]) {
        this.#matched++;
        this.#at++;
      } else {
        const held = this.#giveUp();
        if (held.length > 0) return held;
      }
    }
  }

  /** The next line with its end, or what is left of the body. It stops early past `most` bytes. */
  line(most: number): Uint8Array | Promise<Uint8Array> {
    const piece = this.#toLineEnd();
    return piece[piece.length - 1] === LF ? piece : this.#restOfLine(piece, most);
  }

  async #restOfLine(first: Uint8Array, most: number): Promise<Uint8Array> {
    const pieces = [first];
    for (let size = first.length; size <= most && this.#take(await this.#source.next());) {
      const piece = this.#toLineEnd();
      pieces.push(piece);
      size += piece.length;
      if (piece.at(-1) === LF) break;
    }
    return concat(pieces);
  }

  #toLineEnd(): Uint8Array {
    const start = this.#at;
    this.#at = this.#chunk.indexOf(LF, start) + 1 || this.#chunk.length;
    return this.#chunk.subarray(start, this.#at);
  }

  #take(result: IteratorResult<Uint8Array, unknown>): boolean {
    this.#chunk = result.done ? NOTHING : result.value;
    this.#at = 0;
    return !result.done;
  }

  /** A chunk that is all content is its reader's, who may transfer it. */
  #giveChunk(): Uint8Array {
    const chunk = this.#chunk;
    this.#chunk = NOTHING;
    this.#at = 0;
    return chunk;
  }

  /** What looked like a delimiter is content. No other can begin inside it, as it has one CR. */
  #giveUp(): Uint8Array {
    const held = this.#delimiter.slice(this.#borrowed, this.#matched);
    this.#matched = this.#borrowed = 0;
    return held;
  }

  /**
   * Where a delimiter begins, or as much of one as the chunk has room for. It looks at four bytes in
   * each delimiter's length, and no look waits for the one before, so memory sets the pace.
   */
  #find(): number {
    const chunk = this.#chunk;
    const view = viewOf(chunk);
    const reach = this.#delimiter.length - WORD;
    for (let at = this.#at + reach;; at += reach + 1) {
      at = nextMarked(view, { at, step: reach + 1, marks: this.#marks });
      if (at + WORD > chunk.length) return this.#findBetween(at - reach, chunk.length);
      const found = this.#findBetween(at - reach, at + 1);
      if (found <= at) return found;
    }
  }

  #findBetween(start: number, end: number): number {
    const chunk = this.#chunk;
    const delimiter = this.#delimiter;
    for (let at = start; at < end; at++) {
      if (chunk[at] !== CR) continue;
      const length = Math.min(delimiter.length, chunk.length - at);
      let same = 1;
      while (same < length && chunk[at + same] === delimiter[same]) same++;
      if (same === length) return at;
    }
    return end;
  }
}
