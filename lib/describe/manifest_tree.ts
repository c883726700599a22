import type { Command } from "../command/command.ts";
import type { Option } from "../command/option.ts";
import { byteStream } from "../command/output.ts";
import { rootOf } from "../command/tree.ts";
import { clientError, CommandError, protocolError } from "../stream/error.ts";
import type { CommandManifest, Manifest, OptionManifest } from "./manifest.ts";

/** Stands for the code that only the server has. */
export function onServer(): never {
  throw clientError("this command's code is on the server");
}

/**
 * A tree that parses and helps as the described one does, and has no code. A
 * manifest comes from a server, so it may not name variables to read here, or
 * have a command run here.
 */
export function treeOf(manifest: Manifest): Command {
  if (manifest?.version !== 1) throw protocolError("the server's manifest is not of version 1");
  if (!manifest.root?.output && JSON.stringify(manifest.root?.commands) === "{}") {
    throw new CommandError("the server has no command for this caller", { kind: "forbidden" });
  }
  try {
    const tree = commandOf(manifest.root);
    rootOf(tree);
    return tree;
  } catch (cause) {
    throw protocolError("the server's manifest is malformed", cause);
  }
}

function commandOf(described: CommandManifest): Command {
  const { summary, description, examples, help, status, external, duplex, partial, output } =
    described;
  const own = Object.keys(output?.encodings ?? {})
    .filter((name) => name !== "json" && (name !== "text" || output!.text));
  assertTexts(summary, description, ...Object.values(help ?? {}));
  for (const each of examples ?? []) assertTexts(each.command, each.description);
  return {
    ...{ summary, description, examples, help, status, external },
    options: Object.fromEntries(described.options.map((each) => [each.name, optionOf(each)])),
    commands: Object.fromEntries(
      Object.entries(described.commands).map(([name, child]) => [name, commandOf(child)]),
    ),
    ...output && {
      run: onServer,
      duplex,
      partial,
      args: Object.fromEntries(described.args.map((each) => {
        const { name, type, description, optional, variadic, stdin, recursive, sourcePath } = each;
        assertTexts(description);
        const common = { type, description, optional, variadic, stdin };
        return [name, type === "file" ? { ...common, recursive, sourcePath } : common];
      })),
      output: output.kind === "bytes" ? byteStream() : undefined,
      encodings: Object.fromEntries(
        own.map((name) => [name, { contentType: output.encodings[name]! }]),
      ),
      encoders: Object.fromEntries(own.map((name) => [name, onServer])),
    },
  };
}

function assertTexts(...fields: unknown[]): void {
  if (fields.some((field) => field !== undefined && typeof field !== "string")) {
    throw new TypeError("a field that must be text is not");
  }
}

function optionOf(described: OptionManifest): Option {
  const { type, description, required, secret, placeholder, choices, delimiter } = described;
  assertTexts(description, placeholder, delimiter, ...choices ?? []);
  return {
    ...{ type, description, required, secret, placeholder, choices, delimiter },
    alias: described.aliases,
    default: described.default,
  };
}
