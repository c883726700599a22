/** deno.json, which the tests run on, and jsr.json, which is published, say the same. */
import { assert, assertEquals } from "@std/assert";
import deno from "../../deno.json" with { type: "json" };
import jsr from "../../jsr.json" with { type: "json" };
import { VERSION } from "../../lib/cli/program/program.ts";
import { modulesOf } from "./graph.ts";

Deno.test("both files describe one package, of the version that the program prints", () => {
  const fields = ["name", "version", "license", "exports", "publish", "compilerOptions"] as const;
  for (const field of fields) assertEquals(jsr[field], deno[field], field);
  assertEquals(VERSION, deno.version);
});

Deno.test("each alias means the same module in both files", () => {
  for (const [alias, target] of Object.entries(jsr.imports)) {
    const tested = (deno.imports as Record<string, string>)[alias];
    if (!alias.startsWith("@std/")) {
      assertEquals(target, tested, alias);
      continue;
    }
    const [, name, module = "mod"] = alias.split("/");
    assertEquals(target.replace(/@\^\d+\.\d+\.\d+/, ""), `jsr:${alias}`);
    assertEquals(
      tested?.replace(/@[\d.]+/, ""),
      `npm:deno-std/${name}/${module.replaceAll("-", "_")}.js`,
    );
  }
});

Deno.test("jsr.json maps every package that the library imports", async () => {
  const used = (await modulesOf(Object.values(deno.exports))).flatMap(({ imports }) => imports)
    .filter((specifier) => !/^(\.|node:)/.test(specifier));
  assert(used.includes("@std/cli/parse-args"), "the graph is incomplete");
  const aliases = Object.keys(jsr.imports);
  assertEquals(used.filter((name) => !aliases.some((key) => `${name}/`.startsWith(`${key}/`))), []);
});
