/**
 * File tools at the edge. One module runs on both hosts, from the repository's root:
 *
 *     deno serve --host 127.0.0.1 --port 8787 examples/edge/worker.ts
 *
 *     deno bundle --platform=browser -o dist/worker.js examples/edge/worker.ts
 *     cp examples/edge/workerd.capnp dist/ && npx workerd serve dist/workerd.capnp
 *
 * Then: `curl -F f=@LICENSE 127.0.0.1:8787/api/v0/wc`
 */
import { arg, byteStream, command, createHandler } from "@cmdstream/cmdstream";

const NEWLINE = 0x0a;

const tools = command({
  summary: "Measure and compress files",
  commands: {
    wc: command({
      summary: "Count the lines and bytes of each file",
      args: { path: arg.file({ variadic: true, recursive: true, stdin: true }) },
      async *run({ args }) {
        for await (const entry of args.path) {
          if (entry.kind !== "file") continue;
          const counts = { name: entry.path, lines: 0, bytes: 0 };
          for await (const chunk of entry.body) {
            counts.bytes += chunk.length;
            for (const byte of chunk) if (byte === NEWLINE) counts.lines++;
          }
          yield counts;
        }
      },
      encoders: { text: ({ name, lines, bytes }) => `${lines}\t${bytes}\t${name}` },
    }),
    gzip: command({
      summary: "Compress a file",
      args: { file: arg.file({ stdin: true }) },
      output: byteStream({ contentType: "application/gzip" }),
      run: ({ args }) => args.file.body.pipeThrough(new CompressionStream("gzip")),
    }),
  },
});

/** For `createRemoteClient<Tools>`. */
export type Tools = typeof tools;

export default {
  fetch: createHandler(tools, {
    // The name that it is deployed under. Any other, except localhost, is refused.
    allowedHosts: ["tools.example.com"],
    limits: { uploadSize: 100_000_000 },
  }),
};
