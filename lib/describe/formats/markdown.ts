import { type Block, type Chapter, paragraphs, type Reference, type Section } from "./reference.ts";

/** The reference as one CommonMark page. */
export function markdownOf({ version, root, commands, closing }: Reference): string {
  const anchors = anchorsOf([root, ...commands]);
  const section = ({ title, blocks }: Section, level: string): string[] => [
    `${level} ${title}`,
    ...blocksOf(blocks, anchors),
  ];
  const chapter = ({ title, summary, sections }: Chapter, level: string): string[] => [
    `${level} ${escaped(title)}`,
    escaped(summary),
    level === "#" && version ? `Version ${escaped(version)}` : "",
    ...sections.flatMap((each) => section(each, `${level}#`)),
  ];
  return [
    ...chapter(root, "#"),
    ...commands.flatMap((each) => chapter(each, "##")),
    ...closing.flatMap((each) => section(each, "##")),
  ].filter(Boolean).join("\n\n") + "\n";
}

/** Plain paragraphs, as the CommonMark that shows them. */
export function asMarkdown(text: string): string {
  return blocksOf(paragraphs(text), new Map()).join("\n\n");
}

function blocksOf(blocks: Block[], anchors: Map<string, string>): string[] {
  if (blocks[0]?.kind === "usage") {
    return [
      fenced(blocks.flatMap((b) => b.kind === "usage" ? [b.call, ...b.words].join(" ") : [])),
    ];
  }
  return blocks.flatMap((block) => {
    if (block.kind === "prose") return block.lines.map(escaped).join("\\\n");
    if (block.kind === "code") return fenced(block.lines);
    if (block.kind !== "terms") return [];
    return block.terms.map(({ term, text, link }) => {
      const name = link ? `[${span(term)}](#${anchors.get(link)})` : span(term);
      return `- ${name}${text && `: ${escaped(text)}`}`;
    }).join("\n");
  });
}

/** The anchor that GitHub and its like give each chapter's heading. */
function anchorsOf(chapters: Chapter[]): Map<string, string> {
  const seen = new Map<string, number>();
  return new Map(chapters.map(({ title }) => {
    const slug = title.toLowerCase().replace(/[^\p{L}\p{M}\p{N}_ -]/gu, "").replaceAll(" ", "-");
    const count = seen.get(slug) ?? 0;
    seen.set(slug, count + 1);
    return [title, count > 0 ? `${slug}-${count}` : slug];
  }));
}

function escaped(line: string): string {
  return line.replace(/[\\`*_[\]<>&|~#$]|^[-+=:]/g, "\\$&").replace(
    /^(\d+)([.)])(?= |$)/,
    "$1\\$2",
  );
}

/** More backticks than any run of them in the text. */
function ticksFor(text: string, least: number): string {
  const runs: string[] = text.match(/`+/g) ?? [];
  return "`".repeat(runs.reduce((most, run) => Math.max(most, run.length + 1), least));
}

function span(text: string): string {
  const ticks = ticksFor(text, 1);
  return ticks.length > 1 ? `${ticks} ${text} ${ticks}` : ticks + text + ticks;
}

function fenced(lines: string[]): string {
  const text = lines.join("\n");
  const fence = ticksFor(text, 3);
  return `${fence}text\n${text}\n${fence}`;
}
