import { assertEquals } from "@std/assert";
import { ROOT } from "../support/process.ts";
import { go } from "./go.ts";
import { lines } from "./go_cases.ts";

/** The Go names in the first column of each table under a package's heading. */
function* mappedNames(page: string): Generator<string> {
  let [pkg, type] = ["", ""];
  for (const line of lines(page)) {
    pkg = /^### Package `(\w+)`/.exec(line)?.[1] ?? pkg;
    const [, goCell, ourCell] = line.split("|");
    if (!pkg || !ourCell?.trim()) continue;
    for (const [, name] of goCell!.matchAll(/`([\w.]+)`/g)) {
      const [owner, member] = name!.split(".");
      type = owner || type;
      yield member ? `${pkg}.${type}.${member}` : `${pkg}.${type}`;
    }
  }
}

Deno.test("docs/go.md maps each exported name of go-ipfs-cmds, and no other", async () => {
  const exported = new Set(lines(await go(["run", "-buildvcs=false", "./exported"])));
  const mapped = new Set(mappedNames(await Deno.readTextFile(`${ROOT}/docs/go.md`)));
  assertEquals([...exported.difference(mapped)], [], "names that the page lacks");
  assertEquals([...mapped.difference(exported)], [], "names that Go does not export");
});
