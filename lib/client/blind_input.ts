import {
  isScalar,
  isSource,
  type NamedInput,
  OBJECT_MARK,
  readInput,
  type Texts,
} from "../command/input.ts";
import type { EntryInput } from "../files/entry.ts";
import type { UploadOwner } from "../files/upload.ts";
import { CommandError } from "../stream/error.ts";

/** A call by a client that has only the types of its command. */
interface BlindCall {
  owner: UploadOwner;
  /** Makes a call to the same command with these texts by name, and no upload. */
  ask(texts: Texts): PromiseLike<unknown>;
  /** What the server has said of the command's names. It is kept from call to call. */
  takesFiles: Map<string, boolean>;
}

/**
 * Takes input apart with no definition to go by. Data such as `{ path: "a", body: "text" }` could
 * be a file or an object, so the server is asked which, and only then is the result a promise.
 */
export function readBlindInput(input: unknown, call: BlindCall): NamedInput | Promise<NamedInput> {
  let doubtful: string | undefined;
  const isUpload = (name: string, value: object): boolean => {
    const items = [value].flat() as Partial<EntryInput & { body: unknown }>[];
    if (isSource(value) || items.some((item) => isEntry(item) && isSource(item.body))) return true;
    if (!items.every(isEntry)) return false;
    if (!call.takesFiles.has(name)) doubtful = name;
    return call.takesFiles.get(name) ?? false;
  };
  const named = readInput(input, call.owner, { isUpload, isWord });
  if (doubtful === undefined) return named;
  return learn(doubtful, call).then(() => readBlindInput(input, call));
}

function isWord(item: unknown): boolean {
  return isScalar(item) || (item instanceof Object && !isSource(item) && !isEntry(item));
}

function isEntry(item: Partial<EntryInput> | null): boolean {
  return typeof item?.path === "string" &&
    ("body" in item || item.kind === "directory" || item.kind === "symlink");
}

/** No command can start with these texts, and every server's refusal says whether it takes files. */
async function learn(name: string, { ask, takesFiles }: BlindCall): Promise<void> {
  try {
    await ask({ [name]: ["", ""], [name + OBJECT_MARK]: [""] });
  } catch (thrown) {
    const error = CommandError.from(thrown);
    if (error.kind !== "client" || error.code === "ERR_UNKNOWN_COMMAND") throw error;
    takesFiles.set(name, error.message.includes("takes files, not text"));
  }
}
