import { assert, assertEquals } from "@std/assert";
import { arg, command, type Emitter } from "../../mod.ts";
import { delay, until } from "../support/process.ts";
import { TRANSPORTS } from "../support/transports.ts";
import { open, REMOTE, testEach } from "./calls.ts";

const ping = command({ run: () => "pong" });

const SPINS: Record<string, (out: Emitter) => Promise<void>> = {
  emit: (out) => out.emit(1),
  nothing: (out) => out.emit(new Uint8Array()),
  progress: (out) => out.progress({ done: 1 }),
  note: (out) => out.note(""),
  flush: (out) => out.flush(),
};

testEach(TRANSPORTS, "a command that spins and swallows refusals starves nobody", async (t) => {
  const state = { spinning: false, refused: false };
  const spin = command({
    args: { how: arg.string() },
    async run({ args }, out) {
      await out.flush();
      while (state.spinning) await SPINS[args.how]!(out).catch(() => state.refused = true);
    },
  });
  await using link = await open(t, command({ commands: { ping, spin } }));
  using _ = { [Symbol.dispose]: () => void (state.spinning = false) };
  for (const how in SPINS) {
    Object.assign(state, { spinning: true, refused: false });
    const response = link.call("spin", { args: [how] });
    await response.head();
    assertEquals(await link.call("ping"), ["pong"]);
    response.cancel();
    await until(() => state.refused, `a refusal of ${how}`);
    assertEquals(await link.call("ping"), ["pong"]);
    state.spinning = false;
    await delay(5);
  }
});

testEach(REMOTE, "another call gets through within a few slices of a busy command", async (t) => {
  let slices = 0;
  const busy = command({
    async run(_, out) {
      for (;; slices++) {
        // Counted in slices, which do not shrink on a slow machine.
        for (const end = Date.now() + 5; Date.now() < end;);
        await out.flush();
      }
    },
  });
  await using link = await open(t, command({ commands: { ping, busy } }));
  await Promise.all([link.call("ping"), link.call("ping")]);
  const response = link.call("busy");
  await response.head();
  const before = slices;
  await link.call("ping");
  const waited = slices - before;
  response.cancel();
  assert(waited < 100, `the call waited for ${waited} slices`);
});
