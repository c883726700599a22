import { assert, assertEquals, assertRejects } from "@std/assert";
import { z } from "zod";
import { type Manifest, manifestOf } from "../../describe.ts";
import {
  arg,
  command,
  CommandError,
  createHandler,
  createUntypedClient,
  type Executor,
  option,
  tagged,
} from "../../mod.ts";
import { TRANSPORTS } from "../support/transports.ts";
import shop from "./shop.ts";

const manifestFrom = (executor: Executor) =>
  createUntypedClient(executor)<Manifest>("_manifest").one();

for (const { name, dialect, open } of TRANSPORTS) {
  if (dialect === "local") continue;

  Deno.test(`${name}: the manifest is the tree without its local-only commands`, async () => {
    await using link = await open(shop);
    const expected = manifestOf(shop);
    assert(expected.root.commands.keys?.localOnly);
    delete expected.root.commands.keys;
    assertEquals(await manifestFrom(link.executor), expected);
  });

  Deno.test(`${name}: a manifest that is off is unknown, and runs no root command`, async () => {
    const tree = command({ args: { word: arg.string() }, run: ({ args }) => args.word });
    await using link = await open(tree, { server: { manifest: false } });
    await assertRejects(() => manifestFrom(link.executor), CommandError, "unknown command");
  });

  Deno.test(`${name}: the manifest needs a credential, and shows only its scopes`, async () => {
    const server = { auth: [{ token: "clerk", scopes: ["stock/list", "plan"] }] };
    for (const auth of [undefined, { token: "guess" }]) {
      await using link = await open(shop, { server, client: { auth } });
      await assertRejects(() => manifestFrom(link.executor), CommandError, "credential");
    }
    await using link = await open(shop, { server, client: { auth: { token: "clerk" } } });
    const { commands } = (await manifestFrom(link.executor)).root;
    assertEquals(Object.keys(commands), ["stock", "plan"]);
    assertEquals(Object.keys(commands.stock!.commands), ["list"]);
  });
}

Deno.test("the manifest is plain JSON under the prefix, for POST alone", async () => {
  const handler = createHandler(shop, { prefix: "/rpc" });
  const ask = (method: string) =>
    handler(new Request("http://localhost/rpc/_manifest", { method }));
  assertEquals((await (await ask("POST")).json()).root.summary, "Run a shop");
  assertEquals((await ask("GET")).status, 405);
});

Deno.test("a command outside the scopes shows only as the way to one inside", async () => {
  const leaf = command({ run: () => 1 });
  const tree = command({ args: { word: arg.string() }, run: () => 0, commands: { leaf } });
  const handler = createHandler(tree, { auth: [{ token: "t", scopes: ["leaf"] }] });
  const init = { method: "POST", headers: { authorization: "Bearer t" } };
  const response = await handler(new Request("http://localhost/api/v0/_manifest", init));
  const { root } = await response.json();
  assertEquals([root.args, root.output, Object.keys(root.commands)], [[], undefined, ["leaf"]]);
});

Deno.test("the manifest holds no meta, and no default or schema of a secret", () => {
  const manifest = manifestOf(shop);
  assertEquals(JSON.stringify(manifest).match(/SECRET-|META-/), null);
  assertEquals(manifest.root.options.at(-1), {
    name: "token",
    type: "string",
    secret: true,
    env: "SHOP_TOKEN",
    aliases: [],
  });
});

Deno.test("defaults are text, so that a large integer keeps its digits", () => {
  const { options } = manifestOf(shop).root.commands.stock!.commands.list!;
  assertEquals(options.flatMap((each) => each.default ?? []), ["2", "1h", "18446744073709551615"]);
});

Deno.test("a validator that JSON Schema cannot express is left out", () => {
  const { root } = manifestOf(command({
    options: { size: option.int64({ schema: z.bigint() }) },
    output: z.string().transform((text) => text.length),
    run: () => "x",
  }));
  assertEquals([root.options[0]!.schema, root.output!.schema], [undefined, undefined]);
});

Deno.test("data that looks like a reference is not rewritten", () => {
  const link = z.object({ to: z.object({ $ref: z.string() }).default({ $ref: "#/a" }) });
  const { root } = manifestOf(command({ output: tagged("type", { link }), run() {} }));
  assertEquals(Object(root.output!.schema).oneOf[0].properties.to.default, { $ref: "#/a" });
});
