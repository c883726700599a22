import { hexOf } from "../text.ts";
import type { Block, Chapter, Reference, Section } from "./reference.ts";

/** The reference as one man(7) page, dated today. */
export function manOf({ version, root, commands, closing }: Reference): string {
  const date = new Date().toISOString().slice(0, 10);
  const source = version ? `${root.title} ${version}` : root.title;
  const opening = root.sections.filter(({ title }) => title === "Usage" || title === "Synopsis");
  const synopsis = { title: "Synopsis", blocks: opening.flatMap(({ blocks }) => blocks) };
  return [
    `.TH ${argument(root.title.toUpperCase())} 1 ${date} ${argument(source)}`,
    ".nh",
    ".ad l",
    ".SH NAME",
    ...filled(`${root.title} - ${root.summary || "command reference"}`),
    ...opening.length > 0 ? section(synopsis) : [],
    ...root.sections.filter((each) => !opening.includes(each)).flatMap(section),
    ...commands.length > 0 ? [".SH COMMANDS", ...commands.flatMap(chapter)] : [],
    ...closing.flatMap(section),
  ].join("\n") + "\n";
}

function section({ title, blocks }: Section): string[] {
  return [`.SH ${argument(title.toUpperCase())}`, ...opened(blocks.flatMap(linesOf))];
}

function chapter({ title, summary, sections }: Chapter): string[] {
  const parts = sections.flatMap(({ title, blocks }) => [
    ".PP",
    `.I ${argument(title)}`,
    ".RS 4",
    ...opened(blocks.flatMap(linesOf)),
    ".RE",
  ]);
  return [`.SS ${argument(title)}`, ...opened([...filled(summary), ...parts])];
}

/** A heading opens a paragraph by itself, and mandoc warns of a second. */
function opened(lines: string[]): string[] {
  return lines[0] === ".PP" ? lines.slice(1) : lines;
}

function linesOf(block: Block): string[] {
  switch (block.kind) {
    case "prose":
      return block.lines.flatMap((line, i) => [i > 0 ? ".br" : ".PP", ...filled(line)]);
    case "code":
      // In groff, the end of an example turns hyphenation back on.
      return [".PP", ".EX", ...block.lines.map((line) => textLine(escaped(line))), ".EE", ".nh"];
    case "usage":
      return [
        ".PP",
        ".in +4n",
        ".ti -4n",
        `.B ${argument(block.call)}`,
        ...block.words.flatMap(usageWord),
        ".in -4n",
      ];
    case "terms":
      return block.terms.flatMap(({ term, text }) => [
        ".TP 4n",
        `.B ${argument(term)}`,
        ...filled(text),
      ]);
  }
}

/** Keeps an option and its value on one line if they fit, and takes no `...` for a sentence. */
function usageWord(word: string): string[] {
  const whole = `${escaped(word).replaceAll(" ", "\\ ")}\\&`;
  return whole.length <= 72 ? [whole] : filled(word);
}

/** What roff would obey, or would turn into a character that cannot be pasted into a shell. */
const GLYPHS: Record<string, string> = {
  "\\": "\\e",
  "-": "\\-",
  "'": "\\(aq",
  '"': "\\(dq",
  "`": "\\(ga",
  "^": "\\(ha",
  "~": "\\(ti",
};

function escaped(text: string): string {
  return text.replace(
    /[\\\-'"`^~]|[^\t -~]/gu,
    (c) => GLYPHS[c] ?? `\\[u${hexOf(c).toUpperCase().padStart(4, "0")}]`,
  );
}

function argument(text: string): string {
  return `"${escaped(text)}"`;
}

function textLine(line: string): string {
  return line.startsWith(".") ? `\\&${line}` : line;
}

/** Text in lines as short as mandoc's style check wants them. */
function filled(text: string): string[] {
  return Array.from(
    escaped(text).matchAll(/(\S.{0,75}|\S+)(?: |$)/g),
    ([, line]) => textLine(line!),
  );
}
