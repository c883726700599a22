import { assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { ROOT, serveModule, until } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { curl, PARTIAL_FILE } from "./curl.ts";
import {
  assertFailed,
  assertSameList,
  items,
  jsonLines,
  ODD_NAMES,
  oddTree,
  sha256,
} from "./go_cases.ts";
import { POISON } from "./kubo_tree.ts";

const FIRE = { Message: "disk on fire", Code: 0, Type: "error" };

/** curl's own quoting, without which `;` would end the name. */
const attach = (name: string) => ["-F", `f=@"${name.replaceAll('"', '\\"')}"`];

Deno.test("curl, calling the probe", async (t) => {
  await using server = await serveModule();
  await using dir = await oddTree();
  const post = (call: string, ...flags: string[]) =>
    curl(`${server.url}/api/v0/${call}`, { flags, cwd: dir.tree });

  await t.step("gets one value, values and bytes under Kubo's headers", async () => {
    const [one, values, bytes] = [await post("ping"), await post("count?n=3"), await post("bytes")];
    assertEquals([one.code, values.code, bytes.code], [0, 0, 0]);
    assertEquals(one.stdout, '{"Index":1,"Name":"pong"}\n');
    assertNotMatch(one.stderr, /^x-(chunked|stream)-output/im);
    assertEquals(jsonLines<unknown>(values.stdout), items(3));
    assertMatch(values.stderr, /^x-chunked-output: 1/im);
    assertEquals(bytes.stdoutBytes, new Uint8Array(4));
    assertMatch(bytes.stderr, /^x-stream-output: 1/im);
  });

  await t.step("gets the digits of a large integer", async () => {
    assertEquals((await post("json?arg=9007199254740993")).stdout, "9007199254740993\n");
  });

  await t.step("gets all the values, the late error and a failing exit code", async () => {
    for (const flags of [[], ["--limit-rate", "1M"]]) {
      const ran = await post("count?n=5000&fail", ...flags);
      assertSameList(jsonLines(ran.stdout), [...items(5000), FIRE]);
      assertEquals(ran.code, PARTIAL_FILE);
    }
  });

  await t.step(
    "fails on a late error over HTTP/2, where the reset may overtake values",
    async () => {
      assertFailed(await post("count?n=5000&fail", "--http2-prior-knowledge"), /curl: \((18|92)\)/);
    },
  );

  await t.step("fails on bytes that stop half way, even over HTTP/1.0", async () => {
    for (const flags of [[], ["--http1.0"]]) {
      const ran = await post("bytes?size=1000000&fail", ...flags);
      assertEquals([ran.code, ran.stdoutBytes.length], [PARTIAL_FILE, 500_000]);
    }
  });

  await t.step("gets an early error as a status and JSON", async () => {
    const statuses = {
      "deny": 403,
      "count?n=0&fail": 500,
      "count?numbr=1": 400,
      "admin/reset": 404,
    };
    for (const [call, status] of Object.entries(statuses)) {
      const ran = await post(call);
      assertFailed(ran, new RegExp(`^HTTP/1.1 ${status} `));
      assertEquals(JSON.parse(ran.stdout).Type, "error");
    }
  });

  await t.step("uploads odd names unchanged", async () => {
    const ran = await post("put?hash", ...ODD_NAMES.flatMap(attach));
    assertEquals(
      jsonLines(ran.stdout).map((entry) => [entry.Name, entry.Sha256]),
      ODD_NAMES.map((name) => [name, sha256(name)]),
    );
  });

  await t.step("is refused --nocopy unless it sends the source path", async () => {
    const refused = await post("put?nocopy", "-F", "f=@a+b");
    assertFailed(refused, /^HTTP\/1.1 400 /);
    assertMatch(refused.stdout, /source path .* is missing/);
    const taken = await post("put?nocopy", "-F", 'f=@a+b;headers="Abspath: /p/x"');
    assertEquals(jsonLines(taken.stdout).map((entry) => entry.Abspath), ["/p/x"]);
  });

  await t.step("is refused a part that is no file, or that leaves the root", async () => {
    for (const part of ["f=text", "f=@a+b;filename=../x", "f=@a+b;filename=a/../../x"]) {
      assertFailed(await post("put", "-F", part), /^HTTP\/1.1 400 /);
    }
  });

  await t.step("uploads 20,000 small files", async () => {
    await using config = await tempDir({
      parts: Array.from({ length: 20_000 }, (_, i) => `form = "f=x;filename=${i}"\n`).join(""),
    });
    const ran = await post("put", "-K", `${config.path}/parts`);
    assertEquals([ran.code, jsonLines(ran.stdout).length], [0, 20_000]);
  });

  await t.step("stops the command by leaving", async () => {
    assertFailed(await post("hang", "--max-time", "1"), /curl: \(28\)/);
    await until(async () => (await post("active")).stdout === "0\n", "the call to end");
  });
});

Deno.test("curl, calling a tree in Kubo's shape", async (t) => {
  await using server = await serveModule(`${ROOT}/tests/interop/kubo_tree.ts`);
  const post = (call: string, ...flags: string[]) =>
    curl(`${server.url}/api/v0/${call}`, { flags });

  await t.step("gets the version, adds a file and reads it back", async () => {
    assertEquals(JSON.parse((await post("version")).stdout).System, "cmdstream");
    const { Name, Hash } = JSON.parse((await post("add", "-F", "f=text;filename=a+b é")).stdout);
    assertEquals([Name, (await post(`cat/${Hash}`)).stdout], ["a+b é", "text"]);
  });

  await t.step("fails on bytes of no stated length that stop half way", async () => {
    assertEquals((await post(`cat?arg=${POISON}`)).code, PARTIAL_FILE);
  });
});
