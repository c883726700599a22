import { BUILT_IN_ENCODINGS } from "../encoding/encodings.ts";
import { isMediaType } from "../stream/events.ts";
import { quote } from "../util/words.ts";
import { takesUpload } from "./argument.ts";
import type { Column, Command } from "./command.ts";
import { isOutputKind, type Output, richOf } from "./output.ts";
import { isSchema } from "./schema.ts";
import {
  argumentProblems,
  isName,
  isObject,
  isTexts,
  optionProblems,
  type Report,
  type Scope,
  unknownFields,
} from "./validate_input.ts";

/** Something wrong with a tree. */
export interface TreeProblem {
  /** The command that has it. */
  path: string[];
  /** What is wrong. */
  message: string;
}

/** A command with those above it, and the options that are in force there. */
export interface Place {
  chain: readonly Command[];
  scope: Scope;
}

/** What is above the root. */
export const TOP: Place = { chain: [], scope: () => undefined };

const LISTED = ["aliases", "hidden", "group", "status"] as const;
const LAZY_FIELDS = new Set(["~lazy", "summary", ...LISTED]);
const FIELDS = new Set(
  ("summary description examples help status localOnly remoteOnly external duplex " +
    "partial graceful meta middleware encodings defaultEncoders args options " +
    "inherits env output commands preRun run encoders display aliases hidden group " +
    "confirm hints resumable rawTerminal errors table").split(" "),
);
const HINTS = new Set(["readOnly", "destructive", "idempotent"]);
const COLUMN_FIELDS = new Set(["field", "header", "align"]);

/**
 * Reports what is wrong with one command, and returns its place unless nothing below it can be
 * checked. A lazy command that is loaded stands there as what it loaded.
 */
export function checkCommand(
  given: Command,
  { above, report }: { above: Place; report: Report },
): Place | undefined {
  if (!isObject(given)) return void report("it is not a command");
  const command = given["~lazy"] ? unwrapLazy(given, report) : given;
  if (command.commands && above.chain.some((each) => each.commands === command.commands)) {
    return void report("it contains itself");
  }
  const chain = [...above.chain, command];
  if (command["~lazy"]) return { chain, scope: above.scope };
  const scope = optionProblems(command, { inherited: above.scope, report });
  argumentProblems(command, { scope, report });
  commandProblems(command, report);
  outputProblems(command, report);
  chainProblems(chain, report);
  childProblems(command, report);
  return { chain, scope };
}

function unwrapLazy(given: Command, report: Report): Command {
  for (const field of unknownFields(given, LAZY_FIELDS)) {
    report(`it is lazy, so ${field} belongs in the command that it loads`);
  }
  const { "~lazy": loader, ...listing } = given;
  const { loaded } = loader!;
  if (!loaded) return given;
  for (const field of LISTED) {
    if (loaded[field] === undefined || String(loaded[field]) === String(given[field])) continue;
    report(`it is lazy, so lazy() must be given the same ${field} for its parent to see`);
  }
  const said = Object.entries(listing).filter(([, value]) => value !== undefined);
  return { ...loaded, ...Object.fromEntries(said) };
}

function childProblems({ commands }: Command, report: Report): void {
  const aliases = new Set<string>();
  // A client with a `then` would be taken for a promise.
  const checkName = (name: string): void => {
    if (!isName(name, ".:") || name === "then") report(`a command cannot be named ${quote(name)}`);
  };
  for (const name in commands) {
    checkName(name);
    const given = commands[name]?.aliases;
    if (given === undefined) continue;
    if (!isTexts(given)) report(`the aliases of ${quote(name)} are not a list of names`);
    for (const alias of isTexts(given) ? given : []) {
      checkName(alias);
      if (aliases.has(alias) || Object.hasOwn(commands, alias)) {
        report(`the alias ${quote(alias)} of ${quote(name)} is the name of another command`);
      }
      aliases.add(alias);
    }
  }
}

/** Reports what is wrong with the last of some commands, given those above it. */
function chainProblems(chain: Command[], report: Report): void {
  const { encoders, defaultEncoders, localOnly, remoteOnly } = chain[chain.length - 1]!;
  const checkEncodings = (named: object | undefined): void => {
    for (const name in named) {
      if (name in BUILT_IN_ENCODINGS || chain.some(({ encodings = {} }) => name in encodings)) {
        continue;
      }
      report(
        `the encoder ${
          quote(name)
        } is for no encoding: use json, xml, text or textnl, or add it to encodings`,
      );
    }
  };
  checkEncodings(encoders);
  defaultEncoders?.forEach((each) => checkEncodings(each.encoders));
  if (
    (localOnly || remoteOnly) && chain.some((c) => c.localOnly) && chain.some((c) => c.remoteOnly)
  ) {
    report("it is both local-only and remote-only");
  }
}

