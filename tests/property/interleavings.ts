/** isolated_test.ts runs these in a process of their own. */
import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { readPaths } from "../../deno.ts";
import { arg, command, CommandError, createClient, type Emitter } from "../../mod.ts";
import { aborted, bounded } from "../faults/calls.ts";
import { delay, until } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { type Transport, TRANSPORTS } from "../support/transports.ts";
import { runs } from "./generators.ts";
import { leakTest } from "./leaks.ts";

const STEPS = ["emit", "burst", "unawaited", "note", "flush", "turn", "sleep", "read"] as const;

const plan = fc.record({
  steps: fc.array(fc.constantFrom(...STEPS), { maxLength: 8 }),
  ending: fc.constantFrom("return", "close", "throw", "close with error", "wait"),
  /** What the caller does about the call, and after how many values or milliseconds. */
  stop: fc.constantFrom("none", "none", "cancel", "abort", "leave", "timeout"),
  stopAfter: fc.nat(6),
  slow: fc.boolean(),
  upload: fc.boolean(),
}).map((each) => {
  const endless = each.ending === "wait" && ["none", "leave"].includes(each.stop);
  return endless ? { ...each, stop: "cancel" } : each;
});

type Plan = typeof plan extends fc.Arbitrary<infer T> ? T : never;

/** What the command did. */
interface Trace {
  plan: Plan;
  starts: number;
  emitted: number;
  finished: boolean;
  over: boolean;
  /** The codes of what it tried after its close. */
  refusals?: unknown[];
}

const traces: Trace[] = [];

const tree = command({
  duplex: true,
  args: { id: arg.string(), file: arg.file({ optional: true }) },
  async run({ args }, out) {
    const trace = traces[Number(args.id)]!;
    trace.starts++;
    try {
      await perform(trace, { out, reader: args.file?.body.getReader() });
    } finally {
      trace.over = true;
    }
  },
});

async function perform(
  trace: Trace,
  { out, reader }: { out: Emitter; reader?: ReadableStreamDefaultReader },
) {
  const emit = (size = 0) => out.emit([trace.emitted++, "x".repeat(size)]);
  for (const step of trace.plan.steps) {
    if (step === "emit") await emit();
    else if (step === "burst") { for (let i = 0; i < 40; i++) await emit(5000); }
    else if (step === "unawaited") emit();
    else if (step === "note") await out.note("note");
    else if (step === "flush") await out.flush();
    else if (step === "read") await reader?.read();
    else await (step === "sleep" ? delay(2) : new Promise(setImmediate));
  }
  const { ending } = trace.plan;
  if (ending === "wait") return await aborted(out.signal);
  if (ending === "throw") throw new Error("planned");
  trace.finished = ending !== "close with error";
  if (ending === "return") return;
  out.close(trace.finished ? undefined : new Error("planned"));
  const stopped = out.signal.aborted;
  const again = await Promise.allSettled([out.emit([-1]), Promise.try(() => out.close())]);
  if (!stopped) trace.refusals = again.map((each) => "reason" in each && each.reason.code);
}

async function check(
  plan: Plan,
  { call, file }: { call: ReturnType<typeof clientOf>; file: string },
) {
  const trace: Trace = { plan, starts: 0, emitted: 0, finished: false, over: false };
  const { stop, stopAfter } = plan;
  const abort = new AbortController();
  const response = call(
    { id: `${traces.push(trace) - 1}`, file: plan.upload ? await readPaths([file]) : undefined },
    // A deadline that never comes must leave no timer either.
    { signal: abort.signal, timeout: stop === "timeout" ? stopAfter + 1 : "1h" },
  );
  const stopping = delay(stopAfter).then(() => {
    if (stop === "cancel") response.cancel();
    if (stop === "abort") abort.abort();
  });

  const iterator = (response as AsyncIterable<[number]>)[Symbol.asyncIterator]();
  let count = 0;
  let ending: "success" | "left" | CommandError = "success";
  try {
    for (let next; !(next = await iterator.next()).done;) {
      assertEquals(next.value[0], count++, "the order");
      if (plan.slow && count % 16 === 1) await delay(1);
      if (stop === "leave" && count > stopAfter) ending = "left", await iterator.return!();
    }
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    ending = error;
  }
  assertEquals(await iterator.next(), { done: true, value: undefined }, "a second ending");
  await stopping;

  if (ending === "success") assertEquals([trace.finished, count], [true, trace.emitted]);
  else if (ending !== "left" && ending.message === "planned") {
    assertEquals([trace.finished, count], [false, trace.emitted]);
  } else if (ending !== "left") {
    assert(stop !== "none" && stop !== "leave", `an unplanned error: ${ending.message}`);
    assert(ending.message.includes(stop === "timeout" ? "timed out" : "canceled"), ending.message);
  }
  await until(() => trace.starts === 0 || trace.over, "the command to stop");
  assert(trace.starts <= 1, "the command ran twice");
  if (trace.refusals) assertEquals(trace.refusals, ["ERR_EMIT_AFTER_CLOSE", "ERR_CLOSED_TWICE"]);
}

function clientOf({ executor }: Awaited<ReturnType<Transport["open"]>>) {
  return createClient(tree, executor);
}

for (const transport of TRANSPORTS) {
  leakTest(`calls end once, in order, and leave nothing behind: ${transport.name}`, async () => {
    await using folder = await tempDir({ file: new Uint8Array(3_000_000) });
    await using link = await transport.open(tree, { server: { heartbeat: 20 } });
    const scope = { call: clientOf(link), file: `${folder.path}/file` };
    await fc.assert(
      fc.asyncProperty(fc.array(plan, { minLength: 1, maxLength: 4 }), async (plans) => {
        // Only a heartbeat finds a disconnect behind an unread upload, and Kubo's dialect has none.
        if (transport.dialect === "kubo") {
          for (const each of plans) each.upload &&= each.ending !== "wait";
        }
        await bounded(Promise.all(plans.map((each) => check(each, scope))), "a call");
      }),
      { ...runs(40), endOnFailure: true },
    );
  });
}
