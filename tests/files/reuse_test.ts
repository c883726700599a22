/** What can be read only once must not pass for empty the second time. */
import { assertEquals } from "@std/assert";
import { readPaths } from "../../deno.ts";
import { arg, command, createClient } from "../../mod.ts";
import { failure, testEach } from "../faults/calls.ts";
import { tempDir } from "../support/temp.ts";
import { TRANSPORTS } from "../support/transports.ts";

async function twice(items: AsyncIterable<unknown>) {
  return [(await Array.fromAsync(items)).length, (await Array.fromAsync(items)).length];
}

const tree = command({
  commands: {
    read: command({
      args: { file: arg.file({ variadic: true, optional: true }) },
      async *run({ args }) {
        for await (const entry of args.file) {
          if (entry.kind === "file") yield await new Response(entry.body).text();
        }
      },
    }),
    files: command({
      args: { file: arg.file({ variadic: true }) },
      run: ({ args }) => twice(args.file),
    }),
    words: command({
      args: { word: arg.string({ variadic: true, stdin: true }) },
      run: ({ args }) => twice(args.word),
    }),
    rest: command({
      args: { word: arg.string({ variadic: true, stdin: true }) },
      async run({ args }) {
        for await (const _ of args.word) break;
        return await Array.fromAsync(args.word);
      },
    }),
  },
});

testEach(TRANSPORTS, "what readPaths gives can be sent again", async (t) => {
  await using folder = await tempDir({ a: "one", b: "two" });
  await using link = await t.open(tree);
  const { read } = createClient(tree, link.executor);
  const sequence = await readPaths([`${folder.path}/a`, `${folder.path}/b`]);
  const entries = await Array.fromAsync(sequence);
  for (const file of [sequence, sequence, entries, entries]) {
    assertEquals(await read({ file }), ["one", "two"]);
  }
});

testEach(TRANSPORTS, "a generator or a stream is refused when it is sent again", async (t) => {
  async function* chunks() {
    yield new TextEncoder().encode("one");
  }
  await using link = await t.open(tree);
  const { read } = createClient(tree, link.executor);
  const uploads = [
    [{ path: "a", body: chunks() }, /the body of "a": it has been read before/],
    [{ path: "a", body: ReadableStream.from(chunks()) }, /the body of "a": it has been read/],
    [ReadableStream.from(chunks()), /the upload: it has been read before/],
    [
      (function* () {
        yield { path: "a", body: "one" };
      })(),
      /the upload: it has been read before/,
    ],
  ] as const;
  for (const [file, message] of uploads) {
    assertEquals(await read({ file }), ["one"]);
    await failure(read({ file }), message);
  }
});

testEach(
  TRANSPORTS,
  "a second loop over an argument goes on, or fails after the end",
  async (t) => {
    await using link = await t.open(tree);
    const client = createClient(tree, link.executor);
    await failure(client.files({ file: new File(["x"], "a") }), /the argument "file" twice/);
    await failure(client.words({ word: ["a", "b"] }), /the argument "word" twice/);
    assertEquals(await client.rest({ word: ["a", "b", "c"] }).one(), ["b", "c"]);
  },
);
