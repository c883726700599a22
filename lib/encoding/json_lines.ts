import { incomplete, protocolError } from "../stream/error.ts";
import type { Limits } from "../stream/limits.ts";
import { LineDecoder } from "../stream/line_decoder.ts";
import { messageOf, quote } from "../util/words.ts";
import { countKeys, parseJson } from "./json.ts";

/** Turns chunks into values. Synchronous, and does no I/O. */
export interface ValueDecoder {
  /** Yields the values that a chunk completes. */
  push(chunk: Uint8Array): Iterable<unknown>;
  /** Yields what is left, or throws if the input stops inside a value. */
  end(): Iterable<unknown>;
}

/** Decodes one JSON value a line. */
export class JsonLinesDecoder implements ValueDecoder {
  /** The line of the value that was yielded last. */
  line = "";
  #lines: LineDecoder;
  #text = new TextDecoder("utf-8", { fatal: true });

  constructor(limits: Limits) {
    this.#lines = new LineDecoder(limits);
  }

  *push(chunk: Uint8Array): Generator<unknown> {
    for (const bytes of this.#lines.push(chunk)) {
      const value = this.#read(bytes);
      if (value !== undefined) yield value;
    }
  }

  *end(): Generator<unknown> {
    let value;
    try {
      value = this.#read(this.#lines.rest());
    } catch (cause) {
      throw incomplete("it stops inside a value", cause);
    }
    if (value === undefined) return;
    // A number that was cut is still a number.
    if (/\d$/.test(this.line)) throw incomplete("it stops inside a value");
    yield value;
  }

  /** The value on a line, unless the line is blank. */
  #read(bytes: Uint8Array): unknown {
    let problem = "is not UTF-8";
    try {
      const line = this.line = this.#text.decode(bytes);
      if (/^[ \t\r\n]*$/.test(line)) return;
      problem = "is not JSON";
      const value = parseJson(line);
      problem = "";
      // Of a repeated key the last value counts, as in Go. Only a long number can be too large.
      if (/\d[eE]|\d{300}/.test(line)) countKeys(value);
      return value;
    } catch (cause) {
      const line = quote(new TextDecoder().decode(bytes));
      const why = problem || `cannot be read whole, since ${messageOf(cause)}`;
      throw protocolError(`the answer has a line that ${why}: ${line}`, cause);
    }
  }
}
