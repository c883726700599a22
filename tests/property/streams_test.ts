import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import {
  CommandError,
  type Emitter,
  emitterTo,
  type EmitterToOptions,
  parseJson,
  responseFrom,
  stringifyJson,
} from "../../mod.ts";
import { recordCall } from "../../testing.ts";
import { chunking, data, finite, runs, streamOf, text } from "./generators.ts";

async function written(options: EmitterToOptions, write: (out: Emitter) => unknown) {
  const { readable, writable } = new TransformStream<Uint8Array>();
  const bytes = new Response(readable).bytes();
  await write(emitterTo(writable, options).emitter);
  return await bytes;
}

async function roundTrip(
  values: unknown[],
  { encoding, sizes }: { encoding: "frames" | "json" | "xml"; sizes: number[] },
) {
  const bytes = await written({ encoding }, (out) => out.emitAll(values).then(() => out.close()));
  return await responseFrom(streamOf(bytes, sizes), { encoding });
}

const exact = data(fc.oneof(finite, fc.bigInt(), fc.bigInt(-9n, 9n)));

/** Plain JSON tells a bigint from a number by its size alone. */
const plain = data(fc.oneof(
  finite.filter((n) => Math.abs(n) < 2 ** 53 || Math.abs(n) >= 1e21),
  fc.bigInt({ min: 2n ** 53n }),
  fc.bigInt({ max: -(2n ** 53n) }),
));

Deno.test("frames carry values, notes, errors and the outcome, however they are chunked", () => {
  const problem = fc.record({ message: text, code: text, details: exact }, {
    noNullPrototype: true,
  });
  const call = fc.record({
    values: fc.array(exact),
    notes: fc.array(text, { maxLength: 3 }),
    errors: fc.array(problem, { maxLength: 3 }),
    error: fc.option(problem, { nil: undefined, freq: 2 }),
    exitCode: fc.integer({ min: 1, max: 255 }),
  }, { noNullPrototype: true });
  const parts = ({ message, code, details }: CommandError) => ({ message, code, details });
  return fc.assert(
    fc.asyncProperty(call, chunking, async (sent, sizes) => {
      const bytes = await written({}, async (out) => {
        for (const note of sent.notes) await out.note(note);
        await out.emitAll(sent.values);
        for (const each of sent.errors) await out.report(new CommandError(each.message, each));
        out.setExitCode(sent.exitCode);
        out.close(sent.error && new CommandError(sent.error.message, sent.error));
      });
      const { values, notes, reported: errors, error, exitCode } = await recordCall((listeners) =>
        responseFrom(streamOf(bytes, sizes), listeners)
      );
      assertEquals(
        { values, notes, errors: errors.map(parts), error: error && parts(error), exitCode },
        sent,
      );
    }),
    runs(200),
  );
});

Deno.test("frames carry bytes, however they are chunked", () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.uint8Array({ maxLength: 300 })), chunking, async (sent, sizes) => {
      const got = await roundTrip(sent, { encoding: "frames", sizes }) as Uint8Array[];
      assertEquals(got.flatMap((bytes) => [...bytes]), sent.flatMap((bytes) => [...bytes]));
    }),
    runs(200),
  ));

Deno.test("JSON keeps every digit of a bigint, and digits in strings stay text", () =>
  fc.assert(
    fc.property(plain, (value) => assertEquals(parseJson(stringifyJson(value)), value)),
    runs(1000),
  ));

Deno.test("JSON lines carry values, even those shaped like an error", () =>
  fc.assert(
    fc.asyncProperty(fc.array(plain), chunking, async (sent, sizes) => {
      assertEquals(await roundTrip(sent, { encoding: "json", sizes }), sent);
    }),
    runs(200),
  ));

Deno.test("XML carries any text that it can hold, in keys and in values", () => {
  // deno-lint-ignore no-control-regex
  const legal = text.filter((each) => !/[\0-\x08\x0B\x0C\x0E-\x1F\uFFFE\uFFFF]/.test(each));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      legal,
      fc.array(fc.tuple(legal, tie("field")), { minLength: 1, maxLength: 3 })
        .map(Object.fromEntries),
    ),
    field: fc.oneof(tie("value"), fc.array(legal, { minLength: 2, maxLength: 3 })),
  }));
  return fc.assert(
    fc.asyncProperty(fc.array(value), chunking, async (sent, sizes) => {
      assertEquals(await roundTrip(sent, { encoding: "xml", sizes }), sent);
    }),
    runs(300),
  );
});