function commandProblems(command: Command, report: Report): void {
  const { run, status, hints } = command;
  for (const field of unknownFields(command, FIELDS)) report(`it has the unknown field ${field}`);
  for (const hook of ["run", "preRun", "display"] as const) {
    if (command[hook] !== undefined && typeof command[hook] !== "function") {
      report(`its ${hook} is not a function`);
    }
  }
  const hasChildren = Object.keys(command.commands ?? {}).length > 0;
  if (!run && status !== "removed") {
    if (!hasChildren) report("it has neither run nor subcommands");
    for (const field of NEED_RUN) if (command[field]) report(`it has ${field} but no run`);
  }
  if (command.external && hasChildren) report("an external command cannot have subcommands");
  if (![undefined, "experimental", "deprecated", "removed"].includes(status)) {
    report(`its status ${quote(String(status))} is unknown`);
  }
  for (const field of ["group", "confirm"] as const) {
    const text = command[field];
    if (text !== undefined && (typeof text !== "string" || !text)) {
      report(`its ${field} is not text`);
    }
  }
  for (const hint of unknownFields(hints ?? {}, HINTS)) report(`it has the unknown hint ${hint}`);
  if (hints?.readOnly && hints.destructive) report("it is both read-only and destructive");
  if (command.resumable && Object.values(command.args ?? {}).some((a) => a && takesUpload(a))) {
    report("it is resumable, so it cannot take files or stdin, which can be sent only once");
  }
  for (const code in command.errors) {
    if (code.startsWith("ERR_")) {
      report(`the error ${quote(code)} starts as the library's codes do`);
    }
    if (!isValueType(command.errors[code]!)) {
      report(`the details of the error ${quote(code)} are not a Standard Schema or typed()`);
    }
  }
}

function outputProblems(command: Command, report: Report): void {
  const { output, table } = command;
  if (output !== undefined && !isOutput(output)) {
    report("its output is not a Standard Schema, typed(), tagged() or byteStream()");
  }
  if (isOutputKind(output, "bytes")) {
    if (command.resumable) report("it is resumable, so it cannot be a byte stream");
    for (const field of "tree" in output ? ["partial", "display"] as const : []) {
      if (command[field]) report(`a tree of files cannot have ${field}`);
    }
    if (richOf(output)) report("a byte stream cannot be rich");
    if (table) report("a byte stream cannot have a table");
  }
  if (table && table !== true && !(Array.isArray(table) && table[0] && table.every(isColumn))) {
    report("its table is not true, or a list of field names and { field, header, align }");
  }
  if (table && command.display) report("it has both a table and a display");
  for (const name in command.encodings) {
    if (!isMediaType(command.encodings[name]?.contentType)) {
      report(`the encoding ${quote(name)} has no valid contentType`);
    }
  }
  for (const name in command.encoders) {
    const encoder = command.encoders[name]!;
    if (isOutputKind(output, "bytes")) {
      report(`a byte stream cannot have the encoder ${quote(name)}`);
    } else if (typeof encoder === "function") continue;
    else if (!isOutputKind(output, "tagged") || !isObject(encoder)) {
      report(`the encoder ${quote(name)} is not a function`);
    } else {
      for (const tag of new Set([...Object.keys(output.types), ...Object.keys(encoder)])) {
        if (!Object.hasOwn(output.types, tag)) {
          report(`the encoder ${quote(name)} has the unknown tag ${quote(tag)}`);
        } else if (!Object.hasOwn(encoder, tag)) {
          report(`the encoder ${quote(name)} lacks the tag ${quote(tag)}`);
        }
      }
    }
  }
}

const NEED_RUN = [
  "args",
  "output",
  "encoders",
  "preRun",
  "display",
  "duplex",
  "partial",
  "graceful",
  "confirm",
  "hints",
  "resumable",
  "rawTerminal",
  "errors",
  "table",
] as const;

function isColumn(column: string | Column): boolean {
  return typeof column === "string" ||
    (typeof column?.field === "string" && unknownFields(column, COLUMN_FIELDS).length === 0 &&
      typeof (column.header ?? "") === "string" &&
      [undefined, "left", "right"].includes(column.align));
}

function isValueType(type: Output): boolean {
  return isSchema(type) || isOutputKind(type, "typed");
}

function isOutput(output: Output): boolean {
  if (isOutputKind(output, "tagged")) return Object.values(output.types).every(isValueType);
  if (!isOutputKind(output, "bytes")) return isValueType(output);
  return output.contentType === undefined || isMediaType(output.contentType);
}
