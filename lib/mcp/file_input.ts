import type { JsonSchema } from "../describe/json_schema.ts";
import { fromBase64 } from "../encoding/revive.ts";
import type { EntryInput } from "../files/entry.ts";
import { clientError, type CommandError } from "../stream/error.ts";
import { quote } from "../util/words.ts";
import type { Field } from "./fields.ts";

/** The JSON Schema of one file of a file argument. */
export function fileSchema({ argument }: Field, folders: readonly string[]): JsonSchema {
  const text = (description: string): JsonSchema => ({ type: "string", description });
  const kind = argument!.recursive ? "A file, or a folder less its dot files," : "A file";
  return {
    type: "object",
    description: `A file. Give exactly one of ${sourcesOf(folders).join(", ")}`,
    properties: {
      name: text(`The file's name${argument!.recursive ? ", or its relative path" : ""}`),
      text: text("The content, as text"),
      base64: text("The content, in base64"),
      ...folders.length > 0 && { path: text(`${kind} within ${folders.join(" or ")}`) },
    },
    additionalProperties: false,
  };
}

function sourcesOf(folders: readonly string[]): string[] {
  return folders.length > 0 ? ["text", "base64", "path"] : ["text", "base64"];
}

/** The upload for the items of a file argument. Each is checked before any is sent. */
export async function uploadOf(
  items: readonly unknown[],
  { field, folders }: { field: Field; folders: readonly string[] },
): Promise<AsyncIterable<EntryInput>> {
  const sources: (EntryInput[] | AsyncIterable<EntryInput>)[] = [];
  for (const item of items) {
    const { name, text, base64, path } = checked(item, { field, folders });
    if (path !== undefined) {
      const { readAllowed } = await import("./folders.ts");
      sources.push(await readAllowed(path, { name, folders, argument: field.argument! }));
      continue;
    }
    try {
      sources.push([{ path: name ?? "", body: text ?? fromBase64(base64!) }]);
    } catch {
      throw clientError(`the base64 of ${quote(field.name)} is not valid`);
    }
  }
  return (async function* (): AsyncGenerator<EntryInput> {
    for (const source of sources) yield* source;
  })();
}

type Given = { [Name in "name" | "text" | "base64" | "path"]?: string };

function checked(
  item: unknown,
  { field, folders }: { field: Field; folders: readonly string[] },
): Given {
  const refuse = (why: string): CommandError =>
    clientError(
      `${quote(field.name)} ${why}: give a file as {"name": "a.txt", "text": "the content"}, or ` +
        `with "base64"${folders.length > 0 ? ' or "path"' : ""} in place of "text"`,
    );
  if (typeof item !== "object" || item === null || Array.isArray(item)) {
    throw refuse(`takes the content of a file${typeof item === "string" ? ", not a path" : ""}`);
  }
  const given = Object.entries(item).filter(([, value]) => value !== null);
  const sources = sourcesOf(folders);
  for (const [key, value] of given) {
    if (key === "path" && folders.length === 0) throw refuse("cannot name a path on the server");
    if (key !== "name" && !sources.includes(key)) throw refuse(`has no property ${quote(key)}`);
    if (typeof value !== "string") throw refuse(`needs a string for ${quote(key)}`);
    if (!value.isWellFormed()) throw refuse(`has half of a surrogate pair in ${quote(key)}`);
  }
  if (given.filter(([key]) => key !== "name").length !== 1) {
    throw refuse(`needs exactly one of ${sources.join(", ")}`);
  }
  return Object.fromEntries(given);
}
