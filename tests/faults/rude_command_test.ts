import { assert, assertEquals } from "@std/assert";
import {
  arg,
  command,
  CommandError,
  createChannel,
  createUntypedClient,
  type Emitter,
  mergeResponses,
} from "../../mod.ts";
import { serveModule, until } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { TRANSPORTS } from "../support/transports.ts";
import { failure, open, REMOTE, settle, testEach, zeros } from "./calls.ts";

const ping = command({ run: () => "pong" });

const cycle: Record<string, unknown> = {};
cycle.self = cycle;
const revoked = Proxy.revocable({}, {});
revoked.revoke();
const refuse = () => {
  throw new Error("no");
};

const THROWN: unknown[] = [
  undefined,
  null,
  false,
  0,
  "",
  5n,
  Symbol("odd"),
  () => {},
  cycle,
  revoked.proxy,
  Object.create(null),
  Object.defineProperty({}, "message", { get: refuse }),
  { toJSON: refuse, toString: refuse },
  new Error(""),
  new Error("lone \ud800 and\r\nX-Injected: 1"),
  new DOMException("aborted", "AbortError"),
  new CommandError("cyclic details", { details: cycle }),
  new CommandError("odd details", { details: { toJSON: refuse } }),
];

testEach(TRANSPORTS, "whatever is thrown fails that call alone, after its values", async (t) => {
  const tree = command({
    commands: {
      ping,
      throw: command({
        args: { which: arg.string(), values: arg.string() },
        async run({ args }, out) {
          for (let i = 0; i < Number(args.values); i++) await out.emit(i);
          throw THROWN[Number(args.which)];
        },
      }),
    },
  });
  await using link = await open(t, tree);
  for (const which of THROWN.keys()) {
    for (const sent of [[], [0, 1]]) {
      const { values, error } = await settle(
        link.call("throw", { args: [`${which}`, `${sent.length}`] }),
      );
      assert(error?.message && error.kind === "normal", `thrown value ${which}: ${error}`);
      assert(!error?.message.includes(import.meta.url), "a stack left the process");
      assertEquals(values, sent);
    }
  }
  assertEquals(await link.call("ping"), ["pong"]);
});

const UNSENDABLE: Record<string, (out: Emitter) => unknown> = {
  cycle: (out) => out.emit(cycle),
  unawaited: (out) => void out.emit(cycle),
  swallowed: (out) => out.emit(() => {}).catch(() => {}),
  undefined: (out) => out.emit(undefined),
  mixed: (out) => out.emit(new Uint8Array(1)),
};

testEach(REMOTE, "a value that cannot be sent fails the call, awaited or not", async (t) => {
  const tree = command({
    args: { how: arg.string() },
    async run({ args }, out) {
      await out.emit(1);
      await UNSENDABLE[args.how]!(out);
    },
  });
  await using link = await open(t, tree);
  for (const how in UNSENDABLE) {
    const { values, error } = await settle(link.call("", { args: [how] }));
    assertEquals([values, error?.kind], [[1], "implementation"], how);
  }
});

testEach(REMOTE, "progress that is not JSON harms no other call", async (t) => {
  const odd = command({ run: (_, out) => out.progress({ done: 1, label: cycle as never }) });
  await using link = await open(t, command({ commands: { ping, odd } }));
  await settle(link.call("odd"));
  assertEquals(await link.call("ping"), ["pong"]);
});

testEach(TRANSPORTS, "a command that ignores its signal gives up its place", async (t) => {
  const gate = Promise.withResolvers<void>();
  const stubborn = command({ run: (_, out) => out.flush().then(() => gate.promise) });
  const server = { limits: { calls: 1 } };
  await using link = await open(t, command({ commands: { ping, stubborn } }), { server });
  const response = link.call("stubborn");
  await response.head();
  response.cancel();
  await failure(response, /canceled/);
  await until(async () => !(await settle(link.call("ping"))).error, "the place to be free");
  gate.resolve();
});

testEach(TRANSPORTS, "a command that never reads its upload is heard all the same", async (t) => {
  const args = { file: arg.file() };
  const tree = command({
    commands: {
      ping,
      skip: command({ args, run: () => "ok" }),
      fail: command({ args, run: refuse }),
    },
  });
  await using link = await open(t, tree);
  assertEquals(await link.call("skip", { files: zeros(64) }), ["ok"]);
  await failure(link.call("fail", { files: zeros(64) }), /^no$/);
  assertEquals(await link.call("ping"), ["pong"]);
});

Deno.test("one merged response's exit code of 0 does not hide another's failure", async () => {
  const ends = [3, 0].map((code) => {
    const { emitter, response } = createChannel();
    emitter.setExitCode(code);
    emitter.close();
    return response;
  });
  await failure(mergeResponses(ends), /code 3/);
});

Deno.test("cli.ts serve outlives what a command throws outside its call", async () => {
  await using folder = await tempDir({
    "app.ts": `
      import { command } from ${JSON.stringify(import.meta.resolve("../../mod.ts"))};
      export default command({
        run() {
          setTimeout(() => { throw new Error("from a timer") });
          Promise.reject(new Error("from a promise"));
          return "alive";
        },
      });`,
  });
  await using server = await serveModule(`${folder.path}/app.ts`);
  const call = createUntypedClient(server.url);
  await call("");
  await server.printed(/from a timer/);
  await server.printed(/from a promise/);
  assertEquals(await call(""), ["alive"]);
});
