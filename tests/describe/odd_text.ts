/** A tree whose every text means something to a shell, to Markdown or to roff. */
import { arg, command, option } from "../../mod.ts";

/** Each starts with its own letter, and those that a shell would run make the file `ran`. */
export const CHOICES = [
  "a b",
  "b$(touch ran)",
  "c`touch ran`",
  "d'e'",
  'e"f"',
  "f:g=h",
  "g*",
  "h\\i\\",
  "i(touch ran)",
  "j;touch ran",
  "k!!$HOME",
  "l{a,b}[x]?",
  "m名前 é",
  "n>ran&#~",
];

export const TEXT =
  'it\'s "$(touch ran)" `touch ran` (touch ran) a:b [x] * \\fB <b>c</b> &amp; _d_ [e](f) | é';

export const LINES = [
  ".SH FORGED",
  "'br",
  "# forged",
  "1. forged",
  "===",
  "```",
  "<script>",
  "bell\x07 \x1b[31m \x9b \u202e",
];

export default command({
  summary: TEXT,
  description: `${LINES.join("\n\n")}\n\n${LINES.map((line) => `  ${line}`).join("\n")}`,
  options: {
    pick: option.choice([...CHOICES, "o\ntouch ran"], { description: TEXT, default: CHOICES[2] }),
    ticks: option.string({ placeholder: "``x`", default: LINES.join("\n") }),
  },
  commands: {
    "db:migrate": command({
      summary: TEXT,
      examples: [{ command: LINES.join("\n"), description: TEXT }],
      help: { options: LINES.join("\n") },
      args: { word: arg.string({ description: LINES.join("\n") }) },
      options: { "dry-run": option.boolean() },
      run: () => "",
    }),
    "db.seed": command({ summary: LINES.join("\n"), run: () => "" }),
    dbseed: command({ run: () => "" }),
    名前: command({ run: () => "" }),
  },
});
