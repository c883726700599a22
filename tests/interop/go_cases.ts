/** Inputs and checks that the tests with Go, Kubo, curl and nginx have in common. */
import { assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import { createHash } from "node:crypto";
import { CommandError, parseJson } from "../../mod.ts";
import { NAME, type Stored } from "../fixtures/probe.ts";
import type { Ran } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";

/** In the byte order in which a folder is walked. */
export const ODD_NAMES = ["100%", "a b", 'a"b', "a+b", "a;b", "é", "名前"];

/** Text that each escaper on the way would treat differently. */
export const ODD_TEXT = `a+b &c=d%20 "e" <f> é\t名前 😀`;

/** A `tree` with odd names, which hold their own name, symlinks and an empty folder. */
export async function oddTree() {
  const files = Object.fromEntries(ODD_NAMES.map((name) => [`tree/${name}`, name]));
  const dir = await tempDir({ ...files, "tree/empty/": "", "tree/sub + dir/nothing": "" });
  await Deno.symlink("a b", `${dir.path}/tree/link`);
  await Deno.symlink("../no such+名前", `${dir.path}/tree/sub + dir/dangling`);
  return { ...dir, tree: `${dir.path}/tree` };
}

/** What `put` says of the odd tree, less sizes, modes and times. */
export const ODD_TREE_NAMES = [
  "",
  ...ODD_NAMES.slice(0, 5),
  "empty",
  "link",
  "sub + dir",
  "sub + dir/dangling",
  "sub + dir/nothing",
  ...ODD_NAMES.slice(5),
].map((name) => name ? `tree/${name}` : "tree");

export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

/** What `count -n <length>` emits. */
export function items(length: number) {
  return Array.from({ length }, (_, Index) => ({ Index, Name: NAME }));
}

export function lines(text: string): string[] {
  return text.split("\n").filter(Boolean);
}

export function jsonLines<T = Stored>(text: string): T[] {
  return lines(text).map((line) => parseJson(line) as T);
}

/** Reads a response that must fail, and returns what came before the error too. */
export async function failure<T>(response: AsyncIterable<T>) {
  const values: T[] = [];
  try {
    for await (const value of response) values.push(value);
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    return { values, error };
  }
  throw new Error(`the call succeeded, with ${values.length} values`);
}

export function assertFailed({ code, stderr }: Pick<Ran, "code" | "stderr">, message: RegExp) {
  assertNotEquals(code, 0, `exited 0: ${stderr}`);
  assertMatch(stderr, message);
}

/** Compares long lists with a message of readable length. */
export function assertSameList(actual: unknown[], expected: unknown[]) {
  assertEquals(actual.length, expected.length);
  for (const [i, item] of expected.entries()) assertEquals(actual[i], item, `at ${i}`);
}

/** Words of ten bytes. */
export function words(length: number): string[] {
  return Array.from({ length }, (_, i) => `w+${String(i).padStart(8, "0")}`);
}

/** A command line with every type of option, and what `flags` makes of it. */
export const ALL_FLAGS = {
  line: [
    ...["flags", "-b", "--int=-5", "--uint", "7", "--int64=-9223372036854775808"],
    ...["--uint64", "18446744073709551615", "--float", "1.5e30", "-s", ODD_TEXT],
    ...["-l", "x,y", "-l", "", "--csv", "a,b", "--csv", "c", "007", ODD_TEXT],
  ],
  result: {
    Options: {
      bool: true,
      int: -5,
      uint: 7,
      int64: -(2n ** 63n),
      uint64: 2n ** 64n - 1n,
      float: 1.5e30,
      string: ODD_TEXT,
      list: ["x,y", ""],
      csv: ["a", "b", "c"],
    },
    Args: ["007", ODD_TEXT],
  },
};
