/** Our untyped client and `cli.ts call`, against a real Kubo daemon. */
import { assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import { readPaths } from "../../deno.ts";
import { createUntypedClient } from "../../mod.ts";
import { CMDSTREAM, run, runOk } from "../support/process.ts";
import { assertFailed, failure, jsonLines, lines, ODD_NAMES, oddTree, sha256 } from "./go_cases.ts";
import { startKubo } from "./kubo.ts";

interface Added {
  Name: string;
  Hash: string;
}

/** Longer than three of Kubo's blocks, no two of them alike. */
const LARGE = Array.from({ length: 150_000 }, (_, i) => i).join(" ");

Deno.test("against Kubo", async (t) => {
  await using daemon = await startKubo();
  await using dir = await oddTree();
  await Deno.writeTextFile(`${dir.tree}/large`, LARGE);
  const { ipfs } = daemon;
  const kubo = createUntypedClient(daemon.address);
  const call = (...args: string[]) => [...CMDSTREAM, "call", daemon.address, ...args];
  const cidOf = async (...args: string[]) =>
    (await ipfs(["add", "-rQ", "--only-hash", ...args])).trim();
  const add = async (options = {}) =>
    await kubo<Added>("add", { files: await readPaths([dir.tree], { recursive: true }), options });
  const root = await cidOf(dir.tree);

  await t.step("our client adds a tree under the CID that ipfs add -r gives", async () => {
    const { Name, Hash } = (await add()).at(-1)!;
    assertEquals([Name, Hash], ["tree", root]);
  });

  await t.step("our client sends the modes and times that ipfs add -r sends", async () => {
    // A Date holds milliseconds, where a file system holds nanoseconds.
    await runOk(["find", dir.tree, "-exec", "touch", "-hd", "@1700000000.125", "{}", "+"]);
    await Deno.chmod(`${dir.tree}/a b`, 0o751);
    const expected = (await ipfs(["add", "-rQ", "--preserve-mode", "--preserve-mtime", dir.tree]))
      .trim();
    assertNotEquals(expected, root);
    const added = await add({ "preserve-mode": true, "preserve-mtime": true });
    assertEquals(added.at(-1)!.Hash, expected);
  });

  await t.step("our client reads files back with cat", async () => {
    for (const name of ODD_NAMES) {
      assertEquals(await kubo("cat", { args: [`${root}/${name}`] }).text(), name);
    }
    const large = kubo("cat", { args: [`${root}/large`] });
    assertEquals((await large.head()).length, LARGE.length);
    assertEquals(sha256(await large.bytes()), sha256(LARGE));
  });

  await t.step("our client lists a folder with ls", async () => {
    type Listing = { Objects: { Links: { Name: string; Target: string }[] }[] };
    const links = (await kubo<Listing>("ls", { args: [root] }).one()).Objects[0]!.Links;
    const names = [...ODD_NAMES, "empty", "large", "link", "sub + dir"];
    assertEquals(links.map((link) => link.Name), names.sort());
    assertEquals(links.find((link) => link.Name === "link")?.Target, "a b");
  });

  await t.step("our client streams the pins that ipfs pin ls shows", async () => {
    const pins = await kubo<{ Cid: string; Type: string }>("pin ls", { options: { stream: true } });
    assertEquals(pins.find((pin) => pin.Cid === root)?.Type, "recursive");
    const shown = lines(await ipfs(["pin", "ls", "--quiet"]));
    assertEquals(pins.map((pin) => pin.Cid).sort(), shown.sort());
  });

  await t.step("our client adds with --nocopy only if it sends source paths", async () => {
    const path = `${daemon.home}/kept in+place é`;
    await Deno.writeTextFile(path, "by the client");
    const send = async () => ({ files: await readPaths([path]), options: { nocopy: true } });
    assertMatch((await failure(kubo("add", await send()))).error.message, /missing file path/);
    const { Hash } = await kubo<Added>("add", await send(), { sourcePaths: true }).one();
    assertMatch(await ipfs(["filestore", "verify", Hash]), /^ok .* kept in\+place é 0\n$/);
  });

  await t.step("cli.ts call adds a tree by --file, and passes options through", async () => {
    const rootOf = async (...flags: string[]) =>
      jsonLines<Added>(await runOk(call("add", "-r", "--file", dir.tree, ...flags))).at(-1)!.Hash;
    assertEquals(await rootOf(), root);
    const flags = ["--cid-version=1", "--chunker=size-1000", "--wrap-with-directory"];
    assertEquals(await rootOf(...flags), await cidOf(...flags, dir.tree));
  });

  await t.step("cli.ts call adds stdin, and a file with --nocopy", async () => {
    const piped = await runOk(call("add", "--file", "-"), { stdin: LARGE });
    assertEquals(jsonLines<Added>(piped)[0]!.Hash, await cidOf(`${dir.tree}/large`));
    const path = `${daemon.home}/by call`;
    await Deno.writeTextFile(path, "by the command line");
    const [added] = jsonLines<Added>(await runOk(call("add", "--nocopy", "--file", path)));
    assertMatch(await ipfs(["filestore", "verify", added!.Hash]), /^ok .* by call 0\n$/);
  });

  await t.step("cli.ts call tells subcommands from arguments", async () => {
    assertEquals(await runOk(call("cat", `${root}/a+b`, "--offset=1")), "+b");
    const pins = jsonLines<{ Cid: string }>(await runOk(call("pin", "ls", "--stream", root)));
    assertEquals(pins.map((pin) => pin.Cid), [root]);
    assertEquals(await runOk(call("version", "--enc=text")), await ipfs(["version"]));
  });

  await t.step("an early error arrives as an error", async () => {
    const { error } = await failure(kubo("cat", { args: [`${root}/missing`] }));
    assertMatch(error.message, /no link named "missing"/);
    assertFailed(await run(call("cat", `${root}/missing`)), /no link named "missing"/);
    assertFailed(await run(call("no-such-command")), /404/);
  });

  await t.step("a late error arrives as an error, after values and after bytes", async () => {
    const options = { pin: false, "raw-leaves": true };
    const content = LARGE.replaceAll(" ", ",");
    const { Hash } = await kubo<Added>("add", { files: new Blob([content]), options }).one();
    const blocks = lines(await ipfs(["refs", Hash]));
    await ipfs(["block", "rm", blocks.at(-1)!]);
    const missing = /not found locally|failed to fetch/;

    const bytes = await failure(kubo<Uint8Array>("cat", { args: [Hash] }));
    assertNotEquals(bytes.values.length, 0);
    assertMatch(bytes.error.message, missing);
    assertFailed(await run(call("cat", Hash)), missing);

    const listed = await failure(kubo("pin/ls", { args: [root, Hash], options: { stream: true } }));
    assertEquals(listed.values.length, 1);
    assertMatch(listed.error.message, /is not pinned/);
  });
});
