import type { Argument } from "../command/argument.ts";
import type { Command, CommandSettings } from "../command/command.ts";
import { encoderFor, encodingNames } from "../command/encoder.ts";
import { aliasesOf, type Option, type OptionType } from "../command/option.ts";
import { textsOf } from "../command/option_values.ts";
import { isOutputKind, type Output } from "../command/output.ts";
import type { RouteNode } from "../command/route.ts";
import { rootOf } from "../command/tree.ts";
import { type JsonSchema, jsonSchemaOf, taggedSchema } from "./json_schema.ts";

/** An argument in a {@linkcode Manifest}. */
export interface ArgumentManifest extends Omit<Argument, "schema" | "~types"> {
  /** Its name. */
  name: string;
  /** What each word must be, if its validator can say. */
  schema?: JsonSchema;
}

/** An option in a {@linkcode Manifest}. */
export interface OptionManifest extends
  Pick<
    Option,
    "description" | "required" | "env" | "secret" | "placeholder" | "choices" | "delimiter"
  > {
  /** Its long name. */
  name: string;
  /** What kind of value it takes. */
  type: OptionType;
  /** Its other names. */
  aliases: string[];
  /** Its default as it would be typed, one text for each value. Never a secret. */
  default?: string[];
  /** What its value must be, if its validator can say. */
  schema?: JsonSchema;
}

/** What a command in a {@linkcode Manifest} emits. */
export interface OutputManifest {
  /** Values, or a byte stream. */
  kind: "values" | "bytes";
  /** The media type of a byte stream. */
  contentType?: string;
  /** What each value is, if its validator or its tags can say. */
  schema?: JsonSchema;
  /** The media type of each encoding that can be asked for. */
  encodings: Record<string, string>;
  /** Whether it has a text form of its own. */
  text: boolean;
}

/** A command in a {@linkcode Manifest}. */
export interface CommandManifest extends
  Pick<
    CommandSettings,
    | "summary"
    | "description"
    | "examples"
    | "help"
    | "status"
    | "localOnly"
    | "remoteOnly"
    | "external"
    | "duplex"
    | "partial"
  > {
  /** Its arguments, in order. */
  args: ArgumentManifest[];
  /** Its own options. The commands below have them too. */
  options: OptionManifest[];
  /** What it emits. A group with no `run` has none. */
  output?: OutputManifest;
  /** Its subcommands, by name. */
  commands: Record<string, CommandManifest>;
}

/** A command tree as JSON data. It holds no code and no `meta`. */
export interface Manifest {
  /** The version of this format. */
  version: 1;
  /** The root command. */
  root: CommandManifest;
}

/**
 * Describes a whole tree. A handler serves the same at `_manifest`, without the
 * commands that the caller cannot reach.
 *
 * @example Usage
 * ```ts
 * import { command } from "@cmdstream/cmdstream";
 * import { manifestOf } from "@cmdstream/cmdstream/describe";
 * import { assertEquals } from "@std/assert";
 *
 * const manifest = manifestOf(command({ summary: "Answer", run: () => "pong" }));
 * assertEquals(manifest.root.summary, "Answer");
 * ```
 */
export function manifestOf(tree: Command): Manifest {
  return describeRoute(rootOf(tree), () => true);
}

/** Describes the commands that are `visible`, and the groups that lead to them. */
export function describeRoute(root: RouteNode, visible: (route: RouteNode) => boolean): Manifest {
  const empty = { args: [], options: [], commands: {} };
  return { version: 1, root: describe(root, visible) ?? empty };
}

function describe(
  route: RouteNode,
  visible: (route: RouteNode) => boolean,
): CommandManifest | undefined {
  const commands = route.childNames.flatMap((name) => {
    const child = describe(route.child(name)!, visible);
    return child ? [[name, child] as const] : [];
  });
  const { summary, description, examples, help, status, options = {}, run } = route.command;
  const shown = visible(route) && Boolean(run || status === "removed");
  if (!shown && commands.length === 0) return;
  const { localOnly, remoteOnly, external, duplex, partial } = route.command;
  return defined({
    ...{ summary, description, examples, help, status, localOnly, remoteOnly },
    ...shown && { external, duplex, partial },
    args: (shown ? route.args : []).map(([name, { schema, ...argument }]) =>
      defined({ name, ...argument, schema: jsonSchemaOf(schema, "input") })
    ),
    options: Object.entries(options).map(([name, option]) => describeOption(name, option)),
    output: shown && run ? describeOutput(route) : undefined,
    commands: Object.fromEntries(commands),
  });
}

/** Describes one option. */
export function describeOption(name: string, option: Option): OptionManifest {
  const { alias: _, default: value, schema, ...plain } = option;
  return defined({
    name,
    ...plain,
    aliases: [...aliasesOf(option)],
    default: value === undefined || option.secret ? undefined : textsOf(value),
    // A validator may hold a default, or the one value that it accepts.
    schema: option.secret ? undefined : jsonSchemaOf(schema, "input"),
  });
}

function describeOutput(route: RouteNode): OutputManifest {
  const { output } = route.command;
  if (isOutputKind(output, "bytes")) {
    return defined({ kind: "bytes", contentType: output.contentType, encodings: {}, text: false });
  }
  const encodings = encodingNames(route).map((name) => [name, encoderFor(route, name).contentType]);
  return defined({
    kind: "values",
    schema: outputSchema(output),
    encodings: Object.fromEntries(encodings),
    text: encoderFor(route, "text").custom,
  });
}

function outputSchema(output: Output | undefined): JsonSchema | undefined {
  if (!isOutputKind(output, "tagged")) return jsonSchemaOf(output, "output");
  return taggedSchema(
    output.field,
    Object.entries(output.types).map(([tag, type]) => [tag, jsonSchemaOf(type, "output") ?? {}]),
  );
}

function defined<T extends object>(fields: T): T {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as T;
}
