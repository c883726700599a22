// deno-lint-ignore no-control-regex
const UNSAFE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** Spells out what a terminal would obey. Newlines and tabs stay. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

const STYLES = { bold: [1, 22], dim: [2, 22], red: [31, 39], yellow: [33, 39], cyan: [36, 39] };

/** Gives text a style, or leaves it plain. */
export type Paint = (style: keyof typeof STYLES, text: string) => string;

/** The way to paint where colour is, or is not, wanted. */
export function painter(color: boolean): Paint {
  return (style, text) =>
    color ? `\x1b[${STYLES[style][0]}m${text}\x1b[${STYLES[style][1]}m` : text;
}
