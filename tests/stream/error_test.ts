import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import { CommandError } from "../../mod.ts";

Deno.test("an error from another copy of the package is recognised", async () => {
  const copy = await import(new URL("../../lib/stream/error.ts?copy", import.meta.url).href);
  const foreign = new copy.CommandError("x", { kind: "forbidden" });
  assert(copy.CommandError !== CommandError);
  assert(foreign instanceof CommandError);
  assertStrictEquals(CommandError.from(foreign), foreign);
});

Deno.test("a subclass is told from other errors", () => {
  class NotFound extends CommandError {}
  assertEquals(
    [
      new NotFound("x") instanceof CommandError,
      new NotFound("x") instanceof NotFound,
      new CommandError("x") instanceof NotFound,
    ],
    [true, true, false],
  );
});

Deno.test("anything that is thrown gets words, and stays as the cause", () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const thrown = [
    new Error("a"),
    "b",
    5n,
    null,
    undefined,
    { why: 1 },
    new TypeError(),
    Symbol("s"),
    proxy,
  ];
  assertEquals(
    thrown.map((each) => CommandError.from(each).message),
    ["a", "b", "5", "null", "undefined", '{"why":1}', "TypeError", "Symbol(s)", "unknown error"],
  );
  assertStrictEquals(CommandError.from(thrown[0]).cause, thrown[0]);
});
