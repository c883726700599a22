import { builtInOptionsFor, OWN_ROLES } from "../command/built_in_options.ts";
import type { Option } from "../command/option.ts";
import type { RouteNode } from "../command/route.ts";
import { describeOption, type OptionManifest } from "../describe/manifest.ts";
import {
  argumentNotes,
  argumentUsage,
  optionFlags,
  optionNotes,
  optionPlaceholder,
  optionUsage,
  usageLine,
} from "../describe/usage.ts";
import { printable } from "../util/printable.ts";
import { type Paint, painter } from "./paint.ts";
import type { LineSettings } from "./settings.ts";
import { fill, loadWidths, widthOf, wrap } from "./wrap.ts";

/** How help is shown. */
export interface HelpOptions {
  settings: LineSettings;
  /** Whether to add the synopsis, the description, examples and inherited options. */
  long: boolean;
  /** Where it will be written. */
  on: "stdout" | "stderr";
}

const INDENT = "  ";
const WIDEST = 100;

type Options = Readonly<Record<string, Option>>;
type Row = [term: string, text: string];

/** The help of a command. */
export async function helpFor(route: RouteNode, options: HelpOptions): Promise<string> {
  const { settings: { io }, on } = options;
  await loadWidths(layOut(route, { ...options, paint: painter(false) }).replaceAll("\n", ""));
  return layOut(route, { ...options, paint: painter(io[on].isTerminal() && io.color) });
}

function layOut(
  route: RouteNode,
  { settings, long, on, paint }: HelpOptions & { paint: Paint },
): string {
  const { name, io, version, config } = settings;
  const terminal = io[on].isTerminal();
  const {
    summary,
    description,
    status,
    aliases = [],
    examples = [],
    help = {},
    run,
    external,
    options: own = {},
  } = route.command;
  const width = Math.max(Math.min((terminal ? io.columns() : undefined) ?? 80, WIDEST), 20) -
    INDENT.length;
  const call = [name, ...route.path].join(" ");
  const prose = (text: string): string[] => wrap(printable(text), width);
  const hanging = (words: string[]): string[] =>
    fill(words.map(printable), width - 4).map((line, i) => i > 0 ? `    ${line}` : line);
  const rows = (list: Row[]): string[] => table(list, { width, paint });
  const section = (title: string, lines: string[], override?: string): string[] => {
    if (override !== undefined) lines = printable(override).replace(/^\n+|\s+$/g, "").split("\n");
    if (!lines.some(Boolean)) return [];
    return [
      [paint("bold", printable(title)), ...lines.map((line) => line && INDENT + line)].join("\n"),
    ];
  };
  /** The entries with no group under a title, and then each group under its own. */
  const sections = <T extends { group?: string }>(
    title: string,
    { of, row, override }: { of: T[]; row(entry: T): Row; override?: string },
  ): string[] => {
    if (override !== undefined) return section(title, [], override);
    return [...new Set([undefined, ...of.map(({ group }) => group)])].flatMap((group) =>
      section(
        group?.toUpperCase() ?? title,
        rows(of.filter((each) => each.group === group).map(row)),
      )
    );
  };
  const optionRow = (option: OptionManifest): Row => [
    `${optionFlags(option, route).join(", ")} ${optionPlaceholder(option)}`.trim(),
    optionNotes(option),
  ];
  const optionSection = (title: string, options: Options): string[] =>
    section(title, rows(described(options).map(optionRow)));

  const args = route.args.map(([name, argument]) => argumentUsage(name, argument));
  const usage = (options: string[], separated?: boolean): string[] => {
    const { call, words } = usageLine(name, {
      path: route.path,
      external,
      options,
      args,
      separated,
    });
    return hanging([call, ...words]);
  };
  const children = route.childNames.map((name) => ({ ...route.child(name)!.command, name }))
    .filter((child) => !child.hidden && (long || child.status !== "removed"));
  const { files, global } = builtInOptionsFor(route, { config: Boolean(config) });
  const builtIn = (wanted: (role: string) => boolean): Options =>
    Object.fromEntries(Object.entries(global).filter(([, { role }]) => wanted(role)));
  const unlisted = [...OWN_ROLES, "stream-channels", ...version === undefined ? ["version"] : []];
  const [helpName] = Object.keys(builtIn((role) => role === "help"));
  const synopsis = described(route.options).map(optionUsage);
  return [
    ...summary ? [prose(summary).join("\n")] : [],
    ...status ? [paint("yellow", prose(`This command is ${status}.`).join("\n"))] : [],
    ...section("USAGE", [
      ...run ? usage(["[options]"]) : [],
      ...children.length > 0 ? hanging([call, "<command>", "[options]"]) : [],
    ], help.usage),
    ...long
      ? section(
        "SYNOPSIS",
        run && synopsis.length > 0 ? usage(synopsis, true) : [],
        help.synopsis,
      )
      : [],
    ...section("ALIASES", prose(aliases.join(", "))),
    ...long ? section("DESCRIPTION", prose(description ?? "")) : [],
    ...section(
      "ARGUMENTS",
      rows(route.args.map(([, each], i) => [args[i]!, argumentNotes(each)])),
      help.arguments,
    ),
    ...sections("SUBCOMMANDS", {
      of: children,
      row: ({ name, aliases = [], summary = "", status }) => [
        [name, ...aliases].join(", "),
        `${summary}${status ? ` (${status})` : ""}`,
      ],
      override: help.subcommands,
    }),
    ...sections("OPTIONS", {
      of: described({ ...own, ...builtIn((role) => OWN_ROLES.includes(role)) }),
      row: optionRow,
      override: help.options,
    }),
    ...optionSection("FILE OPTIONS", files),
    ...long ? optionSection("INHERITED OPTIONS", route.parent?.options ?? {}) : [],
    ...long ? optionSection("GLOBAL OPTIONS", builtIn((role) => !unlisted.includes(role))) : [],
    ...long
      ? section(
        "EXAMPLES",
        examples.flatMap((example, i) => [
          ...i > 0 ? [""] : [],
          ...example.description ? prose(example.description) : [],
          paint("cyan", printable(`$ ${name} ${example.command}`)),
        ]),
      )
      : [prose(`Run "${call} ${route.flagOf(helpName ?? "help")}" for more.`).join("\n")],
  ].join("\n\n") + "\n";
}

function described(options: Options): OptionManifest[] {
  return Object.entries(options).filter(([, option]) => !option.hidden)
    .map(([name, option]) => describeOption(name, option));
}

/** Two columns. A term too wide for its column has its text on the lines below. */
function table(rows: Row[], { width, paint }: { width: number; paint: Paint }): string[] {
  const widths = rows.map(([term]) => widthOf(printable(term)));
  const column =
    widths.reduce((most, each) => each <= width * 0.42 ? Math.max(most, each) : most, 2) + 2;
  return rows.flatMap(([term, text], i) => {
    const lines = wrap(printable(text.trim()), width - column).filter(Boolean);
    const terms = fill(printable(term).split(" "), width).map((line) => paint("cyan", line));
    const gap = column - widths[i]!;
    if (gap >= 2 && lines.length > 0) terms[0] += " ".repeat(gap) + lines.shift();
    return [...terms, ...lines.map((line) => " ".repeat(column) + line)];
  });
}
