import { assertStringIncludes } from "@std/assert";
import { ROOT } from "../support/process.ts";
import { CONSUMER } from "./consumer.ts";

Deno.test("the example that the install tests run is the README's", () => {
  assertStringIncludes(Deno.readTextFileSync(`${ROOT}/README.md`), CONSUMER["count.ts"]);
});
