/** Spells out what a terminal would obey, or what would reorder a page. Newlines and tabs stay. */
export function visible(text: string): string {
  return text.toWellFormed().replace(
    /(?![\n\t])[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu,
    (c) => `\\u${hexOf(c).padStart(4, "0")}`,
  );
}

/** Text that is fit for a heading or a list: visible, and on one line. */
export function oneLine(text: string): string {
  return visible(text).replace(/[ \t\n]+/g, " ").trim();
}

/** The code point of a character. */
export function hexOf(character: string): string {
  return character.codePointAt(0)!.toString(16);
}
