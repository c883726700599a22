import ignore from "ignore";

/** Whether a path, relative to the root of a walk, is left out. */
export type IgnoreTest = (path: string, isDirectory: boolean) => boolean;

/** Compiles rules in the syntax of `.gitignore`. */
export function compileIgnoreRules(rules: readonly string[]): IgnoreTest {
  // The package folds case by default, which git does not. Its path check would
  // refuse a file named "...".
  const matcher = ignore({ ignorecase: false, allowRelativePaths: true }).add(rules);
  return (path, isDirectory) => matcher.ignores(isDirectory ? `${path}/` : path);
}
