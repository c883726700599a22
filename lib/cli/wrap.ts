/** Text in which each character takes one column. */
const NARROW = /^[ -~\u2026]*$/;

let stringWidth: ((text: string) => number) | undefined;

/**
 * Gets ready to measure some text, or any if none is given. The tables of widths take longer to
 * load than all else that help needs, so plain text goes without.
 */
export async function loadWidths(text?: string): Promise<void> {
  if (stringWidth || (text !== undefined && NARROW.test(text))) return;
  stringWidth = (await import("string-width")).default;
}

/** How many columns text takes in a terminal, after {@linkcode loadWidths}. */
export function widthOf(text: string): number {
  return stringWidth && !NARROW.test(text) ? stringWidth(text) : text.length;
}

/** The longest start of some text that fits, and at least one character. */
function fit(text: string, width: number): string {
  if (NARROW.test(text)) return text.slice(0, Math.max(width, 1));
  let kept = "";
  let used = 0;
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    used += widthOf(segment);
    if (used > width && kept) break;
    kept += segment;
  }
  return kept;
}

/** Cuts text to a width, with an ellipsis where it was cut. */
export function clip(text: string, width: number): string {
  return widthOf(text) <= width ? text : `${fit(text, width - 1)}…`;
}

/** Fills lines with words. A word is broken only if it is wider than a line. */
export function fill(words: readonly string[], width: number): string[] {
  const lines: string[] = [];
  let line = "";
  for (let word of words) {
    if (line && widthOf(line) + 1 + widthOf(word) <= width) {
      line += ` ${word}`;
      continue;
    }
    if (line) lines.push(line);
    while (widthOf(word) > width) {
      lines.push(fit(word, width));
      word = word.slice(lines.at(-1)!.length);
    }
    line = word;
  }
  return line ? [...lines, line] : lines;
}

/** Wraps paragraphs. Blank lines, list items and indented lines keep their breaks. */
export function wrap(text: string, width: number): string[] {
  const blocks: string[] = [];
  let flows = false;
  for (const line of text.replace(/^\s*\n/, "").trimEnd().split("\n")) {
    const prose = /^\S/.test(line);
    if (flows && prose && !/^([-*]|\d+\.) /.test(line)) blocks[blocks.length - 1] += ` ${line}`;
    else blocks.push(line);
    flows = prose;
  }
  return blocks.flatMap((block) =>
    /^\S/.test(block) ? fill(block.split(/[ \t]+/), width) : [block]
  );
}
