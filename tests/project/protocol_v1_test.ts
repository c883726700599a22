/**
 * Version 1 of the protocol, as it was released. The recordings never change: every later client
 * reads them, and every later server answers the recorded requests with the same meaning.
 */
import { assertEquals } from "@std/assert";
import {
  arg,
  byteStream,
  command,
  CommandError,
  createHandler,
  responseFrom,
  serveConnection,
} from "../../mod.ts";
import { recordCall } from "../../testing.ts";
import recorded from "../fixtures/protocol_v1.json" with { type: "json" };

/** In a recording, each character stands for one byte. */
const bytesOf = (text: string) => Uint8Array.from(text, (c) => c.charCodeAt(0));
const textOf = (bytes: Uint8Array) => String.fromCharCode(...bytes);

const handler = createHandler(command({
  commands: {
    values: command({
      args: { word: arg.string({ variadic: true }) },
      run({ args }, out) {
        out.setLength(3);
        out.note("é");
        out.progress({ done: 1, total: 2, label: "l", unit: "u" });
        for (const value of [args.word, { big: 5n, huge: 1e21 }, null]) out.emit(value);
        out.report(new CommandError("soft", { code: "c", details: { n: 1n } }));
        out.setExitCode(3);
      },
    }),
    bytes: command({
      output: byteStream({ contentType: "image/png" }),
      run(_, out) {
        out.setLength(4, { exact: true });
        out.emit(Uint8Array.of(0, 255));
        throw new CommandError("late", { kind: "rate-limited" });
      },
    }),
    upload: command({
      args: { label: arg.string(), file: arg.file() },
      run: async (
        { args: { label, file } },
      ) => [label, file.path, file.mode, await new Response(file.body).text()],
    }),
  },
}));

async function meaningOf(frames: string) {
  const { values, reported: errors, error, notes, progress, exitCode } = await recordCall((
    listeners,
  ) => responseFrom(new Blob([bytesOf(frames)]).stream(), listeners));
  const plain = (each?: CommandError) => each && [each.message, each.kind, each.code, each.details];
  return { values, errors: errors.map(plain), error: plain(error), notes, progress, exitCode };
}

const NOTHING = { values: [], errors: [], error: undefined, notes: [], progress: [], exitCode: 0 };
const MEANINGS: Record<string, object> = {
  values: {
    values: [["a b"], { big: 5n, huge: 1e21 }, null],
    errors: [["soft", "normal", "c", { n: 1n }]],
    notes: ["é"],
    progress: [{ done: 1, total: 2, label: "l", unit: "u" }],
    exitCode: 3,
  },
  bytes: {
    values: [Uint8Array.of(0, 255)],
    error: ["late", "rate-limited", undefined, undefined],
    exitCode: 1,
  },
  "long call with an upload": { values: [["x", "a+b", 0o644, "hi"]] },
  refusal: {
    error: ['unknown command "nope"', "client", "ERR_UNKNOWN_COMMAND", undefined],
    exitCode: 2,
  },
};

for (const [name, { target, contentType, body, frames }] of Object.entries(recorded.http)) {
  Deno.test(`protocol version 1 over HTTP: ${name}`, async () => {
    assertEquals(await meaningOf(frames), { ...NOTHING, ...MEANINGS[name] });
    const headers = { accept: "application/vnd.cmdstream.v1", "content-type": contentType };
    const response = await handler(
      new Request(`http://localhost/api/v0/${target}`, { method: "POST", headers, body }),
    );
    assertEquals(response.headers.get("content-type"), "application/vnd.cmdstream.v1");
    // An answer that takes a while starts with a heartbeat.
    assertEquals(textOf(await response.bytes()).replace(/^K[^}]*}/, ""), frames);
  });
}

Deno.test("a reader of version 1 passes over heartbeats, acknowledgements, optional frames and unknown fields", async () => {
  assertEquals(await meaningOf(recorded.extended), { ...NOTHING, values: [1] });
});

Deno.test("protocol version 1 over a socket", async () => {
  const { sent, answered } = recorded.socket;
  const input = new TransformStream<Uint8Array>();
  const writer = input.writable.getWriter();
  let output = "";
  const writable = new WritableStream<Uint8Array>({
    write(chunk) {
      output += textOf(chunk);
      if (output.endsWith("r\0\0\0\x04\0\0\0\x07")) writer.close();
    },
  });
  writer.write(bytesOf(sent));
  await serveConnection(handler, { readable: input.readable, writable }, {
    signal: AbortSignal.timeout(30_000),
  });
  assertEquals(output.replace(/^d[^K]{8}K[^}]*}/, ""), answered);
});
