import { assertEquals, assertMatch } from "@std/assert";
import { readPaths, serve } from "../../deno.ts";
import { createClient, emitterTo } from "../../mod.ts";
import probe from "../fixtures/probe.ts";
import { bash } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { TRANSPORTS } from "../support/transports.ts";
import { aborted, settle, testEach, untilActive } from "./calls.ts";

for (const place of ["locally", "on a daemon"]) {
  const runs = async (line: string) => {
    await using server = serve(probe, { listen: "127.0.0.1:0" });
    const ran = await bash(`app ${place === "locally" ? "" : `--api ${server.url}`} ${line}`);
    await untilActive(0);
    return ran;
  };

  Deno.test(`a full disk under stdout is a failure that says so: ${place}`, async () => {
    for (const line of ["ping", "bytes --size 1000000000000"]) {
      const { code, stderr } = await runs(`${line} > /dev/full`);
      assertMatch(stderr, /^Error: cannot write to stdout: No space left on device.*\n$/);
      assertEquals(code, 1);
    }
  });

  Deno.test(`a file that opens and cannot be read is named: ${place}`, async () => {
    const { code, stdout, stderr } = await runs("put /proc/self/mem");
    assertMatch(stderr, /^Error: cannot read "\/proc\/self\/mem": Input\/output error\n$/);
    assertEquals([code, stdout], [1, ""]);
  });

  Deno.test(`stdin that cannot be read is no empty file: ${place}`, async () => {
    const { code, stdout, stderr } = await runs("put < /");
    assertMatch(stderr, /^Error: cannot read stdin: .*\n$/);
    assertEquals([code, stdout], [1, ""]);
  });
}

testEach(TRANSPORTS, "a file that vanishes before its turn is named", async (transport) => {
  await using folder = await tempDir({ a: "one", b: "two" });
  await using link = await transport.open(probe);
  const path = await readPaths([`${folder.path}/a`, `${folder.path}/b`]);
  await Deno.remove(`${folder.path}/b`);
  const { values, error } = await settle(createClient(probe, link.executor).put({ path }));
  assertMatch(String(error?.message), /^cannot read ".*\/b": No such file/);
  assertEquals(values.filter(({ Name }) => Name !== "a"), []);
  await untilActive(0);
});

Deno.test("a writable that fails stops its emitter with the reason", async () => {
  const { emitter, written } = emitterTo(
    new WritableStream({ write: () => Promise.reject(new Error("no space")) }),
  );
  await emitter.emit(1);
  await aborted(emitter.signal);
  assertEquals(await emitter.emit(2).catch((e) => e.message), "cannot write the output: no space");
  assertEquals(await written.catch((error) => error.message), "no space");
});
